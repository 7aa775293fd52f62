"""`fcapa solve`."""

import argparse
import contextlib
import json
import sys
from functools import partial

from ..analysis.baselines import baseline, best_rigid_rival, compare
from ..analysis.power import power_budget, radiated_power
from ..analysis.schemes import SolveCache
from ..analysis.tolerance import MOST_SHAPE_ERROR_M, performance_with_shape_error
from ..beamforming.catalogue import OBJECTIVES, objectives_reading
from ..errors import InputError
from ..files.disk import naming, suffix_of
from ..files.exports.dipoles import save_dipoles
from ..files.exports.meshes import MESH_UNITS, check_mesh_options, save_mesh
from ..files.exports.results import RESULT_SUFFIXES, save_result
from ..files.scenarios import read_scenario
from ..files.tables.columns import Choices, parse_choices
from ..files.tables.height_maps import read_height_table
from ..files.tables.paths import read_path_table
from ..files.tables.units import METRES_PER_UNIT
from ..files.tables.users import read_user_table
from ..files.unused_keys import unused_keys
from ..own.functions import require_code
from ..physics.models import MODELS
from ..scenario import Scenario, default_scenario, reads
from ..solvers.parts import metric_of, model_of
from ..solvers.run import solve
from .objective import add_own_objective, own_objective
from .progress import progress
from .report import Report, as_json, as_text

SUMMARY = "Optimize the surface and the currents of one scenario."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="a scenario in TOML (default: the paper's scene)")
    add("--users", metavar="TABLE.csv", help="take the users from a text table or an .xlsx workbook")
    add("--paths", metavar="TABLE.csv", help="take the users' own paths from a table")
    add(
        "--height-map",
        metavar="GRID.csv",
        help="take the base shape from a grid of heights or a list of points",
    )
    add(
        "--height-unit",
        choices=list(METRES_PER_UNIT),
        help="the heights' unit (default: the one that the file states, or m)",
    )
    for table, example in (
        ("user", "x=east,y=north,z_mm=4,noise="),
        ("path", "user=rx,gain_db=5,phase_deg=6"),
        ("height", "x=X,z=Y,height=4"),
    ):
        add(
            f"--{table}-columns",
            action="append",
            metavar="MEANING=COLUMN,...",
            help=f"choose that table's columns by name or by number from 1, as in {example}",
        )
    add("--model", choices=list(MODELS), help="the sheet model, instead of the scenario's")
    add("--objective", choices=list(OBJECTIVES), help="instead of the scenario's")
    add_own_objective(parser)
    add("--target-rate", type=float, metavar="R", help="for min_power and sensing, in bit/s/Hz")
    add("--json", action="store_true", help="print one JSON object")
    add("--compare", action="store_true", help="also run every baseline")
    add("--radiated", action="store_true", help="also compute the radiated power and the ARPU at equal power")
    add(
        "--shape-error",
        type=float,
        metavar="MM",
        help="also give the ARPU and the objective with this rms error of the surface",
    )
    add("--mesh", metavar="OUT.stl", help="write the surface as .stl, .obj, .ply or .vtp")
    add("--mesh-resolution", type=int, metavar="N", help="vertices a side (default: enough for the rate)")
    add("--mesh-unit", choices=MESH_UNITS, default="mm", help="the mesh's unit (default: mm)")
    add("--mesh-thickness", type=float, metavar="MM", help="write a watertight solid, this many mm thick")
    add("--dipoles", metavar="OUT.csv", help="write each stream as a table of short dipoles")
    add("--save", metavar="OUT.npz", help="write the full result as .npz or .mat, or the users as .csv")


