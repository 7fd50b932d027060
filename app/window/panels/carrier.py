"""Dragging the selected blocks: to a name, to reassign them, or along their list, to reorder them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QFrame, QHBoxLayout, QWidget

from app.operations.routing.ordering import dropped_on, walking_order
from app.operations.routing.steering import set_hand_order
from app.window.kit.text import plain_label, tr, trn
from app.window.map.widget import is_drag
from app.window.panels.block_table import BlockTable
from app.window.panels.card import Card
from app.window.panels.work_map import WorkMap
from app.window.panels.work_table import WorkTable
from app.window.state.reassigning import give_blocks
from app.window.state.session import Session

EDGE_PX = 14
"""Held this near the top or the bottom of a table, the drag scrolls it."""
SCROLL_INTERVAL_MS = 90


class Carrier(QObject):
    def __init__(
        self, session: Session, owner: QWidget, chart: WorkMap, blocks: BlockTable, work: WorkTable
    ) -> None:
        super().__init__(owner)
        self._session, self._owner, self._map, self._blocks, self._work = session, owner, chart, blocks, work
        self._pressed_at: QPointF | None = None
        self._carrying = False
        self._mouse = QPoint()
        self.label = plain_label()
        self._tag = Card()
        self._tag.setParent(owner)
        self._tag.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        QHBoxLayout(self._tag).addWidget(self.label)
        self._tag.hide()
        self._marker = QFrame(owner)
        self._marker.hide()
        self._marker.setProperty("role", "target")
        self._marker.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._scroller = QTimer(self, interval=SCROLL_INTERVAL_MS)
        self._scroller.timeout.connect(self._scroll)
        for source in (chart, blocks, blocks.viewport()):
            source.installEventFilter(self)

    def eventFilter(self, source: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            return self._follow_mouse(source, event)
        if isinstance(event, QKeyEvent) and self._carrying and event.key() == Qt.Key.Key_Escape:
            event.accept()  # Keeps the key from the shortcut that clears the selection.
            if event.type() == QEvent.Type.KeyPress:
                self._put_down()
            return True
        return False

    def _follow_mouse(self, source: QObject, event: QMouseEvent) -> bool:
        kind, self._mouse = event.type(), event.globalPosition().toPoint()
        if kind == QEvent.Type.MouseButtonPress and not self._carrying:
            plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
            self._pressed_at = event.position() if plain and self._can_lift(source, event) else None
        elif kind == QEvent.Type.MouseMove and self._pressed_at is not None:
            if not self._carrying and is_drag(self._pressed_at, event.position()):
                self._lift()
            if self._carrying:
                self._show_tag()
            return True
        elif kind == QEvent.Type.MouseButtonRelease:
            carried = self._carrying
            self._put_down()
            if carried and (drop := self._target()[1]):
                drop()
            return carried
        return False

    def _can_lift(self, source: QObject, event: QMouseEvent) -> bool:
        if source is self._map:
            return self._map.can_carry(event.position())
        return self._blocks.row_under(self._mouse) is not None

    def _lift(self) -> None:
        self._carrying = True
        self._map.let_go()
        self._scroller.start()
        QApplication.setOverrideCursor(Qt.CursorShape.ClosedHandCursor)

    def _put_down(self) -> None:
        if self._carrying:
            QApplication.restoreOverrideCursor()
        self._carrying, self._pressed_at = False, None
        self._scroller.stop()
        self._tag.hide()
        self._marker.hide()

    def _target(self) -> tuple[str, Callable[[], object] | None]:
        """What dropping here would do, in words and in deed."""
        session, view = self._session, self._session.view
        count = len(view.keys)
        if (holder := self._work.row_under(self._mouse)) is not None:
            name = session.overview.name(holder)
            words = trn("Give {n} block to {name}", "Give {n} blocks to {name}", count, name=name)
            return words, partial(give_blocks, session, view.keys, holder)
        if (key := self._blocks.row_under(self._mouse)) is not None and view.focus is not None:
            order = walking_order(session.project, view.focus)
            if (moved := dropped_on(order, view.keys, key)) != order:
                words = tr("Move to place {place} of the route", place=order.index(key) + 1)
                return words, partial(session.apply, set_hand_order, view.focus, moved)
        return trn(
            "Drop {n} block on a name in the table", "Drop {n} blocks on a name in the table", count
        ), None

    def _show_tag(self) -> None:
        words, drop = self._target()
        self.label.setText(words)
        self._tag.adjustSize()
        spot = self._owner.mapFromGlobal(self._mouse) + QPoint(14, 16)
        self._tag.move(min(spot.x(), self._owner.width() - self._tag.width()), spot.y())
        self._marker.setVisible(drop is not None)
        for table in (self._work, self._blocks):
            if box := table.row_box(self._mouse):
                self._marker.setGeometry(box.translated(table.viewport().mapTo(self._owner, QPoint())))
        self._marker.raise_()
        self._tag.show()
        self._tag.raise_()

    def _scroll(self) -> None:
        for table in (self._work, self._blocks):
            area, bar = table.viewport().rect(), table.verticalScrollBar()
            point = table.viewport().mapFromGlobal(self._mouse)
            if area.contains(point):
                bar.setValue(bar.value() + (point.y() > area.bottom() - EDGE_PX) - (point.y() < EDGE_PX))
        self._show_tag()
