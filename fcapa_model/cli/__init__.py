"""The `fcapa` command. Exit status: 0 done, 1 failed, 2 bad input, 130 interrupted."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from ..errors import InputError
from ..version import __version__
from . import solve, sweep


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console has no ξ
    parser = argparse.ArgumentParser(prog="fcapa", description="Flexible continuous aperture arrays.")
    parser.add_argument("--version", action="version", version=f"FCAPA Studio {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in (("solve", solve), ("sweep", sweep)):
        command = commands.add_parser(
            name, help=module.SUMMARY, description=module.SUMMARY, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except (InputError, RuntimeError) as error:
        print(f"fcapa: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        resume = "; the same command resumes it" if arguments.command == "sweep" else ""
        print(f"fcapa: interrupted{resume}", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
