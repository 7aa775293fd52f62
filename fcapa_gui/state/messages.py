"""The model's messages name a scenario file's keys. In the window they should name its controls."""

import re

_CONTROLS = {
    "morph_range_wavelengths": "Morphing ξ",
    "power_a2": "Power",
    "frequency_hz": "Frequency (Hz)",
    "noise_v2_m2": "Noise",
    "size_x_m": "Width",
    "size_z_m": "Height",
    "curvature_per_m": "Curvature",
    "control_points": "Points",
    "max_slope": "Slope limit",
    "max_stretch": "Stretch limit",
    "sheet_resistance_ohm": "Resistance",
    "target_rate": "Target rate",
    "cross_section_m2": "cross-section",
    "scattered_db": "Scattered power",
    "position_m": "position",
}
_KEY = re.compile(rf"\b(?:radio\.|aperture\.|solver\.|drops\.)?({'|'.join(_CONTROLS)})\b")


def in_window_terms(message: str) -> str:
    message = re.sub(r"^users\[(\d+)\]\.", r"User \1, ", message, flags=re.MULTILINE)
    message = re.sub(r"^scatterers\[(\d+)\]\.", r"Scatterer \1, ", message, flags=re.MULTILINE)
    message = message.replace("solver.objective", "Objective")
    message = message.replace("aperture.model", "Model").replace("solver.method", "Solver")
    return _KEY.sub(lambda key: _CONTROLS[key[1]], message)
