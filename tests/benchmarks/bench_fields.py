"""Radiated power, patterns and the Field panel's fine map. Times are of the processor, on one thread."""

import time
from functools import partial

import numpy as np
from report import finish, report

from fcapa_gui.views.field_plane import FINE, field_maps, plane_through
from fcapa_model import Scenario, radiated_power, radiation_pattern, random_users, solve
from fcapa_model.solvers.blas import one_blas_thread

AT_30_GHZ, SQUARE_METRE = {"frequency_hz": 30e9}, {"size_x_m": 1, "size_z_m": 1}


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def on_both_sides():
    return [
        user.replace(position_m=np.multiply(user.position_m, (1, (-1) ** k, 1)))
        for k, user in enumerate(random_users())
    ]


def cuts(result):
    pattern = radiation_pattern(result, 0)
    return pattern.azimuth_cut, pattern.elevation_cut


def slowest_map(result):
    """Of all streams, on each kind of plane."""
    planes = [plane_through(result.scenario, kind, 0, 1, 0) for kind in ("level", "side", "facing", "pair")]
    return max(seconds(partial(list, field_maps(result, plane, 0, None, (FINE,), None))) for plane in planes)


if __name__ == "__main__":
    one_blas_thread()
    cuts(solve(Scenario(users=random_users())))  # loads SciPy
    for name, settings in {
        "2.4 GHz": {},
        "30 GHz": {"radio": AT_30_GHZ},
        "30 GHz and 1 m²": {"radio": AT_30_GHZ, "aperture": SQUARE_METRE},
    }.items():
        result = solve(Scenario(users=random_users(), **settings))
        report(f"radiated power at {name}", seconds(partial(radiated_power, result)), "s", at_most=3)
        report(f"a pattern with its cuts at {name}", seconds(partial(cuts, result)), "s")
    report("fine field map at 30 GHz and 1 m²", slowest_map(result), "s")
    for name, settings in {
        "2.4 GHz": {},
        "30 GHz": {"radio": AT_30_GHZ},
        "coupled": {"aperture": {"model": "coupled", "max_slope": 1}},
    }.items():
        result = solve(Scenario(users=on_both_sides(), **settings))
        report(f"fine field map, users on both sides, {name}", slowest_map(result), "s", at_most=3)
    finish()
