"""Results and studies as pictures, for a notebook or a script. Matplotlib and VTK load only to draw."""

from .mesh import to_pyvista
from .results import plot_convergence, plot_current, plot_rates, plot_study, plot_surface

__all__ = ["plot_convergence", "plot_current", "plot_rates", "plot_study", "plot_surface", "to_pyvista"]
