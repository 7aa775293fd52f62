"""The `fcapa-gui` command. It imports nothing that could be missing until that has been checked."""

from __future__ import annotations

import argparse
import contextlib
import gc
import os
import sys
from collections.abc import Iterator, Sequence

from .preflight import display_problem, missing_packages


@contextlib.contextmanager
def fast_imports() -> Iterator[None]:
    """Imports make little garbage, so spare the collector its passes over them, now and in every drag."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="fcapa-gui", description="FCAPA Studio.")
    parser.add_argument("file", nargs="?", metavar="FILE", help="a scenario to open")
    parser.add_argument(
        "--screenshot", metavar="OUT.png", help="solve, save a picture of the window and exit"
    )
    arguments = parser.parse_args(argv)
    if problem := missing_packages():
        print(problem, file=sys.stderr)
        return 1

    with fast_imports():
        from fcapa_model import InputError, default_scenario, load_scenario
        from fcapa_model.files.disk import suffix_of

    try:
        scenario = default_scenario() if arguments.file is None else load_scenario(arguments.file)
        if arguments.screenshot is not None:
            suffix_of(arguments.screenshot, (".png", ".jpg", ".jpeg"))
        if problem := display_problem():
            print(problem, file=sys.stderr)
            return 1
        os.environ["QT_API"], os.environ["PYQTGRAPH_QT_LIB"] = "pyside6", "PySide6"
        with fast_imports():
            from .app import run

        return run(scenario, arguments.file, arguments.screenshot)
    except InputError as error:
        print(f"fcapa-gui: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
