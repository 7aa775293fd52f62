"""Which users of two scenarios are the same. Rows cannot tell: a pasted table puts strangers in them."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from fcapa_model import User


class UserIdentity:
    """A user stays the same through drags and edits, and is also known by a name that only they have."""

    def __init__(self) -> None:
        self._origins: dict[Hashable, Hashable] = {}

    def note_edit(self, user: User, changes: Mapping[str, Any]) -> None:
        self._origins[_key(dict(user) | dict(changes))] = self._origin(user)

    def rows_in(self, earlier: Sequence[User], users: Sequence[User]) -> list[int | None]:
        """For each of `users`, their row in `earlier`, or None for a stranger."""
        by_origin = defaultdict(list)
        for row, user in enumerate(earlier):
            by_origin[self._origin(user)].append(row)
        rows = [waiting.pop(0) if (waiting := by_origin[self._origin(user)]) else None for user in users]
        before, now = (Counter(user.name for user in group) for group in (earlier, users))
        by_name = {
            user.name: row
            for row, user in enumerate(earlier)
            if user.name and before[user.name] == now[user.name] == 1 and row not in rows
        }
        return [
            by_name.get(user.name or "") if row is None else row
            for user, row in zip(users, rows, strict=True)
        ]

    def _origin(self, user: User) -> Hashable:
        key = _key(dict(user))
        return self._origins.get(key, key)


def _key(fields: Mapping[str, Any]) -> Hashable:
    return fields["name"], tuple(fields["position_m"])
