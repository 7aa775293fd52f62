"""Each user's colour, which the window and the figures share."""

import colorsys

_USER_COLOURS = (
    "#2f7ed8", "#f28e2b", "#2ca05a", "#e0484f", "#9467d6", "#17b3c1",
    "#e062b0", "#b5a400", "#a0704f", "#5f6fe8", "#7cb342", "#c2185b",
)  # fmt: skip


def colour_of_user(index: int) -> str:
    """As #rrggbb, for a user counted from 0."""
    if index < len(_USER_COLOURS):
        return _USER_COLOURS[index]
    parts = colorsys.hsv_to_rgb(index * 0.381966 % 1, 0.55 + 0.1 * (index % 3), 0.85 - 0.1 * (index % 2))
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)
