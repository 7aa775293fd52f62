"""2,000 random edits in the real window: memory must stay flat, and the count of actors constant."""

import gc
import random
import time

import psutil
from report import finish, report

from fcapa_gui.panels.scene_page import ANALYSES
from fcapa_gui.shell.application import make_application
from fcapa_gui.shell.window import MainWindow
from fcapa_gui.state.playback import State
from fcapa_gui.views.colouring import COLOURINGS
from fcapa_model import default_scenario, random_users

EDITS, WARM_UP = 2000, 500


def edit(window, dice):
    workspace, document = window.workspace, window.workspace.document
    user = dice.randrange(len(document.scenario.users))
    place = random_users(1, dice.getrandbits(30))[0].position_m
    dice.choice(
        [
            lambda: document.edit("", users=document.users_with(user, position_m=place)),
            lambda: (
                document.preview(users=document.users_with(user, position_m=place)),
                document.commit(""),
            ),
            lambda: document.edit("", users=random_users(dice.randint(1, 12), dice.getrandbits(30))),
            lambda: document.edit("", aperture={"morph_range_wavelengths": dice.uniform(0, 6)}),
            lambda: document.edit("", aperture={"control_points": dice.randint(4, 10)}),
            lambda: document.edit("", aperture={"shape": dice.choice(["flat", "saddle", "paraboloid"])}),
            lambda: document.edit("", radio={"power_a2": 10 ** dice.uniform(-3, 1)}),
            lambda: document.edit("", radio={"frequency_hz": dice.uniform(1e9, 5e9)}),
            lambda: document.edit("", solver={"method": dice.choice(["joint", "paper"])}),
            document.undo_stack.undo,
        ]
    )()
    if dice.random() < 0.1:
        workspace.choose(colouring=dice.choice(list(COLOURINGS)), selected=user)
        workspace.choose(elements=dice.choice(["", "", "mimo"]))
        window.show_analysis(dice.choice(list(ANALYSES)))


if __name__ == "__main__":
    application, window, dice = make_application(), MainWindow(default_scenario()), random.Random(0)
    window.resize(1280, 720)
    window.show()
    window.workspace.playback.solve()
    problems, actors, memory = [], set(), {}
    window.workspace.problem.connect(problems.append)
    for number in range(1, EDITS + 1):
        edit(window, dice)
        application.processEvents()
        while number % 3 == 0 and window.workspace.playback.state not in (State.SOLVED, State.FAILED):
            time.sleep(0.002)
            application.processEvents()
        actors.add(sum(one.GetViewProps().GetNumberOfItems() for one in window.scene.stage.plotter.renderers))
        if number in (WARM_UP, EDITS):
            gc.collect()
            memory[number] = psutil.Process().memory_info().rss / 2**20
    window.close_unasked()
    report(f"memory after {WARM_UP} edits", memory[WARM_UP], "MB")
    report(f"memory after {EDITS} edits ÷ that", memory[EDITS] / memory[WARM_UP], "×", at_most=1.05)
    report("different counts of actors", len(actors), at_most=1)
    report("errors shown", len(problems), at_most=0)
    finish()
