"""The coordinator's guide, shown offline from its Markdown."""

import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextBlock, QTextBlockFormat, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QDialog,
    QListWidget,
    QListWidgetItem,
    QSplitter,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from app.window.kit.text import language, tr
from solver.errors import InputError
from solver.messages import msg

FOLDERS = (Path(__file__).parents[2] / "guide", Path(__file__).parents[3] / "docs")
"""An installed copy has the first, and a checkout the second."""
PICTURE_WIDTH_PX = 720


def find_guide() -> Path:
    for folder in FOLDERS:
        if (path := folder / f"guide.{language().code}.md").is_file():
            return path
    raise InputError(msg("The guide is missing from this copy of Recorrido."))


class GuidePage(QTextBrowser):
    """Follows links to its own headings and to no other place."""

    def __init__(self, path: Path) -> None:
        super().__init__(openLinks=False, openExternalLinks=False)
        self._folder = path.parent
        self.document().setDocumentMargin(24)
        self.setMarkdown(path.read_text(encoding="utf-8"))
        document = self.document()
        blocks = [document.findBlockByNumber(number) for number in range(document.blockCount())]
        self.headings = [block for block in blocks if block.blockFormat().headingLevel()]
        for block in blocks:
            _space_out(block)
        self.anchorClicked.connect(self._follow)

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        url = QUrl(name)
        if kind != QTextDocument.ResourceType.ImageResource.value or not url.isRelative():
            return QImage()
        picture = QImage(str(self._folder / url.path()))
        if picture.width() > PICTURE_WIDTH_PX:
            width = round(PICTURE_WIDTH_PX * self.devicePixelRatio())
            picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(self.devicePixelRatio())
        return picture

    def scroll_to(self, heading: QTextBlock) -> None:
        top = self.document().documentLayout().blockBoundingRect(heading).top()
        self.verticalScrollBar().setValue(round(top) - 12)

    def _follow(self, link: QUrl) -> None:
        for heading in self.headings:
            if re.sub(r"[^\w\- ]", "", heading.text().lower()).replace(" ", "-") == link.fragment():
                self.scroll_to(heading)


def _space_out(block: QTextBlock) -> None:
    spacing = QTextBlockFormat()
    spacing.setTopMargin(22 if block.blockFormat().headingLevel() > 1 else 4)
    spacing.setBottomMargin(3 if block.textList() else 8)
    QTextCursor(block).mergeBlockFormat(spacing)


class GuideWindow(QDialog):
    """Not modal, so that it can be read beside the work."""

    def __init__(self, path: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Coordinator's guide"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(1060, 640)
        self.page = GuidePage(path)
        self._chapters = [block for block in self.page.headings if block.blockFormat().headingLevel() <= 2]
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.setSpacing(3)
        self.contents.addItems([heading.text() for heading in self._chapters])
        self.contents.itemClicked.connect(self._show_chapter)
        self.contents.currentItemChanged.connect(self._show_chapter)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.contents)
        splitter.addWidget(self.page)
        splitter.setSizes([230, 810])
        splitter.setStretchFactor(1, 1)
        QVBoxLayout(self).addWidget(splitter)

    def _show_chapter(self, item: QListWidgetItem) -> None:
        self.page.scroll_to(self._chapters[self.contents.row(item)])
