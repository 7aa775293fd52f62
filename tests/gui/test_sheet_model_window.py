"""A toy sheet model, named in `MODELS` alone, in the real window."""

from oracle import scene
from toy_model import MirroredModel

from fcapa_model import radiated_power, solve
from fcapa_model.physics.models import MODELS


def test_a_model_needs_one_line(open_window, monkeypatch):
    monkeypatch.setitem(MODELS, "mirrored", MirroredModel())
    small = {"size_x_m": 0.25, "size_z_m": 0.25, "control_points": 4, "morph_range_wavelengths": 0.4}
    app = open_window(scene(2, **small))
    group = app.group("Model and objective")
    assert not group.resistance.isEnabled()
    app.choose(group.model, "mirrored")
    result = app.solved()
    assert result.arpu == solve(scene(2, model="mirrored", **small)).arpu
    assert group.model.currentText() == MirroredModel.title and "nothing goes" in group.model.toolTip()
    assert group.resistance.isEnabled() and group.summary(app.scenario).startswith("Mirrored, 2 Ω, ")
    app.until(lambda: app.workspace.slow.radiated == radiated_power(result))
    table = app.analysis("Compare").table
    app.until(lambda: app.workspace.slow.rows)
    assert table.item(0, 1).text() == f"{result.arpu:.2f}"
    panel = app.analysis("Pattern")
    app.until(lambda: "No back lobe" in panel.readout.text())
