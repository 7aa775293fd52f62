"""`fcapa sweep`."""

import argparse
import contextlib
import sys
from collections import Counter
from pathlib import Path

from ..beamforming.catalogue import objective_name
from ..errors import InputError
from ..files.disk import naming
from ..files.scenarios import read_scenario
from ..files.unused_keys import unused_keys
from ..own.functions import require_code
from ..records import Solver
from ..scenario import Scenario, default_scenario
from ..studies import STUDIES, Outcome, Study, load_study, run_study
from ..studies.kinds.named_schemes import SOLVERS
from ..studies.own.schemes import OwnScheme
from ..studies.running.function_files import load_scheme, parse_function_file
from ..studies.saving.store import require_free
from ..studies.settings import parse_values
from ..studies.summary import require_reference
from .objective import add_own_objective, own_objective

SUMMARY = "Run one of the Monte Carlo studies, or all of them. The same command resumes a run."
_SETTINGS = ("name", "scenario", "values", "schemes", "solver", "drops", "seed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", nargs="?", choices=[*STUDIES, "all"], metavar="NAME", help=", ".join([*STUDIES, "all"]))
    add("--out", required=True, metavar="DIR", help="the folder for the results")
    add(
        "--drops",
        type=int,
        metavar="N",
        help=f"random placements (default: {Study.model_fields['drops'].default})",
    )
    add("--seed", type=int, metavar="S", help="the placements' seed (default: 0)")
    add("--scenario", metavar="FILE", help="start from this scenario; its users get new positions")
    add("--values", nargs="+", metavar="V", help="the values to sweep, in SI units; ξ in wavelengths")
    add("--schemes", nargs="+", metavar="S", help="such as fcapa fcapa_xi4 capa fourier flexible_mimo mimo")
    add(
        "--own-scheme",
        action="append",
        default=[],
        metavar="FILE.py:FUNCTION",
        help="add your function from a scenario to a Result to the schemes; can be repeated",
    )
    add_own_objective(parser)
    add("--solver", choices=SOLVERS, help="instead of the scenario's")
    add("--versus", metavar="SCHEME", help="also write each scheme's paired difference from this one")
    add("--rerun", metavar="NAME.json", help="take every setting from an earlier run's record")
    add("--workers", type=int, metavar="N", help="processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")
    add("--overwrite", action="store_true", help="replace a run in DIR that has other settings")


def run(arguments: argparse.Namespace) -> int:
    studies = _studies(arguments)
    if arguments.versus is not None and not any(arguments.versus in study.schemes for study in studies):
        require_reference(studies[0], arguments.versus)
    for note in _idle_keys(studies):
        print(f"fcapa: {note}", file=sys.stderr)
    for study in studies:
        chosen, used = study.scenario.solver.objective, study.kind.objective(study.scenario)
        if chosen not in (used, Solver().objective):
            instead = f"{objective_name(used)}, not {objective_name(chosen)}"
            print(f"fcapa: the {study.name} study runs under {instead}", file=sys.stderr)
    if not arguments.overwrite:
        for study in studies:
            require_free(study, arguments.out)
    failures = [_run_one(study, arguments) for study in studies]
    return int(any(failures))


def _studies(arguments: argparse.Namespace) -> list[Study]:
    if arguments.rerun is not None:
        study = load_study(
            arguments.rerun, own_schemes=_own_schemes(arguments), own_objective=own_objective(arguments)
        )
        for key in _SETTINGS:
            if getattr(arguments, key) not in (None, study.name):
                raise InputError(f"--rerun: takes every setting from the record; leave out the {key}")
        return [study]
    if arguments.name is None:
        raise InputError(f"NAME: is missing; use {', '.join(STUDIES)} or all")
    if arguments.name == "all" and arguments.values:
        raise InputError("--values: each study has its own unit; name one study instead of all")
    scenario = _scenario(arguments)
    values = parse_values(" ".join(arguments.values)) if arguments.values else None
    schemes = " ".join(arguments.schemes).replace(",", " ").split() if arguments.schemes else None
    own_schemes, studies = _own_schemes(arguments), []
    for name in _runnable(scenario, arguments.solver) if arguments.name == "all" else [arguments.name]:
        kind = STUDIES[name]
        chosen: list[str | OwnScheme]
        # Among all studies, the schemes given are not for the one that compares the solvers.
        if schemes is None or (arguments.name == "all" and not kind.has_one_solver):
            chosen = [*kind.usual_schemes(scenario, arguments.solver)]
        else:
            chosen = [*schemes]
        if kind.takes_own_schemes or arguments.name != "all":
            chosen += own_schemes
        settings = {"values": values, "schemes": chosen, "drops": arguments.drops, "seed": arguments.seed}
        studies.append(Study(name=name, scenario=scenario, **settings))
    return studies


