"""An open project on the screen: the map, the tables and the commands that act on them."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSplitter, QTabWidget, QToolButton, QWidget

from app.window.commands.blocks import BlockCommands
from app.window.commands.editing import EditCommands
from app.window.commands.ground import GroundCommands
from app.window.commands.output import OutputCommands
from app.window.commands.program import ProgramCommands
from app.window.commands.routes import RouteCommands
from app.window.commands.schedule import ScheduleCommands
from app.window.commands.team import TeamCommands
from app.window.commands.viewing import ViewCommands
from app.window.ground.detours import DetourNotice
from app.window.kit.layouts import FLUSH, horizontal, vertical
from app.window.kit.text import plain_label, tr
from app.window.panels.block_table import BlockTable
from app.window.panels.carrier import Carrier
from app.window.panels.directions_list import DirectionsList
from app.window.panels.history_table import HistoryTable
from app.window.panels.map_panel import MapPanel
from app.window.panels.notices import EndNotice, Notices
from app.window.panels.route_heading import RouteHeading
from app.window.panels.search import SearchBox
from app.window.panels.status import StatusLine
from app.window.panels.work_table import WorkTable
from app.window.state.preferences import Preferences
from app.window.state.session import Session

LEAST_HEIGHT_PX = 200
"""Of the map and the tables. Notices must not push the window off a small screen."""
LARGEST_SIDE_SHARE = 0.54
"""Of the window's width, until the user moves the divider."""


class Workspace(QWidget):
    def __init__(
        self, session: Session, program: ProgramCommands, preferences: Preferences, width: int
    ) -> None:
        super().__init__()
        self.session, self._preferences = session, preferences
        self.map_panel = MapPanel(session)
        self.map = self.map_panel.map
        self.work_table = WorkTable(session)
        self.block_table = BlockTable(session)
        self.directions = DirectionsList(session)
        self.history = HistoryTable(session)
        self.search = SearchBox(session)
        self.status = StatusLine(session)
        self.output = OutputCommands(session, self)
        self.editing = EditCommands(session, self)
        self.viewing = ViewCommands(session, self, self.map_panel)
        self.team = TeamCommands(session, self)
        self.blocks = BlockCommands(session, self)
        self.routes = RouteCommands(session, self)
        self.ground = GroundCommands(session, self, self.map)
        self.schedule = ScheduleCommands(session, self)
        self.find_action = self.editing.add(
            tr("Find"), self.search.take_focus, keys="Ctrl+F", picture="search"
        )
        self.heading = RouteHeading(session, [self.routes.earlier, self.routes.later, self.routes.free_order])
        self.notices = Notices(
            session,
            importing=program.importing,
            sharing=self.team.share_out,
            solving=self.routes.solve,
            reprinting=self.output.print_changed,
        )
        self.map_panel.add_buttons(list(self.viewing.tools.values()))
        self.map_panel.add_buttons([self.viewing.zoom_in, self.viewing.zoom_out, self.viewing.zoom_all])
        self.work_table.doubleClicked.connect(self.team.edit_picked)
        self.block_table.doubleClicked.connect(self.blocks.details.trigger)
        # The shortcuts then act on what was found, and not on the text in the box.
        self.search.found.connect(self.map.setFocus)
        self._lay_out(width)
        self.carrier = Carrier(session, self, self.map, self.block_table, self.work_table)

    def remember_layout(self) -> None:
        for name, splitter in self._splitters.items():
            self._preferences.remember_layout(name, splitter.saveState())

    def _lay_out(self, width: int) -> None:
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.block_table, tr("Blocks"))
        self.tabs.addTab(self.directions, tr("Directions"))
        self.tabs.addTab(self.history, tr("History"))
        team_heading = _heading(tr("Work left"), [self.team.add_pollster, self.team.pollster_out])
        side = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        side.addWidget(_stacked(team_heading, self.work_table))
        side.addWidget(_stacked(self.heading, self.tabs))
        side.setSizes([300, 330])
        across = QSplitter(childrenCollapsible=False)
        across.setMinimumHeight(LEAST_HEIGHT_PX)
        across.addWidget(self.map_panel)
        across.addWidget(side)
        across.setStretchFactor(0, 1)
        side_px = min(self.work_table.sizeHint().width(), round(width * LARGEST_SIDE_SHARE))
        across.setSizes([width - side_px, side_px])
        self._splitters = {"across": across, "side": side}
        for name, splitter in self._splitters.items():
            splitter.restoreState(self._preferences.layout(name))
        column = vertical(self, spacing=0, margins=FLUSH)
        self.notices.add(DetourNotice(self.session))
        self.ending = EndNotice(self.session, self.schedule.end)
        self.notices.add(self.ending)
        column.addWidget(self.notices)
        column.addWidget(across, 1)


def _heading(title: str, actions: list[QAction]) -> QWidget:
    heading = QWidget()
    row = horizontal(heading, spacing=2, margins=(8, 2, 4, 2))
    row.addWidget(plain_label(title, role="heading"), 1)
    for action in actions:
        button = QToolButton(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setDefaultAction(action)
        row.addWidget(button)
    return heading


def _stacked(top: QWidget, rest: QWidget) -> QWidget:
    stack = QWidget()
    column = vertical(stack, spacing=0, margins=FLUSH)
    column.addWidget(top)
    column.addWidget(rest, 1)
    return stack
