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

_SIZE = "3000x2400"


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
        return _start(arguments, signals)


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="fcapa-gui", description="FCAPA Studio.")
    parser.add_argument("file", nargs="?", metavar="FILE", help="a scenario to open")
    parser.add_argument("--own-objective", metavar="FILE.py:FUNCTION", help="maximize your function instead")
    parser.add_argument(
        "--screenshot", metavar="OUT.png", help="solve, save a picture of the window and exit"
    )
    parser.add_argument(
        "--picture",
        metavar="OUT.png",
        help="solve, save the surface's view alone (or .pdf, .svg) and exit",
    )
    parser.add_argument("--size", metavar="WxH", help=f"the picture's size in pixels (default: {_SIZE})")
    try:
        arguments = parser.parse_args(argv)
        if arguments.size is not None and arguments.picture is None:
            parser.error("--size is the size of --picture; add --picture OUT.png")
        return arguments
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


def _start(arguments: argparse.Namespace, signals: Signals) -> int:
    with signals.exit_immediately(), fast_imports():
        from fcapa_model import InputError
        from fcapa_model.files.scenarios import read_scenario

        from .shell.screenshots import PictureRequest

    path, size = arguments.file, _SIZE if arguments.size is None else arguments.size
    try:
        with signals.exit_immediately():
            scenario = read_scenario(START if path is None else path)
            if arguments.own_objective is not None:
                from fcapa_model.cli.objective import own_objective  # it loads both commands

                scenario = scenario.replace(solver={"objective": own_objective(arguments)})
            request = PictureRequest(arguments.screenshot, arguments.picture, size)
            if problem := display_problem():
                print(problem, file=sys.stderr)
                return 1
            os.environ["QT_API"], os.environ["PYQTGRAPH_QT_LIB"] = "pyside6", "PySide6"
            with fast_imports():
                from .shell.application import run

        return run(scenario, path, request, signals)
    except InputError as error:
        print(f"fcapa-gui: {error}", file=sys.stderr)
        return 2
