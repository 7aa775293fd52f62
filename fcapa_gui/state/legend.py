"""A colour scale: what a colour bar says."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fcapa_model.arrays import Real

from ..theme import colour_table


class Legend(NamedTuple):
    title: str
    colours: str
    limits: tuple[float, float]
    beyond: tuple[bool, bool] = (False, False)
    """Whether any value lies below the bar, and any above it."""
    remark: str = ""
    """What a reader must know so as not to be misled by these colours."""

    def colours_of(self, values: Real) -> NDArray[np.uint8]:
        """(…, 3) RGB as on the bar, and grey where there is no bar."""
        if not self.colours:
            return np.full((*values.shape, 3), 128, np.uint8)
        low, high = self.limits
        rows = np.clip(256 * (values - low) / (high - low), 0, 255).astype(int)
        return colour_table(self.colours)[rows, :3]
