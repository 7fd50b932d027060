"""Where each command is found: the menu bar, the toolbar and the right-click menus."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMenuBar, QSizePolicy, QToolBar, QWidget

from app.operations.routing.steering import remove_closure
from app.window.commands.program import ProgramCommands
from app.window.kit.text import tr
from app.window.kit.tool_bar import FittingToolBar
from app.window.shell.workspace import Workspace

Group = Iterable[QAction | QMenu]
"""Groups stand apart by a line."""


def menu_bar(program: ProgramCommands, space: Workspace | None) -> QMenuBar:
    bar = QMenuBar()
    recent = QMenu(tr("Recent projects"), bar)
    recent.aboutToShow.connect(partial(program.list_recent, recent))
    opening: Group = [program.importing, program.new, program.open, recent, program.demo]
    looks = [
        _menu(bar, "Idioma / Language", program.languages.values()),
        _menu(bar, tr("Theme"), program.themes.values()),
    ]
    if space is None:
        menus = [_menu(bar, tr("&File"), opening, [program.quit]), _menu(bar, tr("&View"), looks)]
    else:
        output, editing, viewing = space.output, space.editing, space.viewing
        menus = [
            _menu(
                bar,
                tr("&File"),
                opening,
                [output.print, output.print_changed, output.export],
                [program.show_folder, program.save_as, program.restore],
                [program.close, program.quit],
            ),
            _menu(
                bar,
                tr("&Edit"),
                [editing.undo, editing.redo],
                [editing.select_all, editing.select_assignment, editing.select_none],
                [space.find_action],
            ),
            _menu(
                bar,
                tr("&View"),
                viewing.tools.values(),
                [viewing.zoom_in, viewing.zoom_out, viewing.zoom_all, viewing.zoom_selection],
                viewing.colourings.values(),
                looks,
            ),
            _menu(
                bar,
                tr("&Team"),
                [space.team.share_out, space.team.rebalance, space.team.import_roster],
                *_team(space),
            ),
            _menu(bar, tr("&Blocks"), *_blocks(space, bar)),
            _menu(bar, tr("&Routes"), *_routes(space)),
            _menu(
                bar,
                tr("&Progress"),
                [space.blocks.returns, space.schedule.take_in, space.schedule.lists],
                [space.schedule.report, space.schedule.calendar],
                [space.schedule.revisits, space.schedule.end],
            ),
        ]
    for menu in (*menus, _menu(bar, tr("&Help"), [program.guide, program.about])):
        bar.addMenu(menu)
    return bar


def tool_bar(program: ProgramCommands, space: Workspace) -> QToolBar:
    """From left to right, in the order of a coordinator's work."""
    bar = FittingToolBar()
    for group in (
        [program.importing, space.team.share_out, space.output.print],
        [space.blocks.returns, space.blocks.done, space.blocks.reassign, space.routes.draw_closure],
    ):
        bar.add_captioned(group)
        bar.addSeparator()
    bar.addActions([space.editing.undo, space.editing.redo])
    gap = QWidget()
    gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    bar.addWidget(gap)
    bar.addWidget(space.search)
    return bar


def add_context_menus(space: Workspace) -> None:
    team = [space.team.share_out, space.team.rebalance, space.output.print, space.routes.compare]
    _on_right_click(space.map, lambda menu, point: _on_map(space, menu, QPointF(point)))
    _on_right_click(space.block_table.viewport(), lambda menu, _: [*_blocks(space, menu), _order(space)])
    _on_right_click(space.work_table.viewport(), lambda *_: [team, *_team(space)])


def _team(space: Workspace) -> list[Group]:
    team = space.team
    return [
        [
            team.add_pollster,
            team.edit_pollster,
            team.pollster_away,
            team.pollster_out,
            team.pollster_back,
            team.remove_pollster,
        ],
        [team.create, team.edit_assignment, team.split, team.merge, team.delete],
    ]


def _blocks(space: Workspace, parent: QWidget) -> list[Group]:
    blocks = space.blocks
    takers = QMenu(tr("Reassign to"), parent)
    takers.aboutToShow.connect(partial(blocks.list_takers, takers))
    takers.addActions([blocks.reassign, blocks.unassign])
    return [
        [takers, blocks.lock],
        [blocks.done, blocks.done_up_to, blocks.revisit, blocks.pending],
        [blocks.details, blocks.name_sides, space.ground.menu(parent)],
    ]


def _routes(space: Workspace) -> list[Group]:
    routes = space.routes
    return [
        [routes.solve, routes.afresh, routes.settings, routes.compare],
        [routes.draw_closure, routes.closures],
        [routes.set_start, routes.set_end, routes.free_start, routes.free_end],
        _order(space),
    ]


def _order(space: Workspace) -> Group:
    routes = space.routes
    return [routes.first, routes.last, routes.earlier, routes.later, routes.free_order]


def _on_map(space: Workspace, menu: QMenu, pixel: QPointF) -> list[Group]:
    session, routes = space.session, space.routes
    if (closure := space.map.closure_at(pixel)) is not None:
        menu.addAction(tr("Open this street again"), partial(session.apply, remove_closure, closure))
        return []
    key = space.map.block_at(pixel)
    if key is not None and key in session.project.work and key not in session.view.keys:
        session.view.select([key])
    if not session.view.keys:
        return [
            space.ground.at(pixel, menu),
            [routes.draw_closure, space.editing.select_all, space.viewing.zoom_all],
        ]
    return [
        space.ground.at(pixel, menu),
        *_blocks(space, menu),
        [routes.first, routes.last, routes.set_start, routes.set_end],
        [space.editing.select_assignment, space.team.create],
    ]


def _on_right_click(widget: QWidget, groups: Callable[[QMenu, QPoint], list[Group]]) -> None:
    def show(point: QPoint) -> None:
        menu = QMenu(widget)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        usable = ([entry for entry in group if entry.isEnabled()] for group in groups(menu, point))
        _fill(menu, usable).popup(widget.mapToGlobal(point))

    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    widget.customContextMenuRequested.connect(show)


def _menu(parent: QWidget, title: str, *groups: Group) -> QMenu:
    return _fill(QMenu(title, parent), groups)


def _fill(menu: QMenu, groups: Iterable[Group]) -> QMenu:
    for group in groups:
        menu.addSeparator()
        for entry in group:
            menu.addAction(entry.menuAction() if isinstance(entry, QMenu) else entry)
    return menu
