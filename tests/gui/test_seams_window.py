"""A toy objective and a toy limit in the real window."""

from oracle import scene
from toys import DepthLimit, FirstUser, depth_cm

from fcapa_model.beamforming.catalogue import OBJECTIVES
from fcapa_model.geometry.limits import LIMITS


def test_an_objective_needs_one_line(open_window, monkeypatch):
    monkeypatch.setitem(OBJECTIVES, "first", FirstUser)
    app = open_window(scene(2, control_points=4))
    group = app.group("Model and objective")
    app.choose(group.objective, "first")
    rate = f"{app.solved().rates[0]:.2f}"
    assert group.objective.currentText() == FirstUser.title and group.meaning.text() == FirstUser.meaning
    assert (app.headline.score.caption.text(), app.headline.score.value.text()) == (
        FirstUser.metric.name,
        rate,
    )
    assert app.window.scene.plots.arpu.table[0][1] == "first_rate" and not group.target.isEnabled()
    table = app.analysis("Compare").table
    app.until(lambda: app.workspace.slow.rows)
    assert (table.horizontalHeaderItem(1).text(), table.item(0, 1).text()) == ("First rate", rate)


def test_a_limit_needs_one_line(open_window, monkeypatch):
    monkeypatch.setitem(LIMITS, "max_stretch", DepthLimit)
    app = open_window(scene(2, control_points=4))
    check, box = app.group("Material limits").rows["max_stretch"]
    assert (check.text(), box.value()) == ("Limit the depth", DepthLimit.usual)
    box.setValue(3.45)
    assert 3.3 < depth_cm(app.solved()) < 3.455
    assert app.window.sidebar.limits.summary(app.scenario) == "Depth ≤ 3.45"
    box.setValue(0.5)
    assert "Depth limit: must be at least 1" in app.banner
