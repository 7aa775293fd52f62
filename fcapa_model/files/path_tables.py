"""Users' own paths as a table, with a row for each."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from ..errors import InputError
from ..records import PropagationPath, User
from .alignment import aligned
from .cells import METRES_PER_UNIT, Numbers, Row, Splitting, at_row, cell_at, in_metres, is_number
from .disk import PathLike, naming, suffix_of, write_csv
from .headers import name_and_unit
from .tables import read_table
from .user_columns import AXES, Column, columns_of
from .user_layout import find_layout
from .user_tables import UserTable, numbers_of, plain_name
from .user_units import position_units, split_unit, without_units_row

_PARTS, _POLAR = ("gain_real", "gain_imag"), ("gain_db", "phase_deg")
_MOST_DB = 120


def load_paths(path: PathLike, users: Sequence[User]) -> tuple[User, ...]:
    """The users with the table's paths in place of their own.

    Its columns are user, x, y and z, and either gain_real and gain_imag or gain_db and phase_deg.
    """
    return read_path_table(path, users).users


def read_path_table(path: PathLike, users: Sequence[User]) -> UserTable:
    table, remarks = read_table(path, partial(_table, users))
    return table._replace(understood="; ".join([table.understood, *remarks]))


def save_paths(users: Sequence[User], path: PathLike) -> None:
    """Write the users' own paths as CSV, for `load_paths`."""
    suffix_of(path, (".csv",))
    rows = [[k, *one.source_m, *one.gain] for k, user in enumerate(users, 1) for one in user.paths]
    write_csv(path, ["user", "x_m", "y_m", "z_m", *_PARTS], rows)


def _table(users: Sequence[User], splittings: Sequence[Splitting]) -> UserTable:
    layout = find_layout(splittings)
    columns, rows = without_units_row(columns_of(layout.header), layout.rows)
    gains = _gain_columns(layout.header)
    if "name" not in columns or not gains:
        raise InputError(
            "a table of paths needs the columns user, x, y and z, and either "
            f"{' and '.join(_PARTS)} or {' and '.join(_POLAR)}"
        )
    if not rows:
        raise InputError(f"row {layout.header.line}: there are no paths below the header; add at least one")
    places = [columns[axis].place for axis in AXES]
    layout = layout._replace(
        rows=aligned(layout.header, rows, layout.delimiter, places, columns["name"].place)
    )
    units, numbers = position_units(layout, columns), numbers_of(layout, columns | gains)
    paths = defaultdict(list)
    for row, row_units in zip(layout.rows, units.rows, strict=True):
        with at_row(row):
            x, y, z = [_length(row, axis, columns[axis], row_units[axis], numbers) for axis in AXES]
            owner = _owner(plain_name(cell_at(row, columns["name"].place)), users, numbers)
            gain = _gain(row, gains, numbers)
            paths[owner].append(PropagationPath(source_m=(x, y, z), gain=(gain.real, gain.imag)))
    changed = []
    for k, user in enumerate(users):
        with naming(user.name or f"User {k + 1}"):
            changed.append(user.replace(paths=paths.get(k, ())))
    path_word, user_word = "path" if len(rows) == 1 else "paths", "user" if len(users) == 1 else "users"
    counts = f"{len(rows)} {path_word} for {len(paths)} of {len(users)} {user_word}"
    return UserTable(tuple(changed), f"{counts}; gains from {' and '.join(gains)}; {units.understood}")


def _gain_columns(header: Row) -> dict[str, Column]:
    """Empty unless one pair is whole."""
    places = {
        "_".join(" ".join(name_and_unit(cell)).split()): place for place, cell in enumerate(header.cells)
    }
    pairs = [pair for pair in (_PARTS, _POLAR) if all(name in places for name in pair)]
    if len(pairs) > 1:
        raise InputError(f"row {header.line}: gives each gain in two ways; remove one pair of columns")
    return {name: Column(places[name], "") for pair in pairs for name in pair}


def _length(row: Row, axis: str, column: Column, unit: str, numbers: Numbers) -> float:
    with naming(axis):
        return in_metres(numbers.read(split_unit(cell_at(row, column.place))[0]), METRES_PER_UNIT[unit])


def _gain(row: Row, columns: dict[str, Column], numbers: Numbers) -> complex:
    values = []
    for name, column in columns.items():
        with naming(name):
            values.append(numbers.read(cell_at(row, column.place)))
    if tuple(columns) == _PARTS:
        return complex(*values)
    decibels, degrees = values
    if not (decibels <= _MOST_DB and math.isfinite(degrees)):
        raise InputError(f"gain_db: must be at most {_MOST_DB}, with a finite phase")
    return cmath.rect(10 ** (decibels / 20), math.radians(degrees))


def _owner(cell: str, users: Sequence[User], numbers: Numbers) -> int:
    """By name, or by its number counted from 1."""
    fitting = {k for k, user in enumerate(users) if cell == (user.name or f"User {k + 1}")}
    if is_number(cell) and (number := numbers.read(cell)) in range(1, len(users) + 1):
        fitting.add(int(number) - 1)
    if len(fitting) > 1:
        raise InputError(f"user: {cell!r:.60} could be several users; give them different names, not numbers")
    if not fitting:
        raise InputError(f"user: there is no {cell!r:.60}; give a name, or a number from 1 to {len(users)}")
    return fitting.pop()
