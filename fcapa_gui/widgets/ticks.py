"""Round numbers for axes and colour bars."""

import math
from collections.abc import Sequence

_LONGEST_TICK = 5
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def tick_step(span: float, most: float) -> float:
    """The smallest of 1, 2, 5, 10, … that cuts a span into at most `most` parts."""
    rough = span / max(most, 1) * (1 - 1e-9)
    power = 10.0 ** math.floor(math.log10(rough))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)


def ticks(low: float, high: float, most: float) -> list[float]:
    if not high > low:
        return [low]
    step = tick_step(high - low, most)
    return [n * step for n in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)]


def tick_text(value: float) -> str:
    return f"{value + 0.0:.4g}".replace("-", "−")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def short_ticks(marks: Sequence[float]) -> tuple[list[tuple[float, str]], str]:
    """The marks with their texts, for a narrow axis. Long ones share a factor, which its title must add."""
    texts = [tick_text(mark) for mark in marks]
    if all(len(text.lstrip("−")) <= _LONGEST_TICK for text in texts):
        return list(zip(marks, texts, strict=True)), ""
    exponent = 3 * math.floor(math.log10(max(map(abs, marks))) / 3)
    factor = f" × {power_of_ten(exponent)}" if exponent else ""
    return [(mark, tick_text(mark / 10.0**exponent)) for mark in marks], factor
