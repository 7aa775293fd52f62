"""`fcapa solve`."""

import argparse
import json
import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis.advice import AREA_NOTE, maximizes_area
from ..analysis.baselines import Baseline, compare
from ..analysis.radiation import RadiatedPower, radiated_power
from ..errors import InputError
from ..files.cells import METRES_PER_UNIT
from ..files.disk import naming, suffix_of
from ..files.height_maps import read_height_table
from ..files.meshes import MESH_UNITS, check_mesh_options, save_mesh
from ..files.results import RESULT_SUFFIXES, save_result, summary
from ..files.scenarios import load_scenario
from ..files.user_tables import read_user_table
from ..scenario import Scenario, default_scenario
from ..solvers.result import Result
from ..solvers.run import solve

SUMMARY = "Optimize the surface and the currents of one scenario."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="a scenario in TOML (default: the paper's scene)")
    add("--users", metavar="TABLE.csv", help="take the users from a text table or an .xlsx workbook")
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
    add("--json", action="store_true", help="print one JSON object")
    add("--compare", action="store_true", help="also run every baseline")
    add("--radiated", action="store_true", help="also compute the radiated power and the ARPU at equal power")
    add("--mesh", metavar="OUT.stl", help="write the surface as .stl, .obj, .ply or .vtp")
    add("--mesh-resolution", type=int, metavar="N", help="vertices a side (default: enough for the rate)")
    add("--mesh-unit", choices=MESH_UNITS, default="mm", help="the mesh's unit (default: mm)")
    add("--mesh-thickness", type=float, metavar="MM", help="write a watertight solid, this many mm thick")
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
    scenario = _scenario(arguments)
    with naming(arguments.file or "the default scenario"):
        result = solve(scenario)
        radiated = radiated_power(result) if arguments.radiated else None
        rows = compare(result) if arguments.compare else ()

    if arguments.mesh is not None:
        print(f"wrote {arguments.mesh}: {save_mesh(result, arguments.mesh, **mesh_options)}", file=sys.stderr)
    if arguments.save is not None:
        save_result(result, arguments.save)
        print(f"wrote {arguments.save}", file=sys.stderr)
    print(
        json.dumps(_as_json(result, radiated, rows)) if arguments.json else _as_text(result, radiated, rows)
    )
    return 0


def _scenario(arguments: argparse.Namespace) -> Scenario:
    users = None
    if arguments.users is not None:
        users, understood = read_user_table(arguments.users)
        print(f"read {arguments.users}: {understood}", file=sys.stderr)
    if arguments.file is not None:
        scenario = load_scenario(arguments.file, users=users)
    else:
        with naming(arguments.users):
            scenario = default_scenario() if users is None else Scenario(users=users)
    if arguments.height_map is None:
        return scenario
    table = read_height_table(arguments.height_map)
    with naming(arguments.height_map):
        heights, understood = table.in_metres(arguments.height_unit)
        print(f"read {arguments.height_map}: {understood}", file=sys.stderr)
        return scenario.replace(aperture={"shape": "height_map", "height_map_m": heights})


def _as_json(result: Result, radiated: RadiatedPower | None, rows: Sequence[Baseline]) -> dict[str, Any]:
    figures = summary(result) | {"names": result.scenario.user_names}
    if maximizes_area(result):
        figures["note"] = AREA_NOTE
    if radiated:
        figures |= {"radiated_ratio": radiated.ratio, "arpu_at_equal_power": radiated.arpu_at_equal_power}
    if rows:
        figures["compare"] = {
            row.scheme: {key: getattr(row, key) for key in ("label", "beamformer", "same_beamformer", "note")}
            | {
                key: None if math.isnan(row.arpu) else getattr(row, key)
                for key in ("arpu", "weighted_rate", "stretch")
            }
            for row in rows
        }
    return figures


def _as_text(result: Result, radiated: RadiatedPower | None, rows: Sequence[Baseline]) -> str:
    figures = [
        ("ARPU", f"{result.arpu:.3f} bit/s/Hz"),
        ("weighted rate", f"{result.weighted_rate:.3f} bit/s/Hz"),
        ("stretch", f"{result.stretch:.3f}"),
        ("largest slope", f"{result.max_slope:.3f}"),
        ("users served", f"{result.served.sum()} of {len(result.rates)}"),
        ("Jain's fairness", f"{result.fairness:.3f}"),
        ("quadrature error", f"{result.quadrature_error:.1e} bit/s/Hz"),
        ("iterations", f"{result.iterations} ({result.scenario.solver.method} solver)"),
    ]
    if radiated:
        figures.append(("radiated / nominal power", f"{radiated.ratio:.3f}"))
        figures.append(("ARPU at equal radiated power", f"{radiated.arpu_at_equal_power:.3f} bit/s/Hz"))
    users = [("user", "rate", "SINR (dB)", "power (A^2)")]
    for k, name in enumerate(result.scenario.user_names):
        sinr = f"{10 * np.log10(result.sinr[k]):.1f}" if result.served[k] else "not served"
        shown = name if name.isprintable() else repr(name)
        users.append((shown, f"{result.rates[k]:.3f}", sinr, f"{result.powers_a2[k]:.4g}"))
    tables = [_table(figures), _table(users)]
    if maximizes_area(result):
        tables.append(f"{AREA_NOTE}\nSet max_slope or max_stretch under [aperture] in the scenario.")
    if rows:
        lines = [("scheme", "beamformer", "ARPU", "FCAPA's gain", "stretch", "")]
        for row in rows:
            beamformer = row.beamformer if row.same_beamformer else f"{row.beamformer} *"
            numbers = f"{row.arpu:.3f}", f"{result.arpu - row.arpu:+.3f}", f"{row.stretch:.2f}"
            lines.append((row.label, beamformer, *numbers, row.note))
        tables.append(_table(lines) + "\n* another beamformer: the gain is not the aperture's alone")
    return "\n\n".join(tables)


def _table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
