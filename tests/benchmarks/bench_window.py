"""The window's first picture and its frames while dragging, against bare windows of the same size.

Each measurement runs in a process of its own, ours and the bare one in turn.
"""

import json
import math
import os
import statistics
import subprocess
import sys
import time

from report import finish, report

SIZE = (1280, 720)
FRAMES = 80
ROUNDS = 5
OURS = ("opening scene", "8 users, stretch ≤ 1.2")


def bare(with_plot):
    import numpy as np
    import pyvista
    from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget
    from pyvistaqt import QtInteractor

    application, window = QApplication([]), QWidget()
    layout, view = QVBoxLayout(window), QtInteractor(window, auto_update=False)
    layout.addWidget(view, 2)
    if with_plot:
        import pyqtgraph

        layout.addWidget(plot := pyqtgraph.PlotWidget(), 1)
        plot.plot([1, 2, 3])
    x, z = np.meshgrid(*[np.linspace(-1, 1, 96)] * 2)
    mesh = pyvista.StructuredGrid(x, x * x + z * z, z)
    mesh["values"] = mesh.points[:, 1]
    view.add_mesh(mesh)
    window.resize(*SIZE)
    window.show()

    def move(frame):
        mesh.points[:, 1] = (mesh.points[:, 0] ** 2 + mesh.points[:, 2] ** 2) * (
            0.8 + 0.2 * math.sin(frame / 5)
        )
        mesh["values"][:] = mesh.points[:, 1]
        view.update()

    move.window = window
    return application, view, move


def ours(kind):
    from fcapa_gui import launch
    from fcapa_gui.shell import preflight

    assert not preflight.missing_packages() and not preflight.display_problem()
    with launch.fast_imports():
        from PySide6.QtCore import QPoint, Qt
        from PySide6.QtTest import QTest

        from fcapa_gui.assets import START
        from fcapa_gui.shell.application import make_application
        from fcapa_gui.shell.window import MainWindow
        from fcapa_model import default_scenario, load_scenario

    if kind == OURS[0]:
        scenario = load_scenario(START)
    elif kind == OURS[1]:
        scenario = default_scenario().replace(aperture={"max_stretch": 1.2})
    else:
        from bench_problems import scene

        scenario = scene(kind, 0)
    application, window = make_application(), MainWindow(scenario)
    window.resize(*SIZE)
    window.show()
    window.begin()
    stage, start = window.scene.stage, []

    def move(frame):
        if not start:
            start.append(QPoint(*stage.world.camera.project(stage.world.positions[0]).round().astype(int)))
            QTest.mousePress(stage.layer, Qt.MouseButton.LeftButton, pos=start[0])
        QTest.mouseMove(
            stage.layer, start[0] + QPoint(round(40 * math.cos(frame / 5)), round(20 * math.sin(frame / 5)))
        )
        move.surfaces.add(window.workspace.playback.shown)

    move.surfaces = set()
    return application, stage.plotter, move


def measure(kind, started):
    if kind.startswith("bare"):
        application, view, move = bare(with_plot=kind == "bare window")
    else:
        application, view, move = ours(kind)
    swaps = []
    view.frameSwapped.connect(lambda: swaps.append(time.time()))

    def next_frame():
        seen = len(swaps)
        while len(swaps) == seen:
            application.processEvents()

    next_frame()
    figures = {"first": swaps[0] - started}
    if kind != "bare window":
        while time.time() < swaps[0] + 3:
            application.processEvents()
            time.sleep(0.005)
        ends = []
        for frame in range(10 + FRAMES):
            move(frame)
            next_frame()
            ends.append(time.time())
        figures["frame"] = (ends[-1] - ends[-1 - FRAMES]) / FRAMES
        figures["fresh"] = len(getattr(move, "surfaces", ())) / (10 + FRAMES)
    print(json.dumps(figures), flush=True)
    os._exit(0)


def in_new_process(kind):
    return json.loads(subprocess.check_output([sys.executable, __file__, kind, str(time.time())]))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(sys.argv[1], float(sys.argv[2]))
    runs = {kind: [] for kind in (*OURS, "bare surface", "bare window")}
    for _ in range(ROUNDS):
        for kind, figures in runs.items():
            figures.append(in_new_process(kind))

    def median(kind, key):
        return statistics.median(figures[key] for figures in runs[kind])

    report("bare surface: frame", 1000 * median("bare surface", "frame"), "ms")
    for kind in OURS:
        ratio = median(kind, "frame") / median("bare surface", "frame")
        report(f"{kind}: frame while dragging ÷ bare", ratio, "×", at_most=1.5)
        report(f"{kind}: frames with a new surface", 100 * median(kind, "fresh"), "%", at_least=90)
    report("bare window: first picture", median("bare window", "first"), "s")
    report(
        "first picture ÷ bare", median(OURS[0], "first") / median("bare window", "first"), "×", at_most=1.5
    )
    finish()
