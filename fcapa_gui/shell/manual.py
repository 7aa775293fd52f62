"""The pages of `docs`, in a window of their own. They are installed with the program."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from PySide6.QtCore import QEvent, QLoggingCategory, QSignalBlocker, QSize, Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QImageReader,
    QKeySequence,
    QPalette,
    QShortcut,
    QTextCursor,
    QTextDocument,
    QTextDocumentFragment,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from fcapa_model import InputError
from fcapa_model.files.disk import read_text

from ..assets import ASSETS, DOCS
from ..widgets.basics import button, column, note, row

_FIRST_PAGES = ("guide", "files", "command-line", "python", "own-algorithm", "method", "studies")
"""In this order. Any other page follows them."""
_PICTURE_WIDTH, _DRAWING_WIDTH = 700, 520
_STYLE = """
    p, li {{ line-height: 125% }}
    h2, h3 {{ margin-top: 22px }}
    a {{ color: {link} }}
    pre {{ background-color: {shade}; white-space: pre-wrap }}
    table {{ border-collapse: collapse; margin: 6px 0 }}
    th, td {{ border: 1px solid {rule}; padding: 4px 8px }}
    th {{ background-color: {shade}; text-align: left }}
"""


def page_html(markdown: str) -> str:
    """With the anchors that GitHub gives to headings, which the pages link to."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(markdown)
    for token, inside in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", re.sub(r"[^\w\- ]", "", inside.content.lower()).replace(" ", "-"))
        elif token.type in ("td_open", "th_open") and inside.children and inside.children[0].type == "image":
            inside.children[0].attrSet("width", _PICTURE_WIDTH // 2 - 20)
        elif token.type == "paragraph_open" and inside.content.startswith("!["):
            token.attrSet("style", "line-height: 100%")  # or a picture's line would be a quarter higher
    for token in tokens:
        if token.type in ("fence", "code_block"):
            token.content = token.content.rstrip()  # Qt would show the last line's end as a line
    return str(parser.renderer.render(tokens, parser.options, {}))


class _Browser(QTextBrowser):
    def doSetSource(self, url: QUrl | str, kind: Any = None) -> None:
        """By its name, Qt would take a page for Markdown still."""
        super().doSetSource(url, QTextDocument.ResourceType.HtmlResource)

    def loadResource(self, kind: int, url: QUrl | str) -> Any:
        name = QUrl(url).path()
        if name.endswith(".md"):
            try:
                return page_html(read_text(DOCS / Path(name).name))
            except InputError as error:
                return page_html(f"The manual is incomplete; install FCAPA Studio again.\n\n    {error}")
        return self._picture(
            ASSETS / Path(name).name if "assets/" in name else DOCS / "pictures" / Path(name).name
        )

    def _picture(self, path: Path) -> QImage:
        reader, ratio = QImageReader(str(path)), self.devicePixelRatioF()
        width = _DRAWING_WIDTH if path.suffix == ".svg" else min(reader.size().width(), _PICTURE_WIDTH)
        reader.setScaledSize(
            reader.size().scaled(QSize(width, 10_000) * ratio, Qt.AspectRatioMode.KeepAspectRatio)
        )
        image = reader.read()
        image.setDevicePixelRatio(ratio)
        return image


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("FCAPA Studio manual")
        # Matplotlib writes a space as a path without points, and Qt would complain of each one.
        QLoggingCategory.setFilterRules("qt.svg.warning=false")
        others = sorted(path.stem for path in DOCS.glob("*.md") if path.stem not in _FIRST_PAGES)
        self._names = [f"{stem}.md" for stem in (*_FIRST_PAGES, *others)]
        self.contents, self.browser = QListWidget(), _Browser(openLinks=False)
        self.contents.addItems([_title(DOCS / name) for name in self._names])
        self.contents.setSpacing(2)
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 24)
        self.contents.currentRowChanged.connect(lambda line: self.browser.setSource(QUrl(self._names[line])))
        self.browser.document().setDocumentMargin(16)
        self.browser.anchorClicked.connect(self._follow)
        self.browser.sourceChanged.connect(self._mark_page)
        self.search = QLineEdit(placeholderText="Find in the manual", clearButtonEnabled=True)
        self.outcome = note(wrap=False)
        self.search.returnPressed.connect(self._find)
        self.search.textChanged.connect(self.outcome.clear)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        back = button("Back", "The page before.", self.browser.backward)
        back.setAutoDefault(False)
        back.setEnabled(False)
        self.browser.backwardAvailable.connect(back.setEnabled)
        right = column(
            row(back, self.search, self.outcome, stretch=self.search), self.browser, stretch=self.browser
        )
        self.setLayout(row(self.contents, right, margin=8))
        self.resize(self.contents.width() + _PICTURE_WIDTH + 90, 640)
        self._restyle()
        self.contents.setCurrentRow(0)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.layout():
            self._restyle()
            self.browser.reload()

    def _restyle(self) -> None:
        role = QPalette.ColorRole
        link, shade = (self.palette().color(one).name() for one in (role.Link, role.AlternateBase))
        self.browser.document().setDefaultStyleSheet(_STYLE.format(link=link, shade=shade, rule="#60808890"))

    def _follow(self, url: QUrl) -> None:
        if url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
        else:
            self.browser.setSource(url)

    def _mark_page(self, url: QUrl) -> None:
        self.outcome.clear()
        if url.fileName() in self._names:
            with QSignalBlocker(self.contents):
                self.contents.setCurrentRow(self._names.index(url.fileName()))

    def _find(self) -> None:
        """The next place, on this page or on those after it, round to this one again."""
        text, line = self.search.text(), self.contents.currentRow()
        if not text or self.browser.find(text):
            return
        for name in self._names[line + 1 :] + self._names[: line + 1]:
            page = QTextDocumentFragment.fromHtml(self.browser.loadResource(0, name)).toPlainText()
            if text.casefold() in page.casefold():
                self.browser.setSource(QUrl(name))
                self.browser.moveCursor(QTextCursor.MoveOperation.Start)
                self.browser.find(text)
                return
        self.outcome.setText("Not found")


def _title(path: Path) -> str:
    try:
        return read_text(path).partition("\n")[0].lstrip("# ").replace("`", "")
    except InputError:
        return path.stem
