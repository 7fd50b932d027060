"""The mouse and the keys on the main map: selecting, drawing lines and placing points."""

import shapely
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication, QToolTip

from app.operations.routing.snapping import reaching_blocks, snapped
from app.operations.routing.steering import add_closure, set_end, set_start
from app.operations.schedule.flags import flags_of
from app.window.kit.text import plain_tooltip, say
from app.window.kit.theme import theme, translucent
from app.window.map import MapWidget
from app.window.map.layers import pen
from app.window.map.widget import is_drag
from app.window.panels.block_table import describe_block
from app.window.state.session import Session
from app.window.state.view_state import Colouring, Tool
from solver.arrays import XY

Modifier = Qt.KeyboardModifier
LEFT = Qt.MouseButton.LeftButton
CLOSURE_REACH_PX = 8
SNAP_M = 8.0

_SNAP_PX = 9
_LINE_TOOLS = (Tool.CLOSURE, Tool.SPLIT, Tool.NEW_BLOCK, Tool.NEW_STREET, Tool.CROSSING)
_PLACING_TOOLS = (Tool.START, Tool.END, Tool.NAME_STREET, Tool.BARRIER)
_SWEEPING_TOOLS = (Tool.RECTANGLE, Tool.LASSO, Tool.BRING_IN)
_SNAPS_TO = {Tool.SPLIT: "blocks", Tool.NEW_BLOCK: "blocks", Tool.NEW_STREET: "streets"}


