"""Tables that leave the window, the manual, pins that follow their users, and what the window remembers."""

import csv
import re
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from fcapa_gui.assets import DOCS
from fcapa_gui.panels.user_model import WEIGHT
from fcapa_gui.shell.manual import Manual, page_html
from fcapa_gui.state.differences import differences
from fcapa_gui.widgets.prompts import ask_to_open, ask_to_save
from fcapa_gui.widgets.table_exports import latex_table
from fcapa_model import default_scenario, random_users


def copied(app, table):
    app.until(app.window.isActiveWindow)
    table.setFocus()
    for key in (Qt.Key.Key_A, Qt.Key.Key_C):
        QTest.keyClick(table, key, Qt.KeyboardModifier.ControlModifier)
    return list(csv.reader(QApplication.clipboard().text().splitlines(), "excel-tab"))


def test_tables_copy_whole_and_the_users_paste_back(app, answers, tmp_path, result):
    app.document.edit("", users=app.document.users_with(1, name="=1+1"))
    before = app.solved().scenario
    header, *rows = copied(app, app.users.table)
    assert header[:3] == ["User", "Rate", "x (m)"] and rows[1][0] == "'=1+1"
    assert [float(row[1]) for row in rows] == result.rates.tolist()
    app.command("Reshuffle")
    app.command("Paste users")
    assert np.array_equal(app.scenario.positions_m, before.positions_m) and not app.banner
    assert app.scenario.user_names == before.user_names

    app.solved()
    app.command("Pin result")
    app.document.edit("", aperture={"morph_range_wavelengths": 0})
    now, table = app.solved(), app.analysis("Pinned").table
    cells = copied(app, table)
    assert len(cells) == table.rowCount() + 1 and cells[1][3] == f"{now.arpu - result.arpu:.2f}"
    _, latex, export = table.exports.commands
    answers.append(tmp_path / "a.csv")
    export.trigger()
    assert list(csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())) == cells
    latex.trigger()
    assert (
        f"Average rate per user (ARPU) & ${result.arpu:.2f}$ & ${now.arpu:.2f}$"
        in QApplication.clipboard().text()
    )


def test_latex_shows_any_name_as_text():
    rows = [("* Rigid", "−1.50"), ("\\input{a} 5% & $b_1$\n<i>", "2.5e-07"), ("ξ = 2λ", "1.20×")]
    assert latex_table(("Name", "A²"), rows).splitlines() == [
        r"\begin{tabular}{lr}",
        r"  \hline",
        r"  Name & A$^2$ \\",
        r"  \hline",
        r"  {}* Rigid & $-1.50$ \\",
        r"  \textbackslash{}input\{a\} 5\% \& \$b\_1\$ \textless{}i\textgreater{} & $2.5 \times 10^{-7}$ \\",
        r"  $\xi$ = 2$\lambda$ & 1.20$\times$ \\",
        r"  \hline",
        r"\end{tabular}",
    ]


def test_pins_follow_users_and_not_rows(app, result):
    rates = app.window.scene.plots.rates

    def marks():
        app.solved()
        return dict(zip(*rates.pinned.getData(), strict=True))

    app.document.edit("", aperture={"morph_range_wavelengths": 0}, users=app.scenario.users[:3])
    app.document.edit("", users=app.document.users_with(2, name="Ada"))
    first, second, ada = app.solved().rates
    app.command("Pin result")
    app.solved()
    app.drag_user(1, (12, 0))
    assert marks() == {1: first, 2: second, 3: ada} and "◆ pinned" in rates.plotItem.titleLabel.text
    app.document.edit("", users=app.scenario.users[1:])
    assert marks() == {1: second, 2: ada}
    QApplication.clipboard().setText("x,y,z\n1,20,0\n-2,25,1\n3,18,2")
    app.command("Paste users")
    assert marks() == {} and "pinned" not in rates.plotItem.titleLabel.text
    table = app.analysis("Pinned").table
    assert table.item(table.rowCount() - 1, 0).text() == "Jain's fairness"  # and no user after it
    app.window.show_scene()
    app.command("Undo")
    assert marks() == {1: second, 2: ada}
    QApplication.clipboard().setText("name,x,y,z\nAda,1,20,0\nBo,-2,25,1")
    app.command("Paste users")
    assert marks() == {1: ada}


def test_differences_are_in_the_windows_words():
    old = default_scenario()
    new = old.replace(radio={"frequency_hz": 28e9}, aperture={"max_slope": 0.9}, users=old.users[:2])
    assert differences(old, new) == ["Frequency 2.4 GHz → 28 GHz", "Slope limit none → 0.9", "Users"]
    assert differences(old, old.replace(solver={"objective": "max_min"})) == [
        "Objective “Largest sum of rates” → “Largest smallest rate”"
    ]


def test_the_weight_stays_in_view_beside_names_numbers_and_a_scroll_bar(open_window):
    app = open_window()
    table = app.users.table
    app.window.resize(1280, 720)
    for count in (3, 40):
        users = [dict(user) | {"name": f"Receiver {k}"} for k, user in enumerate(random_users(count, 1))]
        app.document.edit("", aperture={"morph_range_wavelengths": 0}, users=users)
        app.solved()
        assert table.columnViewportPosition(WEIGHT) + table.columnWidth(WEIGHT) <= table.viewport().width()
    assert table.verticalScrollBar().isVisible() and app.window.width() == 1280


def test_file_dialogs_start_in_the_last_folder_even_after_a_restart(open_window, tmp_path):
    folder, seen = tmp_path / "figures", []
    folder.mkdir()
    (folder / "a.csv").touch()

    def answer(name):
        dialog = QApplication.activeModalWidget()
        seen.append(Path(dialog.directory().absolutePath()))
        dialog.findChild(QLineEdit, "fileNameEdit").setText(name)
        dialog.accept()

    window = open_window().window
    QTimer.singleShot(0, lambda: answer(str(folder / "a.csv")))
    assert ask_to_open(window, "", "All files (*)") == folder / "a.csv"
    window.close()
    window = open_window().window
    QTimer.singleShot(0, lambda: answer("b.png"))
    assert ask_to_save(window, "", Path("view.png"), "Pictures") == folder / "b.png"
    assert seen[0] != folder == seen[1]


def test_the_manual_has_every_page_link_and_picture(open_window):
    app = open_window()
    app.command("Manual")
    manual = app.window.findChild(Manual)
    browser, pages = (
        manual.browser,
        {path.name: page_html(path.read_text("utf-8")) for path in DOCS.glob("*.md")},
    )
    assert manual.contents.count() == len(pages) and browser.toPlainText().startswith("User guide\n")
    for name, html in pages.items():
        for page, anchor in re.findall(r'href="(?!http)([^"#]*)#?([^"]*)"', html):
            assert (page or name) in pages and (not anchor or f'id="{anchor}"' in pages[page or name]), name
        for source in re.findall(r'<img src="([^"]*)"', html):
            assert browser.loadResource(QTextDocument.ResourceType.ImageResource, QUrl(source)).width() > 300
    browser.anchorClicked.emit(QUrl("command-line.md#fcapa-gui"))
    assert manual.contents.currentItem().text() == "Command line" and browser.verticalScrollBar().value() > 0
    app.type_into(manual.search, "make actors and plot items")
    assert browser.source().fileName() == "code.md" and browser.textCursor().selectedText().startswith("Make")
    app.type_into(manual.search, "no such words")
    assert manual.outcome.text() == "Not found" and manual.isVisible()
