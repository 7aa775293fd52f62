"""What differs between two scenarios, in the words and units of the window's controls."""

from pydantic import BaseModel

from fcapa_model.own.functions import FunctionCopy

from .setting_names import option_title, setting

_PER_UNIT = {"GHz": 1e9}


def differences(old: BaseModel, new: BaseModel) -> list[str]:
    """Such as "Slope limit none → 0.9". A list or a grid that differs is only named."""
    found = []
    for key, before in old:
        after = getattr(new, key)
        if before == after or key == "format":  # the file's format follows from the rest
            continue
        title, unit = setting(key)
        if isinstance(before, BaseModel) and isinstance(after, BaseModel):
            found += differences(before, after)
        elif any(isinstance(value, tuple | BaseModel) for value in (before, after)):
            found.append(title)
        elif _text(key, before, unit) == _text(key, after, unit) and isinstance(after, FunctionCopy):
            found.append(f"{title} {_text(key, after, unit)}, edited")
        else:
            found.append(f"{title} {_text(key, before, unit)} → {_text(key, after, unit)}")
    return found


def _text(key: str, value: object, unit: str) -> str:
    if isinstance(value, FunctionCopy):
        return f"“{value.name}”"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, int | float):
        return f"{value / _PER_UNIT.get(unit, 1):g} {unit}".strip().replace("-", "−")
    return "none" if value is None else f"“{option_title(key, str(value))}”"
