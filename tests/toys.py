"""Parts that the product does not have. Once in its one table, each must work everywhere."""

import numpy as np

from fcapa_model.beamforming.metrics import Metric
from fcapa_model.beamforming.sum_rate import SumRate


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
