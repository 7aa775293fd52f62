"""What the window calls each key of a scenario: on its control, in a list of changes, and in a message."""

import re
from typing import NamedTuple

from fcapa_model.beamforming.catalogue import OBJECTIVES
from fcapa_model.geometry.limits import LIMITS
from fcapa_model.physics.models import MODELS


class Setting(NamedTuple):
    title: str
    unit: str = ""


_SETTINGS = {
    "frequency_hz": Setting("Frequency", "GHz"),
    "power_a2": Setting("Transmit power", "A²"),
    "noise_v2_m2": Setting("Noise", "V²/m²"),
    "size_x_m": Setting("Size along x", "m"),
    "size_z_m": Setting("Size along z", "m"),
    "shape": Setting("Base shape"),
    "curvature_per_m": Setting("Base curvature", "per m"),
    "morph_range_wavelengths": Setting("Morphing range ξ", "λ"),
    "control_points": Setting("Control points"),
    "height_map_m": Setting("Height map"),
    "held_shape_m": Setting("Held shape"),
    "model": Setting("Model"),
    "sheet_resistance_ohm": Setting("Sheet resistance", "Ω"),
    "backplane_gap_wavelengths": Setting("Backplane gap", "λ"),
    "method": Setting("Solver"),
    "paper_iterations": Setting("Iterations of Algorithm 1"),
    "objective": Setting("Objective"),
    "target_rate": Setting("Target rate", "bit/s/Hz"),
    "region_m": Setting("Region of the random users"),
    "paths": Setting("Random paths"),
    "scattered_db": Setting("Scattered power", "dB"),
}

_OPTIONS = {
    "shape": {"paraboloid": "Paraboloid", "flat": "Flat", "cylinder": "Cylinder", "saddle": "Saddle"},
    "method": {"joint": "Gradient search", "paper": "Algorithm 1 of the paper"},
}

# A key without an underscore is also an ordinary word, so it counts only after its section.
_KEY = re.compile(r"\b(?:(?:radio|aperture|solver|drops)\.(\w+)|(\w+_\w+))\b")

_OBJECTIVE = "solver.objective: "
_GIVE_IT = "choose Own function… under Model and objective"
_GIVE_ROLE = "right-click one in the table of users to give it that role"
_MOST_LINES, _LONGEST_LINE = 10, 500

_IN_MESSAGES = {
    "frequency_hz": "Frequency (Hz)",
    "cross_section_m2": "cross-section",
    "position_m": "position",
}


def setting(key: str) -> Setting:
    """A key that has no entry is shown as its own words."""
    if key in LIMITS:
        return Setting(f"{LIMITS[key].name.capitalize()} limit", LIMITS[key].unit)
    return _SETTINGS.get(key, Setting(key.replace("_", " ").capitalize()))


def options(key: str) -> dict[str, str]:
    """The values that a key can be given in the window, with their titles."""
    if key == "model":
        return {name: model.title for name, model in MODELS.items()}
    if key == "objective":
        return {name: objective.title for name, objective in OBJECTIVES.items()}
    return _OPTIONS.get(key, {})


def option_title(key: str, value: str) -> str:
    return options(key).get(value, value.replace("_", " ").capitalize())


def in_window_terms(message: str) -> str:
    """The model's messages name a scenario file's keys. In the window they should name its controls."""
    if message.startswith(_OBJECTIVE):  # the rest can be the user's own names and code
        message = re.sub("give it again with .*", _GIVE_IT, message.removeprefix(_OBJECTIVE))
        return "Objective: " + first_lines(message.replace("give one that role", _GIVE_ROLE))
    message = re.sub(r"^users\[(\d+)\]\.", r"User \1, ", message, flags=re.MULTILINE)
    message = re.sub(r"^scatterers\[(\d+)\]\.", r"Scatterer \1, ", message, flags=re.MULTILINE)
    message = _KEY.sub(_titled, message)
    message = message.replace("the joint solver", "the gradient search")
    return message.replace("the paper solver", "Algorithm 1")


def first_lines(message: str) -> str:
    """A long traceback would not fit in the window."""
    lines = [line[:_LONGEST_LINE] for line in message.splitlines()]
    return "\n".join(lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], "…"])


def _titled(found: re.Match[str]) -> str:
    key = found[1] or found[2]
    return _IN_MESSAGES.get(key) or (setting(key).title if key in _SETTINGS or key in LIMITS else found[0])