def run(arguments: argparse.Namespace) -> int:
    thickness = None if arguments.mesh_thickness is None else arguments.mesh_thickness / 1000
    mesh_options = {
        "unit": arguments.mesh_unit,
        "resolution": arguments.mesh_resolution,
        "thickness_m": thickness,
    }
    if arguments.mesh is not None:
        check_mesh_options(arguments.mesh, **mesh_options)
    elif thickness is not None or arguments.mesh_resolution is not None:
        raise InputError("--mesh: is missing; name the file that the other mesh options are for")
    if arguments.save is not None:
        suffix_of(arguments.save, RESULT_SUFFIXES)
    if arguments.dipoles is not None:
        suffix_of(arguments.dipoles, (".csv",))
    if arguments.shape_error is not None and not 0 <= arguments.shape_error <= 1000 * MOST_SHAPE_ERROR_M:
        raise InputError(f"--shape-error: must be from 0 to {1000 * MOST_SHAPE_ERROR_M:g} mm")
    if arguments.objective is not None and arguments.own_objective is not None:
        raise InputError("--own-objective: takes the place of --objective; give only one of them")
    scenario, objective = _scenario(arguments), own_objective(arguments) or arguments.objective
    with naming(arguments.file or "the default scenario"):
        if arguments.model is not None:
            scenario = scenario.replace(aperture={"model": arguments.model})
        given = {"objective": objective, "target_rate": arguments.target_rate}
        scenario = scenario.replace(solver={key: value for key, value in given.items() if value is not None})
        require_code(scenario.solver.objective)
        if arguments.target_rate is not None and not reads(scenario, "target_rate"):
            others = objectives_reading("target_rate").replace('"', "")
            raise InputError(f"--target-rate: this objective has no targets; add --objective {others}")
        for line in unused_keys(scenario):
            print(f"note: {line}", file=sys.stderr)
        with contextlib.redirect_stdout(sys.stderr):  # an own objective may print
            report = _report(scenario, arguments)

    result = report.result
    if arguments.mesh is not None:
        print(f"wrote {arguments.mesh}: {save_mesh(result, arguments.mesh, **mesh_options)}", file=sys.stderr)
    if arguments.save is not None:
        save_result(result, arguments.save)
        print(f"wrote {arguments.save}", file=sys.stderr)
    if arguments.dipoles is not None:
        print(
            f"wrote {arguments.dipoles}: {save_dipoles(result, arguments.dipoles)} dipoles", file=sys.stderr
        )
    print(json.dumps(as_json(report)) if arguments.json else as_text(report))
    return 0


def _report(scenario: Scenario, arguments: argparse.Namespace) -> Report:
    with progress() as line:
        line.begin("Solving")
        result = solve(
            scenario, on_iteration=partial(line.show_iteration, metric_of(scenario)), cancelled=line.tick
        )
        line.begin("Computing the powers")
        radiated = radiated_power(result, cancelled=line.tick) if arguments.radiated else None
        budget = (
            power_budget(result, cancelled=line.tick) if model_of(scenario).budget_is_input_power else None
        )
        line.begin("Comparing with the baselines")
        report = Report(
            result, radiated, budget, compare(result, cancelled=line.tick) if arguments.compare else ()
        )
        solves = SolveCache(scenario, result, line.tick)
        if rival := best_rigid_rival(solves, report.rows):
            flat = next((row for row in report.rows if row.scheme == "capa"), None)
            report = report._replace(rivals=(flat or baseline("capa", solves), rival))
        if arguments.shape_error is None:
            return report
        line.begin("Disturbing the shape")
        disturbed = performance_with_shape_error(result, arguments.shape_error / 1000, line.tick)
        return report._replace(shape_error=(arguments.shape_error, disturbed))


def _columns(option: str, given: list[str] | None, table_option: str, table: str | None) -> Choices | None:
    if given is None:
        return None
    if table is None:
        raise InputError(f"{table_option}: is missing; name the table that {option} is for")
    with naming(option):
        return parse_choices(",".join(given))


def _scenario(arguments: argparse.Namespace) -> Scenario:
    user_columns = _columns("--user-columns", arguments.user_columns, "--users", arguments.users)
    path_columns = _columns("--path-columns", arguments.path_columns, "--paths", arguments.paths)
    height_columns = _columns(
        "--height-columns", arguments.height_columns, "--height-map", arguments.height_map
    )
    if arguments.height_unit is not None and arguments.height_map is None:
        print("note: --height-unit has no effect; to use it, give --height-map", file=sys.stderr)
    users = None
    if arguments.users is not None:
        users, understood = read_user_table(arguments.users, user_columns)
        print(f"read {arguments.users}: {understood}", file=sys.stderr)
    if arguments.file is not None:
        scenario = read_scenario(arguments.file, users)
    else:
        with naming(arguments.users):
            scenario = default_scenario() if users is None else Scenario(users=users)
    if arguments.paths is not None:
        users, understood = read_path_table(arguments.paths, scenario.users, path_columns)
        print(f"read {arguments.paths}: {understood}", file=sys.stderr)
        with naming(arguments.paths):
            scenario = scenario.replace(users=users)
    if arguments.height_map is None:
        return scenario
    table = read_height_table(arguments.height_map, height_columns)
    with naming(arguments.height_map):
        heights, understood = table.in_metres(arguments.height_unit)
        print(f"read {arguments.height_map}: {understood}", file=sys.stderr)
        return scenario.replace(aperture={"shape": "height_map", "height_map_m": heights})
