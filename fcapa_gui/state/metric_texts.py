"""The metrics that go with every result: their names, their meaning and their text."""

import math

from fcapa_model import RadiatedPower, Result
from fcapa_model.analysis.advice import bend_radius_text
from fcapa_model.analysis.power import PowerBudget, power_kind
from fcapa_model.beamforming.metrics import ARPU, MIN_RATE, Metric
from fcapa_model.beamforming.roles import EAVESDROPPER, SENSING_TARGET
from fcapa_model.figures import shortened
from fcapa_model.solvers.parts import metric_of
from fcapa_model.watts import dbm_of, watts_of

METRICS = {
    "arpu": (ARPU.name, ARPU.meaning),
    "min_rate": (MIN_RATE.name, MIN_RATE.meaning),
    "stretch": ("Stretch", "The surface's area ÷ its footprint, which is how far the material must stretch."),
    "slope": ("Largest slope", "The largest ‖∇g‖ anywhere on the surface, where 1 is 45°."),
    "bend": ("Bend radius", "The smallest radius to which the material is bent anywhere."),
    "served": ("Users served", "How many users get a rate, since the best sum can leave some out."),
    "fairness": (
        "Jain's fairness",
        "Jain's index of the rates, from 1/K for one user served to 1 for equal rates.",
    ),
    "radiated": (
        "Radiated ÷ nominal",
        "The power that really leaves the surface ÷ the ∫|J|² that the paper limits.",
    ),
    "equal": (
        "ARPU at equal power",
        "The ARPU in bit/s/Hz with the currents scaled to radiate just the nominal power.",
    ),
    "efficiency": ("Efficiency", "The power that is radiated ÷ the power that goes in."),
    "current": (
        "∫|J|² ÷ nominal",
        "How much more current flows than a large flat sheet needs to radiate this power.",
    ),
    "error": (
        "Integration error",
        "The most that any user's rate moved between the two finest quadrature rules, in bit/s/Hz.",
    ),
}
_LONGEST_TITLE = 18
_LONG = 1e5
"""An own objective can have any size."""
_PREFIXES = {-5: "f", -4: "p", -3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M"}


def number_text(value: float, sign: str = "") -> str:
    """Two decimals, unless that would show a real rate as zero."""
    if math.isnan(value):
        return "n/a"
    if abs(value) >= _LONG:
        return format(value, f"{sign}.3e").replace("-", "−")
    return format(value, f"{sign}.2f" if abs(value) >= 0.05 or value == 0 else f"{sign}.2g").replace("-", "−")


def difference_text(value: float, beside: float) -> str:
    """A difference between figures of about the size of `beside`."""
    if abs(beside) >= 0.05 and abs(value) < _LONG:
        return f"{round(value, 2) + 0.0:+.2f}".replace("-", "−")
    return number_text(value, "+")


def gain_text(result: Result, score: float, over: float) -> str:
    """How much better one score of the result's objective is than another."""
    metric = metric_of(result.scenario)
    return difference_text(metric.gain(score, over), 1.0 if metric.difference_unit == "dB" else result.score)


def short_title(metric: Metric) -> str:
    """An own objective's name can be too long for a column."""
    return shortened(metric.title, _LONGEST_TITLE)


def score_text(result: Result) -> str:
    """The objective's figure with its name, for a heading."""
    metric = metric_of(result.scenario)
    if metric.is_power:
        watts = watts_text(watts_of(result.total_power_a2), with_dbm=False)
        return f"{watts} {power_kind(result.scenario)}"
    return f"{short_title(metric)} {number_text(result.score)}"


def decibel_text(decibels: float) -> str:
    return f"{round(max(decibels, -999)) + 0} dB".replace("-", "−")


def watts_text(watts: float, with_dbm: bool = True) -> str:
    """In W with a prefix, and in dBm."""
    if watts <= 0:
        return "0 W"
    thousands = math.floor(math.log10(float(f"{watts:.3g}")) / 3)
    scaled = (
        f"{watts / 1000**thousands:.3g} {_PREFIXES[thousands]}" if thousands in _PREFIXES else f"{watts:.3g} "
    )
    return f"{scaled}W, {dbm_text(watts)}" if with_dbm else f"{scaled}W"


def dbm_text(watts: float) -> str:
    return f"{dbm_of(watts):.1f} dBm".replace("-", "−")


def metric_texts(
    result: Result, radiated: RadiatedPower | str | None = None, budget: PowerBudget | None = None
) -> dict[str, str]:
    slow = ["…" if radiated is None else "n/a"] * 2
    if isinstance(radiated, RadiatedPower):
        slow = [number_text(radiated.ratio), number_text(radiated.arpu_at_equal_power)]
    return {
        "arpu": number_text(result.arpu),
        "min_rate": number_text(result.min_rate),
        "power": watts_text(watts_of(result.total_power_a2), with_dbm=False),
        "stretch": f"{result.stretch:.2f}×",
        "slope": f"{result.max_slope:.2f}",
        "bend": "…" if radiated is None else bend_radius_text(result),
        "served": f"{result.served.sum()} of {result.scenario.is_user.sum()}",
        "fairness": f"{result.fairness:.2f}",
        "radiated": slow[0],
        "equal": slow[1],
        "efficiency": f"{100 * budget.efficiency:.1f} %" if budget else slow[0],
        "current": f"{budget.current_ratio:.1f}" if budget else slow[0],
        "error": "< 0.001" if result.quadrature_error < 1e-3 else f"{result.quadrature_error:.3f}",
    }


def reach_texts(result: Result) -> dict[int, tuple[str, str]]:
    """For each receiver that is no user, what reaches it: in a word or two, and in a sentence."""
    if result.scenario.is_user.all():
        return {}
    levels, overheard, texts = result.illumination_db.clip(min=-999), result.overheard_rates, {}
    for k, role in enumerate(result.scenario.roles):
        level = f"{levels[k]:z.1f} dB".replace("-", "−")
        sentence = f"All streams are {level} over its noise."
        if role == EAVESDROPPER:
            most = f"It gets up to {overheard[k]:.2f} bit/s/Hz of a user's stream."
            texts[k] = f"hears {overheard[k]:.1f}", f"{most} {sentence}"
        elif role == SENSING_TARGET:
            texts[k] = level, sentence
    return texts
