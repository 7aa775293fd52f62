"""A result's streams as short dipoles, on the rule of its reported rates."""

from ..arrays import Complex
from ..errors import CancelCheck
from ..physics.nodes import Nodes
from ..solvers.result import Result


def stream_dipoles(result: Result, cancelled: CancelCheck = None) -> tuple[Nodes, Complex]:
    """The nodes, and their current moments in A·m: (len(u), len(v), K)."""
    return result.sheet_currents.dipoles(result.checked_order, list(range(len(result.rates))), cancelled)
