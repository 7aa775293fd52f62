"""The physics, and what the solver aims for."""

from fcapa_model import Scenario
from fcapa_model.beamforming.catalogue import OBJECTIVES, objective_class, objective_name
from fcapa_model.physics.models import MODELS
from fcapa_model.scenario import own_objective_of, reads
from fcapa_model.solvers.parts import model_of
from fcapa_model.watts import noise_watts

from ...state.metric_texts import watts_text
from ...state.setting_names import option_title, options, setting
from ...state.workspace import Workspace
from ...widgets.basics import Choice, check_box, note, row
from ...widgets.numbers import NumberBox
from ..own_functions import choose_own_objective
from .form import Form

_NOISE_TIP = (
    "The noise field at users without their own. W and dBm, for an isotropic antenna, can be typed too."
)
_SOLVER_TIP = (
    "The gradient search, which files call the joint solver, follows exact gradients and also chooses "
    "whom to serve. Algorithm 1 is the paper's own."
)
_PLANE_TIP = (
    "An endless metal plane, this far behind the rearmost point that the sheet can reach. "
    "It needs the coupled model."
)
_RELOAD = "After you edit its file, choose it again."
_PRESENT_OWN, _ANOTHER_OWN = "own", "own…"
_GAP = "backplane_gap_wavelengths"
_FIRST_TARGET, _FIRST_GAP = 4.0, 0.25


class ModelGroup(Form):
    title = "Model and objective"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.model = self.add_choice(
            "aperture", "model", " ".join(one.description for one in MODELS.values())
        )
        self.resistance = self.add_number(
            "aperture", "sheet_resistance_ohm", "In the coupled model it stands for all loss."
        )
        self.backed, self.gap = (
            check_box("Backplane, with a gap of", _PLANE_TIP),
            NumberBox("λ", _PLANE_TIP, 0.05),
        )
        self.gap.show_value(_FIRST_GAP)
        self.backed.clicked.connect(lambda on: self.edit("aperture", _GAP, self.gap.value() if on else None))
        self.gap.valueChanged.connect(lambda gap: self.edit("aperture", _GAP, gap))
        self.adopt(self.gap)
        self.add_wide(row(self.backed, None, self.gap))
        self.noise, self.noise_note = self.add_number("radio", "noise_v2_m2", _NOISE_TIP), note()
        self.add_wide(self.noise_note)
        self.objective = Choice(
            options("objective"), "What the shape and the currents are chosen for.", self._choose_objective
        )
        # A long name of a function must not widen the sidebar.
        self.objective.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.add_row(setting("objective").title, self.objective)
        self.meaning = note()
        self.add_wide(self.meaning)
        self.target = self.add_number(
            "solver", "target_rate", "The rate of every user that has no target of its own.", 0.5
        )
        self.target.show_value(_FIRST_TARGET)
        self.solver = self.add_choice("solver", "method", _SOLVER_TIP)

    def summary(self, scenario: Scenario) -> str:
        model, solver = model_of(scenario), scenario.solver
        values = {key: getattr(scenario.aperture, key) for key in sorted(model.reads - {_GAP})}
        parts = [model.short_title]
        parts += [f"{value:g} {setting(key).unit}" for key, value in values.items() if value is not None]
        if scenario.aperture.backplane_gap_wavelengths is not None:
            parts.append("backplane")
        name = objective_name(solver.objective)
        parts.append(
            name if own_objective_of(scenario) is not None else option_title("objective", name).lower()
        )
        if reads(scenario, "target_rate") and solver.target_rate is not None:
            parts[-1] += f" for {solver.target_rate:g} bit/s/Hz"
        if solver.method == "paper":
            parts.append("Algorithm 1")
        return ", ".join(parts)

    def inputs(self) -> object:
        scenario = self.workspace.document.scenario
        return scenario.radio, scenario.aperture, scenario.solver

    def draw(self) -> None:
        scenario = self.workspace.document.scenario
        radio, solver = scenario.radio, scenario.solver
        self.model.show_key(scenario.aperture.model)
        self.resistance.show_value(scenario.aperture.sheet_resistance_ohm)
        self.resistance.setEnabled("sheet_resistance_ohm" in model_of(scenario).reads)
        gap = scenario.aperture.backplane_gap_wavelengths
        self.backed.setChecked(gap is not None)
        self.backed.setEnabled(_GAP in model_of(scenario).reads)
        self.gap.setEnabled(gap is not None)
        if gap is not None:
            self.gap.show_value(gap)
        self.noise.show_value(radio.noise_v2_m2)
        self.noise.watts_per_unit = noise_watts(1.0, radio.wavelength_m)
        self.noise_note.setText(
            f"That is {watts_text(noise_watts(radio.noise_v2_m2, radio.wavelength_m))} at this frequency. "
            "At another, the field stays and the dBm change."
        )
        self._show_objective()
        self.target.setEnabled(reads(scenario, "target_rate"))
        if solver.target_rate is not None:
            self.target.show_value(solver.target_rate)
        self.solver.show_key(solver.method)

    def _show_objective(self) -> None:
        scenario = self.workspace.document.scenario
        chosen, is_own = scenario.solver.objective, own_objective_of(scenario) is not None
        present = {_PRESENT_OWN: objective_name(chosen)} if is_own else {}
        self.objective.set_titles(options("objective") | present | {_ANOTHER_OWN: "Own function…"})
        self.objective.show_key(_PRESENT_OWN if is_own else chosen)
        self.meaning.setText(objective_class(chosen).meaning + (f" {_RELOAD}" if is_own else ""))

    def _choose_objective(self, objective: str) -> None:
        if objective == _ANOTHER_OWN:
            self._show_objective()  # which stays until the function is loaded
            choose_own_objective(self, self.workspace)
        if objective not in OBJECTIVES:
            return
        target = self.target.value() if "target_rate" in OBJECTIVES[objective].reads else None
        self.workspace.document.edit("Objective", solver={"objective": objective, "target_rate": target})
