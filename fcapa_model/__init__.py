"""Flexible continuous aperture arrays: model, solvers, baselines and files.

The names in `__all__`, here, in `fcapa_model.studies` and in `fcapa_model.drawing`, are the public interface.
"""

from .analysis.baselines import Baseline, compare
from .analysis.cuts import Cut
from .analysis.field import far_field_gain, received_power
from .analysis.pattern import Pattern, radiation_pattern
from .analysis.power import PowerBudget, RadiatedPower, power_budget, radiated_power
from .analysis.tolerance import arpu_with_shape_error
from .beamforming.direct.own import Links
from .drops import random_users
from .errors import Cancelled, FileError, InputError
from .files.exports.dipoles import save_dipoles
from .files.exports.meshes import MeshInfo, save_mesh
from .files.exports.results import save_result
from .files.scenarios import load_scenario, save_scenario
from .files.sionna import users_from_sionna, users_from_sionna_scene
from .files.tables.height_maps import load_height_map
from .files.tables.paths import load_paths, save_paths
from .files.tables.users import load_users
from .geometry.surface import Surface
from .records import Aperture, Drops, PropagationPath, Radio, Scatterer, Solver, User
from .scenario import Scenario, default_scenario
from .solvers.check import result_at
from .solvers.gradient import gram_matrix, value_and_gradient
from .solvers.held import evaluate
from .solvers.result import Iteration, Result
from .solvers.run import solve
from .version import __version__

__all__ = [
    "Aperture",
    "Baseline",
    "Cancelled",
    "Cut",
    "Drops",
    "FileError",
    "InputError",
    "Iteration",
    "Links",
    "MeshInfo",
    "Pattern",
    "PowerBudget",
    "PropagationPath",
    "RadiatedPower",
    "Radio",
    "Result",
    "Scatterer",
    "Scenario",
    "Solver",
    "Surface",
    "User",
    "__version__",
    "arpu_with_shape_error",
    "compare",
    "default_scenario",
    "evaluate",
    "far_field_gain",
    "gram_matrix",
    "load_height_map",
    "load_paths",
    "load_scenario",
    "load_users",
    "power_budget",
    "radiated_power",
    "radiation_pattern",
    "random_users",
    "received_power",
    "result_at",
    "save_dipoles",
    "save_mesh",
    "save_paths",
    "save_result",
    "save_scenario",
    "solve",
    "users_from_sionna",
    "users_from_sionna_scene",
    "value_and_gradient",
]
