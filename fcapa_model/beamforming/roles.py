"""What a receiver can be."""

from typing import NamedTuple


class Role(NamedTuple):
    title: str
    short: str
    """Before its number, it names a receiver that has no name of its own."""
    marker: str
    """In Matplotlib's terms."""
    glyph: str
    """The marker as a character."""


USER, EAVESDROPPER, SENSING_TARGET = "user", "eavesdropper", "sensing_target"
ROLES = {
    USER: Role("User", "User", "o", "●"),
    EAVESDROPPER: Role("Eavesdropper", "Eavesdropper", "v", "▼"),
    SENSING_TARGET: Role("Sensing target", "Target", "s", "■"),
}
