"""A result for other programs: arrays for NumPy and MATLAB, a table of users, and a script."""

import io
import json
import math
import pprint
from typing import Any

import numpy as np

from ...errors import InputError
from ...geometry.base_shape import grid_axes
from ...geometry.surface import area_factor
from ...own.functions import FunctionCopy
from ...physics.multipath import scatterer_positions
from ...scenario import Scenario, plane_y_m, reads
from ...solvers.parts import metric_of
from ...solvers.result import Result
from ...validation import whole_number
from ...version import __version__
from ..disk import PathLike, suffix_of, write_bytes, write_csv
from .matlab import mat_file

RESULT_SUFFIXES = (".npz", ".mat", ".csv")
_MOST_SAMPLES = 10_000_000
_WHAT_REACHES_OTHERS = ("illumination_db", "overheard_rates", "secrecy_rates")


def summary(result: Result) -> dict[str, Any]:
    """The figures of a result as plain numbers and lists."""
    figures = {
        "arpu": result.arpu,
        "weighted_rate": result.weighted_rate,
        "rates": result.rates.tolist(),
        "stretch": result.stretch,
        "max_slope": result.max_slope,
        "bend_radius_m": result.bend_radius_m,
        "iterations": result.iterations,
        "sinr": result.sinr.tolist(),
        "powers_a2": result.powers_a2.tolist(),
        "served": result.served.tolist(),
        "fairness": result.fairness,
        "quadrature_error": result.quadrature_error,
        "min_rate": result.min_rate,
        "total_power_a2": result.total_power_a2,
        "score": result.score,
        "roles": result.scenario.roles.tolist(),
    }
    if not result.scenario.is_user.all():
        figures |= {key: getattr(result, key).tolist() for key in _WHAT_REACHES_OTHERS}
    return figures


def save_result(result: Result, path: PathLike, *, resolution: int = 129) -> None:
    """Write the full result as .npz or MATLAB .mat, or the users and their rates as .csv."""
    suffix = suffix_of(path, RESULT_SUFFIXES)
    if suffix == ".csv":
        _save_users(result, path)
        return
    most = math.isqrt(_MOST_SAMPLES // len(result.rates))
    resolution = whole_number("resolution", resolution)
    if not 2 <= resolution <= most:
        raise InputError(f"resolution: must be from 2 to {most} with this many users (got {resolution})")
    arrays = _arrays(result, resolution)
    if suffix == ".mat":
        write_bytes(path, mat_file(arrays))
        return
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    write_bytes(path, buffer.getvalue())


def _arrays(result: Result, resolution: int) -> dict[str, Any]:
    scenario, surface = result.scenario, result.surface
    u, v = grid_axes(scenario.aperture, resolution)
    plane = plane_y_m(scenario)
    return summary(result) | {
        **({} if plane is None else {"backplane_y_m": plane}),
        "x_m": u,
        "z_m": v,
        "heights_m": surface.heights(u, v),
        "displacements_m": surface.displacements(u, v),
        "area_factor": area_factor(*surface.slopes(u, v)),
        "control_points_m": surface.control_points_m,
        "currents": result.currents(u, v),
        "current_directions": result.current_directions(u, v),
        "channels": result.channels(u, v),
        "gram": result.gram,
        "coefficients": result.coefficients,
        "arpu_history": [step.arpu for step in result.history],
        "score_history": [step.score for step in result.history],
        "snr": result.snr,
        "user_names": list(scenario.user_names),
        "positions_m": scenario.positions_m,
        "polarizations": scenario.polarizations,
        "weights": scenario.weights,
        "noise_v2_m2": scenario.noise_v2_m2,
        "line_of_sight": np.array([user.line_of_sight for user in scenario.users]),
        "scatterer_positions_m": scatterer_positions(scenario.scatterers),
        "frequency_hz": scenario.radio.frequency_hz,
        "power_a2": scenario.radio.power_a2,
        "morph_range_m": scenario.morph_range_m,
        "settings": json.dumps(scenario.model_dump(exclude_none=True)),
        "version": __version__,
    }


def _save_users(result: Result, path: PathLike) -> None:
    header = ["name", "x_m", "y_m", "z_m", "weight", "polarization_x", "polarization_y", "polarization_z"]
    header += ["noise_v2_m2", "rate", "sinr", "power_a2"]
    figures = np.column_stack([result.rates, result.sinr, result.powers_a2]).tolist()
    rows = [
        [user.name, *user.position_m, user.weight, *user.polarization, user.noise_v2_m2, *own]
        for user, own in zip(result.scenario.users, figures, strict=True)
    ]
    users = result.scenario.users
    if any(user.target_rate is not None or not user.line_of_sight for user in users):
        header += ["target_rate", "line_of_sight"]
        rows = [
            [*row, user.target_rate, int(user.line_of_sight)] for row, user in zip(rows, users, strict=True)
        ]
    if not result.scenario.is_user.all():
        header += ["role", "illumination_db", "overheard", "secrecy"]
        reaching = np.column_stack([getattr(result, key) for key in _WHAT_REACHES_OTHERS]).tolist()
        rows = [[*row, user.role, *own] for row, user, own in zip(rows, users, reaching, strict=True)]
    write_csv(path, header, rows)


def python_script(result: Result, *, finished: bool = True) -> str:
    """A script that repeats the solve; unless `finished`, only up to this result's iteration."""
    values = result.scenario.model_dump(exclude_none=True)
    settings = pprint.pformat(values, width=110, sort_dicts=False, compact=True)
    # Escaped, so that the script survives any editor's or console's encoding.
    settings = settings.encode("ascii", "backslashreplace").decode()
    lines = [
        f"# Written by FCAPA Studio {__version__}. Expected ARPU: {result.arpu:.6f} bit/s/Hz.",
        "import fcapa_model",
        "",
        f"settings = \\\n{settings}",
        *_loading_objective(result.scenario),
        "scenario = fcapa_model.Scenario(**settings)",
        "result = fcapa_model.solve(scenario)",
    ]
    if not finished:
        lines.append(f"result = fcapa_model.result_at(scenario, result.history[:{len(result.history)}])")
    if not reads(result.scenario, "power_a2"):
        lines.append('print(f"power {result.total_power_a2:.6g} A^2")')
    if metric_of(result.scenario).from_rates is None:
        lines.append(f'print(f"score {{result.score:.6g}}")  # expected: {result.score:.6g}')
    lines += ['print(f"ARPU {result.arpu:.6f} bit/s/Hz")', 'print("rates", result.rates.round(4).tolist())']
    return "\n".join(lines) + "\n"


def _loading_objective(scenario: Scenario) -> list[str]:
    """The lines that take an own objective from its file."""
    own = scenario.solver.objective
    if not isinstance(own, FunctionCopy) or own.path is None:
        return []
    return [
        "import runpy, sys",
        f"sys.path.insert(0, {str(own.path.parent)!a})",
        f'settings["solver"]["objective"] = runpy.run_path({str(own.path)!a})[{own.name!a}]',
    ]