class WorkMap(MapWidget):
    sketched = Signal(object, object)
    """A `Tool` that changes the ground, and the points that were drawn or clicked with it."""
    swept = Signal(object)
    """The keys that were clicked or swept with `Tool.BRING_IN`."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._state = session, session.view
        self._gesture: Tool | None = None
        self._trace: list[XY] = []
        """On the ground, so that the map can be zoomed in mid-gesture."""
        self._pressed = self._mouse = QPointF(-1, -1)
        self.setMouseTracking(True)
        self._state.mode_changed.connect(self._take_up_tool)
        self._take_up_tool()

    @property
    def reach_m(self) -> float:
        """How far from a line a click still hits it."""
        return CLOSURE_REACH_PX / self.view.scale

    def can_carry(self, pixel: QPointF) -> bool:
        """A drag from a selected block carries the selection. Over a whole territory it still pans."""
        state = self._state
        selecting = state.tool in (Tool.POINT, Tool.RECTANGLE, Tool.LASSO)
        return selecting and not state.picked and self.block_at(pixel) in state.keys

    def closure_at(self, pixel: QPointF) -> int | None:
        point, reach = shapely.Point(self.view.to_ground(pixel)), self.reach_m
        closures = self._session.project.closures.items()
        return next((number for number, closure in closures if closure.shape.dwithin(point, reach)), None)

    def let_go(self) -> None:
        super().let_go()
        self._drop_gesture()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            key = self.block_at(QPointF(event.pos()))
            text = plain_tooltip(self._describe(key)) if key else ""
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
        if self._closes_outline():
            self._finish_line()
            return
        self._trace = [*self._trace, self._here()] if tool in _LINE_TOOLS else [self._here()]
        if tool is Tool.POINT or tool in _PLACING_TOOLS:
            super().mousePressEvent(event)
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._mouse = event.position()
        if self._gesture is Tool.LASSO:
            self._trace.append(self.view.to_ground(self._mouse))
        if self._gesture in _SWEEPING_TOOLS or self._state.tool in _LINE_TOOLS:
            self.update()
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        panned = self.is_panning
        super().mouseReleaseEvent(event)
        if event.button() != LEFT or self._gesture is None:
            return
        self._mouse = event.position()
        if self._gesture in _LINE_TOOLS:
            if is_drag(self._pressed, self._mouse):
                self._trace.append(self._here())
                # A hand that slips while clicking out a long line must not end it.
                if len(self._trace) == 2 and self._gesture is not Tool.NEW_BLOCK:
                    self._finish_line()
            return
        if self._gesture in _SWEEPING_TOOLS and self._has_swept():
            self._select_within(shapely.make_valid(shapely.Polygon(self._outline())), event.modifiers())
        elif not panned:
            self._click(event)
        self._drop_gesture()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        work = self._session.project.work.get(self.block_at(event.position()) or "")
        if self._gesture in _LINE_TOOLS:
            self._finish_line()
        elif self._state.tool is Tool.BARRIER:
            return  # The first click switched it already.
        elif work and event.button() == LEFT and not event.modifiers() and self._state.tool is Tool.POINT:
            self._state.select(self._session.project.members[work.assignment])
        else:
            self.mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._gesture in _LINE_TOOLS and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish_line()
        elif self._gesture in _LINE_TOOLS and event.key() == Qt.Key.Key_Backspace:
            self._trace = self._trace[:-1]
            self.update()
        else:
            super().keyPressEvent(event)

    def paint_over(self, painter: QPainter) -> None:
        if self._state.tool in _LINE_TOOLS:
            self._paint_line(painter)
        elif self._gesture in _SWEEPING_TOOLS:
            painter.setPen(pen(theme().accent, 1.5, Qt.PenStyle.DashLine))
            painter.setBrush(translucent(theme().accent, 0.15))
            painter.drawPolygon([self.view.to_pixel(point) for point in self._outline()])

    def _paint_line(self, painter: QPainter) -> None:
        tool = self._state.tool
        pixels = [self.view.to_pixel(point) for point in (*self._trace, self._here())]
        painter.setPen(pen(theme().danger, 4) if tool is Tool.CLOSURE else pen(theme().accent, 2.5))
        painter.setBrush(translucent(theme().accent, 0.2))
        if tool is Tool.NEW_BLOCK:
            painter.drawPolygon(pixels)
        else:
            painter.drawPolyline(pixels)
        if tool in _SNAPS_TO:
            painter.setBrush(translucent(theme().base, 1))
            for pixel in pixels if self.underMouse() else pixels[:-1]:
                painter.drawEllipse(pixel, 4, 4)

    def _describe(self, key: str) -> str:
        flag = flags_of(self._session.project).get(key) if self._state.colouring is Colouring.FLAGS else None
        return describe_block(self._session, key) + (f"\n{say(flag.detail)}" if flag else "")

    def _here(self) -> XY:
        """The ground under the mouse, snapped unless Shift is held."""
        point, layer = self.view.to_ground(self._mouse), _SNAPS_TO.get(self._state.tool)
        if layer is None or QApplication.keyboardModifiers() & Modifier.ShiftModifier:
            return point
        return snapped(getattr(self.scene.town, layer), point, _SNAP_PX / self.view.scale)

    def _closes_outline(self) -> bool:
        if self._gesture is not Tool.NEW_BLOCK or len(self._trace) < 3:
            return False
        return not is_drag(self.view.to_pixel(self._trace[0]), self._mouse)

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
        if self._gesture is Tool.BRING_IN:
            self.swept.emit(keys)
        elif (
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
        if self._gesture in _PLACING_TOOLS:
            self.sketched.emit(self._gesture, [self.view.to_ground(event.position())])
            return
        keys = set(filter(None, [self.block_at(event.position())]))
        if self._gesture is Tool.BRING_IN:
            self.swept.emit(keys)
            return
        adding = event.modifiers() & (Modifier.ShiftModifier | Modifier.ControlModifier)
        state.select(state.keys ^ keys if adding else keys)

    def _finish_line(self) -> None:
        tool, points = self._gesture, self._trace
        if tool is not Tool.CLOSURE:
            self._drop_gesture()
            self.sketched.emit(tool, points)
        elif len(points) > 1:
            line = reaching_blocks(self._session.project.town, points, max(SNAP_M, self.reach_m))
            self._state.set_tool(Tool.POINT)
            self._session.apply(add_closure, line)
