"""Round numbers for axes and colour bars."""

import math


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
