"""What is worth a warning about a result. The figures behind them are in Analysis ▸ Summary."""

from typing import Literal, NamedTuple

from fcapa_model import PowerBudget, RadiatedPower, Result
from fcapa_model.analysis.advice import AREA_NOTE, maximizes_area, plane_notes, superdirective_note
from fcapa_model.analysis.precision import precision_note
from fcapa_model.beamforming.catalogue import objective_class
from fcapa_model.scenario import behind_plane, behind_plane_note
from fcapa_model.solvers.parts import wanted_users

from .metric_texts import number_text

_LARGE_QUADRATURE_ERROR = 0.01
_MOST_RADIATION = 1.25
"""Radiated ÷ nominal power. Beyond about 1 dB, the paper's budget flatters the rate."""


class Caution(NamedTuple):
    short: str
    """For one line beside the headline."""
    full: str
    remedy: Literal["serve", "limit", "explain"] = "explain"


def cautions_about(
    result: Result, radiated: RadiatedPower | str | None, budget: PowerBudget | None
) -> list[Caution]:
    """The most serious first. `radiated` and `budget` count once they are known."""
    found = []
    if hidden := behind_plane_note(result.scenario):
        found.append(
            Caution(hidden.partition(" at y = ")[0] + ".", f"{hidden} {plane_notes(result.scenario)[-1]}")
        )
    if result.quadrature_error > _LARGE_QUADRATURE_ERROR:
        short = f"The rates are uncertain by {result.quadrature_error:.2f} bit/s/Hz."
        found.append(Caution(short, f"{short} The finest integration that fits in memory has not settled."))
    if imprecise := precision_note(result):
        found.append(Caution("At this SNR some users are too alike to separate.", imprecise))
    if unserved := _unserved(result):
        found.append(unserved)
    if maximizes_area(result):
        short = f"This shape just maximizes area: {result.stretch:.1f}× flat."
        found.append(Caution(short, AREA_NOTE, "limit"))
    if budget and budget.superdirective:
        found.append(Caution("Superdirective: the currents nearly cancel.", superdirective_note(budget)))
    if budget is None and isinstance(radiated, RadiatedPower) and radiated.ratio > _MOST_RADIATION:
        short = f"The sheet radiates {number_text(radiated.ratio)} times the nominal power."
        equal = number_text(radiated.arpu_at_equal_power)
        found.append(Caution(short, f"{short} Scaled to that power, the ARPU is {equal} bit/s/Hz."))
    return found


def _unserved(result: Result) -> Caution | None:
    wanted = wanted_users(result.scenario)
    wanted = wanted[~behind_plane(result.scenario)[wanted]]  # those have a warning of their own
    count = int((~result.served[wanted]).sum())
    if not count:
        return None
    short = f"{count} of {result.scenario.is_user.sum()} users {'is' if count == 1 else 'are'} not served."
    if not result.gram.diagonal().real[wanted].all():
        return Caution(short, f"{short} No objective can serve a user whom no path reaches.")
    # Max-min would put an end to a problem such as secrecy, so it is offered only in place of the sum rate.
    is_sum_rate = objective_class(result.scenario.solver.objective).is_weighted_rate
    return Caution(
        short, f"{short} This objective can leave users out.", "serve" if is_sum_rate else "explain"
    )