def _scenario(arguments: argparse.Namespace) -> Scenario:
    scenario = default_scenario() if arguments.scenario is None else read_scenario(arguments.scenario)
    given = {"method": arguments.solver, "objective": own_objective(arguments)}
    scenario = scenario.replace(solver={key: value for key, value in given.items() if value is not None})
    with naming(arguments.scenario):
        require_code(scenario.solver.objective)
    return scenario


def _idle_keys(studies: list[Study]) -> list[str]:
    """A key that one of the studies puts to use, such as the target rate, is not among them."""
    notes = unused_keys(studies[0].scenario) if studies else []
    for study in studies:
        for scheme in study.schemes:
            # A drop that cannot be built fails later, where it is counted and explained.
            with contextlib.suppress(InputError):
                still_idle = unused_keys(study.scenario_of(study.values[-1], 0, scheme))
                notes = [note for note in notes if note in still_idle]
    return notes


def _runnable(scenario: Scenario, solver: str | None) -> list[str]:
    """The studies that this scenario can run. A mistake in another flag skips none; it is refused later."""
    names = []
    for name, kind in STUDIES.items():
        try:
            if kind.model not in (None, scenario.aperture.model):
                raise InputError(f"it is for the {kind.model} model; name it to run it in that model")
            Study(name=name, scenario=scenario, schemes=kind.usual_schemes(scenario, solver))
        except InputError as error:
            print(f"fcapa: skipping the {name} study: {str(error).splitlines()[0]}", file=sys.stderr)
        else:
            names.append(name)
    return names


def _own_schemes(arguments: argparse.Namespace) -> list[OwnScheme]:
    with naming("--own-scheme"):
        sources = [parse_function_file(text) for text in arguments.own_scheme]
    return [load_scheme(source) for source in sources]


def _run_one(study: Study, arguments: argparse.Namespace) -> bool:
    """Returns whether any drop failed."""
    from tqdm import tqdm

    bars: list[tqdm] = []

    def advance(outcomes: list[Outcome]) -> None:
        if bars:
            bars[0].update()
            return
        # Resumed work is the bar's start, so that it does not count toward the rate and the time left.
        done, interval = len(outcomes) // len(study.schemes), 0.2 if sys.stderr.isatty() else 10
        bars.append(
            tqdm(desc=study.name, total=study.task_count, initial=done, mininterval=interval, smoothing=0.02)
        )

    def notify(news: str) -> None:
        tqdm.write(f"fcapa: {news}", file=sys.stderr)

    versus = arguments.versus if arguments.versus in study.schemes else None
    if versus != arguments.versus:
        notify(f"the {study.name} study has no {arguments.versus}, and so no differences")
    try:
        outcomes = run_study(
            study, arguments.out, workers=arguments.workers, scheduler=arguments.scheduler,
            overwrite=arguments.overwrite, versus=versus, on_progress=advance, on_notice=notify,
        )  # fmt: skip
    finally:
        for bar in bars:
            bar.close()
    beside = "drops, differences" if versus else "drops"
    print(f"wrote {Path(arguments.out) / study.name}.csv, with its {beside}, record and figure")
    failed = [outcome for outcome in outcomes if outcome.error]
    if failed:
        schemes = ", ".join(f"{name} {count}" for name, count in Counter(o.scheme for o in failed).items())
        print(
            f"fcapa: {len(failed)} of {len(outcomes)} results failed and are left out of their means "
            f"({schemes}); see {study.name}_drops.csv. The first, at {failed[0].value:g}: {failed[0].error}",
            file=sys.stderr,
        )
    return bool(failed)
