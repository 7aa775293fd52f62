"""Users' own paths as a table, with a row for each."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence

from ...errors import InputError
from ...records import PropagationPath, User
from ..disk import PathLike, naming, suffix_of, write_csv
from .cells import Numbers, Row, Worksheet, is_number
from .columns import AXES, Choices, Columns, Meaning, TableKind, axis
from .quantities import Quantities, Unit
from .reading import read_table
from .users import UserTable, plain_name, table_of_positions

_PARTS, _POLAR = ("gain_real", "gain_imag"), ("gain_db", "phase_deg")
_MOST_DB = 120
_UNITS = {
    **dict.fromkeys(_PARTS, Unit("-|1|lin|linear|real|imag", "give the parts of the linear gain")),
    "gain_db": Unit("db", "give it in dB over a line of sight to the path's source"),
    "phase_deg": Unit("deg|degrees?|°", "give it in degrees"),
}
_USER = Meaning("user", ("name", "username", "label"))
PATHS = TableKind("--path-columns", [_USER, *map(axis, AXES), *map(Meaning, _UNITS)])


def load_paths(path: PathLike, users: Sequence[User], *, columns: Choices | None = None) -> tuple[User, ...]:
    """The users with the table's paths in place of their own.

    Its columns are user, the source's x, y and z, and either gain_real and gain_imag or gain_db and
    phase_deg. Lengths and `columns` are as in `load_users`.
    """
    return read_path_table(path, users, columns).users


def read_path_table(path: PathLike, users: Sequence[User], columns: Choices | None = None) -> UserTable:
    (changed, understood), remark = read_table(path, lambda sheet: _paths(sheet, users, columns))
    return UserTable(changed, understood + remark)


def save_paths(users: Sequence[User], path: PathLike) -> None:
    """Write the users' own paths as CSV for `load_paths`, with their sources in metres."""
    suffix_of(path, (".csv",))
    rows = [[k, *one.source_m, *one.gain] for k, user in enumerate(users, 1) for one in user.paths]
    write_csv(path, ["user", "x_m", "y_m", "z_m", *_PARTS], rows)


def _paths(sheet: Worksheet, users: Sequence[User], choices: Choices | None) -> UserTable:
    columns = Columns(table_of_positions(sheet, PATHS, "paths"), PATHS, choices)
    columns.take_by_name()
    pairs = [pair for pair in (_PARTS, _POLAR) if columns.keys() >= set(pair)]
    if "user" not in columns or not pairs:
        reason = "needs the columns user, x, y and z, and gain_real and gain_imag or gain_db and phase_deg"
        raise columns.doubt(f"a table of paths {reason}", "user", *(pairs or [_POLAR])[0])
    if len(pairs) > 1:
        raise columns.doubt("gives each gain in two ways; keep one pair of columns", *_POLAR, none_too=True)
    cells = Quantities(columns, {key: _UNITS[key] for key in pairs[0]})
    paths = defaultdict(list)
    for row in cells.rows:
        with naming(f"row {row.line}"):
            source, gain = cells.position(row), _gain(row, cells, pairs[0])
            owner = _owner(plain_name(cells.text(row, "user")), users)
            paths[owner].append(PropagationPath(source_m=source, gain=(gain.real, gain.imag)))
    changed = []
    for k, user in enumerate(users):
        with naming(user.name_at(k + 1)):
            changed.append(user.replace(paths=paths.get(k, ())))
    count = len(cells.rows)
    path_word, user_word = "path" if count == 1 else "paths", "user" if len(users) == 1 else "users"
    counts = f"{count} {path_word} for {len(paths)} of {len(users)} {user_word}"
    return UserTable(
        tuple(changed), f"{counts}; gains from {' and '.join(pairs[0])}; {cells.position_units()}"
    )


def _gain(row: Row, cells: Quantities, pair: tuple[str, str]) -> complex:
    first, second = (cells.number(row, key) for key in pair)
    if pair == _PARTS:
        return complex(first, second)
    if not (first <= _MOST_DB and math.isfinite(second)):
        raise InputError(f"gain_db: must be at most {_MOST_DB}, with a finite phase")
    return cmath.rect(10 ** (first / 20), math.radians(second))


def _owner(cell: str, users: Sequence[User]) -> int:
    """By name, or by its number counted from 1."""
    fitting = {k for k, user in enumerate(users) if cell == user.name_at(k + 1)}
    if is_number(cell) and (number := Numbers([cell], ";").read(cell)) in range(1, len(users) + 1):
        fitting.add(int(number) - 1)
    if len(fitting) > 1:
        raise InputError(f"user: {cell!r:.60} could be several users; give them different names, not numbers")
    if not fitting:
        raise InputError(f"user: there is no {cell!r:.60}; give a name, or a number from 1 to {len(users)}")
    return fitting.pop()
