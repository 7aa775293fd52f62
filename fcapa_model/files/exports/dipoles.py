"""Each stream as a table of short dipoles, for an EM solver."""

import numpy as np

from ...analysis.sources import order_toward, surroundings_of
from ...errors import InputError
from ...solvers.result import Result
from ..disk import PathLike, suffix_of, write_csv

_HEADER = (
    "stream", "x_m", "y_m", "z_m", "direction_x", "direction_y", "direction_z",
    "moment_real_a_m", "moment_imag_a_m", "area_m2",
)  # fmt: skip
_MOST_ROWS = 2_000_000


def save_dipoles(result: Result, path: PathLike) -> int:
    """Write a CSV row for each stream that has power and each dipole. Returns the number of dipoles.

    Streams count from 1, like the users. Positions are in m, and moments are peak phasors in A·m for
    the time factor exp(+jωt). With a backplane, a last column says where it is; the images are not listed.
    """
    suffix_of(path, (".csv",))
    streams = np.flatnonzero(result.powers_a2).tolist()
    (along_u, along_v), (least_u, least_v) = order_toward(result), result.checked_order
    sheet = result.sheet_currents.dipoles((max(along_u, least_u), max(along_v, least_v)), streams)
    moments, plane = sheet.moments, surroundings_of(result.scenario).shadow_y_m
    if moments.size > _MOST_ROWS:
        raise InputError(
            f"{path}: would have {moments.size:,} rows, and {_MOST_ROWS:,} can be written; "
            "lower the frequency, the aperture's size or the number of users"
        )
    places, rows = np.hstack([sheet.nodes.points, sheet.nodes.directions]), []
    of_plane = {"backplane_y_m": plane} if np.isfinite(plane) else {}
    for stream, moment in zip(streams, moments.reshape(len(places), len(streams)).T, strict=True):
        numbers = np.column_stack([places, moment.real, moment.imag, sheet.nodes.areas.ravel()])
        rows += [[stream + 1, *row, *of_plane.values()] for row in numbers.tolist()]
    write_csv(path, [*_HEADER, *of_plane], rows)
    return len(places)
