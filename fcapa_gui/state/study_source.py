"""Where a study's scenario comes from, and whether the scene still gives that one."""

from typing import NamedTuple

from fcapa_model import InputError, Scenario, default_scenario
from fcapa_model.drops import reshuffled
from fcapa_model.scenario import released
from fcapa_model.studies import Study

from .differences import differences


class StudySource(NamedTuple):
    from_scene: bool = True
    """Or else from the paper's defaults."""
    method: str = ""
    """The solver that replaces the scenario's, if any."""

    def scenario(self, scene: Scenario) -> Scenario:
        """A held shape stays behind in the scene."""
        scenario = released(scene) if self.from_scene else default_scenario()
        solver = scenario.solver.replace(method=self.method or scenario.solver.method)
        # The drops replace the positions, so a drag in the scene must not make this another study.
        return scenario.replace(users=reshuffled(scenario.users, 0, scenario.drops), solver=solver)

    def changes(self, study: Study, scene: Scenario) -> list[str]:
        """What a run from `scene` would have differently. The swept setting does not count."""
        if not self.from_scene:
            return []
        try:
            pair = study.scenario, self.scenario(scene)
            swept = (one.replace(**study.kind.changes(one, study.values[-1])) for one in pair)
            then, now = (_without_places(one) for one in swept)
        except InputError:  # the scene cannot run this study any more
            then, now = _without_places(study.scenario), _without_places(released(scene))
        return differences(then, now)


def _without_places(scenario: Scenario) -> Scenario:
    """Unchecked, and only to compare: what a drop replaces or ignores is blanked."""
    blank = {"position_m": (0.0, 0.0, 0.0), "paths": (), "name": None}
    return scenario.model_copy(update={"users": tuple(u.model_copy(update=blank) for u in scenario.users)})
