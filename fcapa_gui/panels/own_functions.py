"""Asking for one of the user's Python functions, and making it the objective."""

from PySide6.QtWidgets import QWidget

from fcapa_model import InputError
from fcapa_model.own.functions import FunctionCopy, is_only_a_name, name_of
from fcapa_model.studies.running.function_files import FunctionFile, functions_in, load_objective

from ..state.setting_names import first_lines
from ..state.worker import JobHandle
from ..state.workspace import Workspace
from ..widgets import prompts


def ask_for_function(parent: QWidget, kind: str, argument: str, wanted: str = "") -> FunctionFile | None:
    """For a "scheme" or an "objective". It runs no code, and takes the `wanted` name without asking."""
    path = prompts.ask_to_open(parent, f"Choose the file of {wanted or f'your {kind}'}", "Python (*.py)")
    if path is None:
        return None
    if wanted:
        return FunctionFile(path, wanted)
    names = functions_in(path)
    if not names:
        raise InputError(f"{path}: has no function of one argument; write def my_{kind}({argument})")
    name = names[0] if len(names) == 1 else prompts.ask_which(parent, f"The {kind}'s function:", names)
    return None if name is None else FunctionFile(path, name)


def ask_for_missing_objective(parent: QWidget, workspace: Workspace) -> None:
    """A file holds only the function's name. No code runs unless the user then chooses a file."""
    objective = workspace.document.scenario.solver.objective
    if not is_only_a_name(objective):
        return
    name = name_of(objective)
    question = f"This scenario maximizes your function {name}, and holds no code. Where is that function?"
    if prompts.ask(parent, question, "Choose its file…", refusal="Later"):
        choose_own_objective(parent, workspace, name)


def choose_own_objective(parent: QWidget, workspace: Workspace, wanted: str = "") -> None:
    document = workspace.document

    def adopt(function: FunctionCopy) -> None:
        present = document.scenario.solver.objective
        if is_only_a_name(present) and name_of(present) == function.name:
            document.supply(function)
        elif present == before:  # or else another objective or another file was chosen meanwhile
            solver = {"objective": function, "target_rate": None}
            document.edit("Objective", solver=solver)

    def load(handle: JobHandle) -> None:
        assert source is not None
        handle.post(adopt, load_objective(source, handle.cancelled))

    before = document.scenario.solver.objective
    with workspace.reporting():
        if source := ask_for_function(parent, "objective", "links", wanted):
            workspace.loader.submit(
                load, lambda reason: workspace.problem.emit(first_lines(reason)),
                doing=f"Loading {source.function}", on_stop=workspace.mark_dirty,
            )  # fmt: skip
