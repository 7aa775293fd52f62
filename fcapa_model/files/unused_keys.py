"""Keys that a scenario sets, but that its other keys leave without effect."""

from ..beamforming.catalogue import objectives_reading
from ..beamforming.roles import USER
from ..physics.models import MODELS
from ..scenario import Scenario, reads
from ..validation import Record


def unused_keys(scenario: Scenario) -> list[str]:
    """A sentence for each such key, with what would give it an effect.

    A key at its default does not count, since a saved scenario has them all.
    """
    radio, aperture, solver = scenario.radio, scenario.aperture, scenario.solver
    users = [one for one in scenario.users if one.role == USER]
    others = [one for one in scenario.users if one.role != USER]
    has_targets = reads(scenario, "target_rate")
    unread = {key for model in MODELS.values() for key in model.reads} - MODELS[aperture.model].reads
    idle = [
        ("aperture.height_map_m", aperture.shape != "height_map", 'set aperture.shape = "height_map"'),
        (
            "aperture.curvature_per_m",
            aperture.shape in ("flat", "height_map"),
            'set aperture.shape to "paraboloid", "cylinder" or "saddle"',
        ),
        *((f"aperture.{key}", True, _model_for(key)) for key in sorted(unread)),
        ("solver.paper_iterations", solver.method != "paper", 'set solver.method = "paper"'),
        ("solver.target_rate", not has_targets, _objective_for("target_rate")),
        (
            "solver.target_rate",
            has_targets and all(user.target_rate is not None for user in users),
            "remove a user's own target_rate",
        ),
        ("radio.power_a2", not reads(scenario, "power_a2"), _objective_for("power_a2")),
        (
            "radio.noise_v2_m2",
            all(one.noise_v2_m2 for one in scenario.users),
            "remove a user's own noise_v2_m2",
        ),
        ("drops.scattered_db", scenario.drops.paths == 0, "set drops.paths to 1 or more"),
    ]
    parts = {"radio": radio, "aperture": aperture, "solver": solver, "drops": scenario.drops}
    found = []
    for name, is_idle, remedy in idle:
        part, key = name.split(".")
        if is_idle and _is_set(parts[part], key):
            found.append(f"{name} has no effect; to use it, {remedy}")
    if not has_targets and any(user.target_rate is not None for user in users):
        found.append(f"users.target_rate has no effect; to use it, {_objective_for('target_rate')}")
    if not reads(scenario, "weight") and len({user.weight for user in users} - {0}) > 1:
        found.append(f"users.weight has no effect unless it is 0; to use it, {_objective_for('weight')}")
    if any(one.target_rate is not None or one.weight not in (0, 1) for one in others):
        found.append(f'users.weight and users.target_rate have no effect unless the role is "{USER}"')
    return found


def _model_for(key: str) -> str:
    return "set aperture.model = " + " or ".join(f'"{name}"' for name in MODELS if key in MODELS[name].reads)


def _objective_for(key: str) -> str:
    return f"set solver.objective = {objectives_reading(key)}"


def _is_set(record: Record, key: str) -> bool:
    return bool(getattr(record, key) != type(record).model_fields[key].default)
