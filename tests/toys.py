"""Parts that the product does not have. Once in its one table, each must work everywhere."""

import numpy as np

from fcapa_model.beamforming.metrics import Metric
from fcapa_model.beamforming.sum_rate import SumRate
from fcapa_model.geometry.limits import MaterialLimit, Usage


class FirstUser(SumRate):
    """Only the first user counts, so the best rate has a closed form."""

    title = "The first user alone"
    meaning = "Nobody else counts."
    metric = Metric(
        "first_rate", "First rate", "Rate of the first user", "In bit/s/Hz.", lambda r: r.rates[0]
    )
    reads = frozenset({"power_a2"})
    is_weighted_rate = False

    @classmethod
    def of(cls, demands):
        return cls(np.where(np.arange(len(demands.names)) == 0, 1.0, 1e-12), demands.cancelled)


class DepthLimit(MaterialLimit):
    """How far the surface is from the plane y = 0, in rms centimetres: u = Σ w g² / L²."""

    name, unit_in_words, meaning = "depth", "cm rms", "The largest rms height allowed."
    usual, study_values, typical_slope = 3.0, (2, 3), 1.0

    def on_rule(self, rule, control):
        return 100 * np.sqrt(np.vdot(rule.weights, rule.heights(control) ** 2))

    def usage(self, rule, control):
        by_square = 2 * rule.weights * (100 / self.bound) ** 2
        gradient = rule.pull_heights(by_square * rule.heights(control))
        return Usage(
            np.array([(self.on_rule(rule, control) / self.bound) ** 2]),
            lambda step: np.array([np.vdot(gradient, step)]),
            lambda weight: weight * gradient,
            lambda weight, stiff: (
                rule.pull_height_curvature(weight * by_square) + np.outer(stiff * gradient, gradient)
            ),
        )


def depth_cm(result):
    """On a grid of its own."""
    middles = (np.arange(200) + 0.5) / 400 - 0.25
    return 100 * np.sqrt(np.mean(result.surface.heights(middles, middles) ** 2))
