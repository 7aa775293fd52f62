"""The `fcapa-gui` command. It imports nothing that could be missing until that has been checked."""

from __future__ import annotations

import argparse
import contextlib
import gc
import os
import sys
from collections.abc import Iterator, Sequence

from .assets import START
from .shell.preflight import display_problem, missing_packages
from .shell.signals import Signals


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
    with Signals() as signals:
        arguments = _parse(argv)
        if problem := missing_packages():
            print(problem, file=sys.stderr)
            return 1
        return _start(arguments.file, arguments.screenshot, signals)


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="fcapa-gui", description="FCAPA Studio.")
    parser.add_argument("file", nargs="?", metavar="FILE", help="a scenario to open")
    parser.add_argument(
        "--screenshot", metavar="OUT.png", help="solve, save a picture of the window and exit"
    )
    try:
        return parser.parse_args(argv)
    except SystemExit:
        _flush_help(parser)
        raise


def _flush_help(parser: argparse.ArgumentParser) -> None:
    """Left until Python exits, a failure to print would end in Python's own complaint and status 120."""
    try:
        print(end="", flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            parser.exit(1)
        parser.exit(2, f"fcapa-gui: standard output cannot be written ({error.strerror})\n")


def _start(path: str | None, screenshot: str | None, signals: Signals) -> int:
    with signals.nothing_to_lose(), fast_imports():
        from fcapa_model import InputError, load_scenario
        from fcapa_model.files.disk import suffix_of

    try:
        with signals.nothing_to_lose():
            scenario = load_scenario(START if path is None else path)
            if screenshot is not None:
                suffix_of(screenshot, (".png", ".jpg", ".jpeg"))
            if problem := display_problem():
                print(problem, file=sys.stderr)
                return 1
            os.environ["QT_API"], os.environ["PYQTGRAPH_QT_LIB"] = "pyside6", "PySide6"
            with fast_imports():
                from .shell.application import run

        return run(scenario, path, screenshot, signals)
    except InputError as error:
        print(f"fcapa-gui: {error}", file=sys.stderr)
        return 2
