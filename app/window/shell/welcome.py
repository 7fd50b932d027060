"""The first screen."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from app.languages import LANGUAGE_NAMES
from app.window.commands.program import ProgramCommands
from app.window.kit.layouts import horizontal, vertical
from app.window.kit.text import language, plain_caption, plain_label, plain_tooltip, tr
from app.window.kit.theme import application_icon, icon, theme
from app.window.shell.projects import Projects

WIDTH_PX = 840
RECENT_SHOWN = 5


class Tile(QPushButton):
    """A large button that says what it is for."""

    def __init__(self, action: QAction, picture: str, title: str, about: str) -> None:
        super().__init__(autoDefault=True)
        self.setAccessibleName(title)
        self.setAccessibleDescription(about)
        self.setProperty("role", "tile")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        column = vertical(self, spacing=8, margins=(18, 18, 18, 14))
        column.addWidget(QLabel(pixmap=icon(picture, theme().accent).pixmap(32)))
        column.addWidget(plain_label(title, role="title"))
        column.addWidget(plain_label(about, wrap=True, role="muted"))
        column.addStretch()
        self.clicked.connect(action.trigger)

    def sizeHint(self) -> QSize:
        return QSize(WIDTH_PX // 3, 112 + 4 * self.fontMetrics().lineSpacing())


class Welcome(QWidget):
    def __init__(self, projects: Projects, commands: ProgramCommands) -> None:
        super().__init__()
        self._projects = projects
        self.importing = Tile(
            commands.importing,
            "import",
            tr("Import blocks"),
            tr("Start from INEGI's zip, a shapefile or another map file. You can also drop it here."),
        )
        self.open = Tile(
            commands.open,
            "open",
            tr("Open a project"),
            tr("Go on with a project on this computer or on a USB stick."),
        )
        self.demo = Tile(
            commands.demo,
            "demo",
            tr("Try the demo town"),
            tr("A made-up town with its pollsters, to try everything without risk."),
        )
        tiles = horizontal(spacing=14)
        for tile in (self.importing, self.open, self.demo):
            tiles.addWidget(tile, 1)
        page = QWidget(maximumWidth=WIDTH_PX)
        column = vertical(page, spacing=22)
        column.addStretch(2)
        column.addLayout(self._masthead(commands))
        column.addLayout(tiles)
        column.addLayout(self._recent())
        column.addStretch(3)
        centred = QHBoxLayout(self)
        centred.addStretch()
        centred.addWidget(page, 1)
        centred.addStretch()

    def _masthead(self, commands: ProgramCommands) -> QHBoxLayout:
        words = vertical(spacing=0)
        words.addWidget(plain_label("Recorrido", role="masthead"))
        words.addWidget(plain_label(tr("Routes and sheets for census field work"), role="muted"))
        row = horizontal(spacing=14)
        row.addWidget(QLabel(pixmap=application_icon().pixmap(60)))
        row.addLayout(words, 1)
        row.addWidget(_link(tr("Coordinator's guide"), commands.guide))
        for code, name in LANGUAGE_NAMES.items():
            if code != language().code:
                row.addWidget(_link(name, commands.languages[code]))
        return row

    def _recent(self) -> QVBoxLayout:
        column = vertical(spacing=2)
        self.recent = []
        paths = self._projects.preferences.recent_projects[:RECENT_SHOWN]
        if paths:
            column.addWidget(plain_label(tr("Recent projects"), role="heading"))
        for path in paths:
            name = self.fontMetrics().elidedText(path.stem, Qt.TextElideMode.ElideRight, WIDTH_PX // 2)
            button = _link(name)
            button.setToolTip(plain_tooltip(str(path)))
            button.clicked.connect(lambda _=False, path=path: self._projects.open(path))
            folder = plain_label(str(path.parent), role="muted")
            folder.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            row = horizontal(spacing=10)
            row.addWidget(button)
            row.addWidget(folder, 1)
            column.addLayout(row)
            self.recent.append(button)
        return column


def _link(text: str, action: QAction | None = None) -> QPushButton:
    button = QPushButton(plain_caption(text), flat=True, autoDefault=True)
    button.setProperty("role", "link")
    button.setCursor(Qt.CursorShape.PointingHandCursor)
    if action is not None:
        button.clicked.connect(action.trigger)
    return button
