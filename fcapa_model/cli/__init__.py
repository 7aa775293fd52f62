"""The `fcapa` command. Exit status: 0 done, 1 failed, 2 bad input, 130 interrupted, 143 terminated."""

import argparse
import contextlib
import signal
import sys
from collections.abc import Sequence

from ..errors import InputError
from ..interrupts import stopping_on_signals
from ..version import __version__
from . import solve, sweep
from .streams import Stream


def main(argv: Sequence[str] | None = None) -> int:
    output = Stream(sys.stdout)
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(Stream(sys.stderr)):
        try:
            status = _run(_parser().parse_args(argv))
        except SystemExit:  # how --help and --version end
            if output.failure is None:
                raise
            status = 0
        if output.failure is None:
            return status
        if isinstance(output.failure, BrokenPipeError):  # the reader has had enough, which needs no message
            return status or 1
        _say(f"standard output cannot be written ({output.failure.strerror})")
        return status or 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fcapa", description="Flexible continuous aperture arrays.")
    parser.add_argument("--version", action="version", version=f"FCAPA Studio {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in (("solve", solve), ("sweep", sweep)):
        command = commands.add_parser(
            name, help=module.SUMMARY, description=module.SUMMARY, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    with stopping_on_signals() as received:
        try:
            return int(arguments.run(arguments))
        except KeyboardInterrupt:
            _say(
                "interrupted; the same command resumes it" if arguments.command == "sweep" else "interrupted"
            )
            return 128 + (received[0] if received else signal.SIGINT)
        except InputError as error:
            _say(str(error))
            return 2
        except OSError as error:
            _say(f"{error.filename}: {error.strerror}" if error.filename else str(error))
            return 2
        except RuntimeError as error:
            _say(str(error))
            return 1


def _say(message: str) -> None:
    print(f"fcapa: {message}", file=sys.stderr)
