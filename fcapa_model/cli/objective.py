"""`--own-objective`, which both commands take."""

import argparse

from ..files.disk import naming
from ..own.functions import FunctionCopy
from ..studies.running.function_files import load_objective, parse_function_file


def add_own_objective(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--own-objective",
        metavar="FILE.py:FUNCTION",
        help="maximize your function of the links, instead of the scenario's objective",
    )


def own_objective(arguments: argparse.Namespace) -> FunctionCopy | None:
    if arguments.own_objective is None:
        return None
    with naming("--own-objective"):
        source = parse_function_file(arguments.own_objective)
    return load_objective(source)
