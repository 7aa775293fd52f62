"""Keys that a scenario sets, but that its other keys leave without effect."""

from ..scenario import Scenario
from ..validation import Record


def unused_keys(scenario: Scenario) -> list[str]:
    """A sentence for each such key, with what would give it an effect.

    A key at its default does not count, since a saved scenario has them all.
    """
    radio, aperture, solver, users = scenario.radio, scenario.aperture, scenario.solver, scenario.users
    has_targets = solver.objective == "min_power"
    least_power = 'set solver.objective = "min_power"'
    idle = [
        ("aperture.height_map_m", aperture.shape != "height_map", 'set aperture.shape = "height_map"'),
        (
            "aperture.curvature_per_m",
            aperture.shape in ("flat", "height_map"),
            'set aperture.shape to "paraboloid", "cylinder" or "saddle"',
        ),
        ("aperture.sheet_resistance_ohm", aperture.model == "paper", 'set aperture.model = "coupled"'),
        ("solver.paper_iterations", solver.method != "paper", 'set solver.method = "paper"'),
        ("solver.target_rate", not has_targets, least_power),
        (
            "solver.target_rate",
            has_targets and all(user.target_rate is not None for user in users),
            "remove a user's own target_rate",
        ),
        ("radio.power_a2", has_targets, 'choose a solver.objective other than "min_power"'),
        ("radio.noise_v2_m2", all(user.noise_v2_m2 for user in users), "remove a user's own noise_v2_m2"),
        ("drops.scattered_db", scenario.drops.paths == 0, "set drops.paths to 1 or more"),
    ]
    parts = {"radio": radio, "aperture": aperture, "solver": solver, "drops": scenario.drops}
    found = []
    for name, is_idle, remedy in idle:
        part, key = name.split(".")
        if is_idle and _is_set(parts[part], key):
            found.append(f"{name} has no effect; to use it, {remedy}")
    if not has_targets and any(user.target_rate is not None for user in users):
        found.append(f"users.target_rate has no effect; to use it, {least_power}")
    if solver.objective in ("max_min", "min_power") and len({user.weight for user in users} - {0}) > 1:
        found.append(
            'users.weight has no effect unless it is 0; to use it, set solver.objective = "sum_rate"'
        )
    return found


def _is_set(record: Record, key: str) -> bool:
    return bool(getattr(record, key) != type(record).model_fields[key].default)
