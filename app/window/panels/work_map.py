"""The mouse and the keys on the main map: selecting, drawing a closure and placing a point."""

import shapely
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QToolTip

from app.operations.routing.snapping import reaching_blocks
from app.operations.routing.steering import add_closure, set_end, set_start
from app.window.kit.text import plain_tooltip
from app.window.kit.theme import theme, translucent
from app.window.map import MapWidget
from app.window.map.layers import pen
from app.window.map.widget import is_drag
from app.window.panels.block_table import describe_block
from app.window.state.session import Session
from app.window.state.view_state import Tool
from solver.arrays import XY

Modifier = Qt.KeyboardModifier
LEFT = Qt.MouseButton.LeftButton
CLOSURE_REACH_PX = 8
SNAP_M = 8.0


class WorkMap(MapWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._state = session, session.view
        self._gesture: Tool | None = None
        self._trace: list[XY] = []
        """On the ground, so that the map can be zoomed in mid-gesture."""
        self._pressed = self._mouse = QPointF()
        self.setMouseTracking(True)
        self._state.mode_changed.connect(self._take_up_tool)
        self._take_up_tool()

    def can_carry(self, pixel: QPointF) -> bool:
        """A drag from a selected block carries the selection. Over a whole territory it still pans."""
        state = self._state
        selecting = state.tool in (Tool.POINT, Tool.RECTANGLE, Tool.LASSO)
        return selecting and not state.picked and self.block_at(pixel) in state.keys

    def closure_at(self, pixel: QPointF) -> int | None:
        point, reach = shapely.Point(self.view.to_ground(pixel)), CLOSURE_REACH_PX / self.view.scale
        closures = self._session.project.closures.items()
        return next((number for number, closure in closures if closure.shape.dwithin(point, reach)), None)

    def let_go(self) -> None:
        super().let_go()
        self._drop_gesture()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            key = self.block_at(QPointF(event.pos()))
            text = plain_tooltip(describe_block(self._session, key)) if key else ""
            QToolTip.showText(event.globalPos(), text, self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != LEFT:
            super().mousePressEvent(event)
            return
        tool = self._state.tool
        if tool is Tool.POINT and event.modifiers() & (Modifier.ShiftModifier | Modifier.ControlModifier):
            tool = Tool.RECTANGLE
        self._gesture = tool
        self._pressed = self._mouse = event.position()
        here = self.view.to_ground(event.position())
        self._trace = [*self._trace, here] if tool is Tool.CLOSURE else [here]
        if tool in (Tool.POINT, Tool.START, Tool.END):
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._mouse = event.position()
        if self._gesture is Tool.LASSO:
            self._trace.append(self.view.to_ground(self._mouse))
        if self._gesture in (Tool.RECTANGLE, Tool.LASSO, Tool.CLOSURE):
            self.update()
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        panned = self.is_panning
        super().mouseReleaseEvent(event)
        if event.button() != LEFT or self._gesture is None:
            return
        self._mouse = event.position()
        if self._gesture is Tool.CLOSURE:
            if is_drag(self._pressed, self._mouse):
                self._trace.append(self.view.to_ground(self._mouse))
                self._finish_closure()
            return
        if self._gesture in (Tool.RECTANGLE, Tool.LASSO) and self._has_swept():
            self._select_within(shapely.make_valid(shapely.Polygon(self._outline())), event.modifiers())
        elif not panned:
            self._click(event)
        self._drop_gesture()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        work = self._session.project.work.get(self.block_at(event.position()) or "")
        if self._gesture is Tool.CLOSURE:
            self._finish_closure()
        elif work and event.button() == LEFT and not event.modifiers() and self._state.tool is Tool.POINT:
            self._state.select(self._session.project.members[work.assignment])
        else:
            self.mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._gesture is Tool.CLOSURE and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish_closure()
        else:
            super().keyPressEvent(event)

    def paint_over(self, painter: QPainter) -> None:
        if self._gesture is Tool.CLOSURE:
            painter.setPen(pen(theme().danger, 4))
            painter.drawPolyline([*map(self.view.to_pixel, self._trace), self._mouse])
        elif self._gesture in (Tool.RECTANGLE, Tool.LASSO):
            painter.setPen(pen(theme().accent, 1.5, Qt.PenStyle.DashLine))
            painter.setBrush(translucent(theme().accent, 0.15))
            painter.drawPolygon([self.view.to_pixel(point) for point in self._outline()])

    def _take_up_tool(self) -> None:
        self._drop_gesture()
        self.setCursor(
            Qt.CursorShape.ArrowCursor if self._state.tool is Tool.POINT else Qt.CursorShape.CrossCursor
        )

    def _drop_gesture(self) -> None:
        self._gesture, self._trace = None, []
        self.update()

    def _outline(self) -> list[XY]:
        if self._gesture is Tool.LASSO:
            return self._trace
        (x0, y0), (x1, y1) = self._trace[0], self.view.to_ground(self._mouse)
        return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]

    def _has_swept(self) -> bool:
        outline = self._outline()
        return len(outline) > 2 and any(
            is_drag(self._pressed, self.view.to_pixel(point)) for point in outline
        )

    def _select_within(self, region: shapely.Geometry, modifiers: Modifier) -> None:
        """Takes the blocks whose middle is inside, as one that is only grazed is seldom meant."""
        keys = set(self.blocks_within(region))
        if (
            modifiers & Modifier.ControlModifier
            and keys & self._session.project.work.keys() <= self._state.keys
        ):
            self._state.select(self._state.keys - keys)
        elif modifiers & (Modifier.ShiftModifier | Modifier.ControlModifier):
            self._state.select(self._state.keys | keys)
        else:
            self._state.select(keys)

    def _click(self, event: QMouseEvent) -> None:
        state = self._state
        if self._gesture in (Tool.START, Tool.END):
            place = set_start if self._gesture is Tool.START else set_end
            if state.focus is not None:
                self._session.apply(place, state.focus, self.view.to_ground(event.position()))
            state.set_tool(Tool.POINT)
            return
        keys = set(filter(None, [self.block_at(event.position())]))
        adding = event.modifiers() & (Modifier.ShiftModifier | Modifier.ControlModifier)
        state.select(state.keys ^ keys if adding else keys)

    def _finish_closure(self) -> None:
        if len(self._trace) > 1:
            reach_m = max(SNAP_M, CLOSURE_REACH_PX / self.view.scale)
            line = reaching_blocks(self._session.project.town, self._trace, reach_m)
            self._state.set_tool(Tool.POINT)
            self._session.apply(add_closure, line)
