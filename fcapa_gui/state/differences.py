"""What differs between two scenarios, in the words and units of the window's controls."""

from collections.abc import Iterator

from pydantic import BaseModel

from fcapa_model import Scenario

_SETTINGS = {
    "frequency_hz": ("Frequency", "GHz"),
    "power_a2": ("Power", "A²"),
    "noise_v2_m2": ("Noise", "V²/m²"),
    "size_x_m": ("Width", "m"),
    "size_z_m": ("Height", "m"),
    "shape": ("Base shape", ""),
    "curvature_per_m": ("Curvature", "/m"),
    "morph_range_wavelengths": ("Morphing ξ", "λ"),
    "max_slope": ("Slope limit", ""),
    "max_stretch": ("Stretch limit", ""),
    "height_map_m": ("Height map", ""),
    "sheet_resistance_ohm": ("Resistance", "Ω"),
    "method": ("Solver", ""),
    "paper_iterations": ("Iterations of the paper's solver", ""),
    "target_rate": ("Target rate", "bit/s/Hz"),
    "region_m": ("Region of the drops", ""),
    "paths": ("Random paths a user", ""),
    "scattered_db": ("Scattered power", "dB"),
}
"""Each key's title and unit. Any other key is shown as its own words."""
_PER_UNIT = {"GHz": 1e9}


def differences(old: Scenario, new: Scenario) -> list[str]:
    """Such as "Slope limit none → 0.9". A list or a grid that differs is only named."""
    return list(_changes(old, new))


def _changes(old: BaseModel, new: BaseModel) -> Iterator[str]:
    for key, before in old:
        after = getattr(new, key)
        if before == after or key == "format":  # the file's format follows from the rest
            continue
        title, unit = _SETTINGS.get(key, (key.replace("_", " ").capitalize(), ""))
        if isinstance(before, BaseModel) and isinstance(after, BaseModel):
            yield from _changes(before, after)
        elif any(isinstance(value, tuple | BaseModel) for value in (before, after)):
            yield title
        else:
            yield f"{title} {_text(before, unit)} → {_text(after, unit)}"


def _text(value: object, unit: str) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, int | float):
        return f"{value / _PER_UNIT.get(unit, 1):g} {unit}".strip().replace("-", "−")
    return str(value).lower().replace("_", " ")
