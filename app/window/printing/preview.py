"""The pages of one packet, one under another, drawn as they come into view."""

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from app.operations.printing.run import PrintOptions, PrintRun
from app.window.kit.background import Task, start_task
from app.window.kit.text import plain_label, say, tr
from app.window.kit.theme import icon, theme
from app.window.printing.pages import Pages
from storage.project.records import Project

GAP_PX = 12
SCROLL_STEP_PX = 30
ZOOM_STEP = 1.3
LARGEST_ZOOM = ZOOM_STEP**6


class PageView(QAbstractScrollArea):
    moved = Signal()

    def __init__(self) -> None:
        super().__init__(verticalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.pages: Pages | None = None
        self.placeholder = ""
        self.zoom = 1.0
        """At 1, a whole page shows."""
        self._places: list[QRectF] = []
        self._images: dict[int, QImage] = {}
        for bar in (self.verticalScrollBar(), self.horizontalScrollBar()):
            bar.setSingleStep(SCROLL_STEP_PX)
            bar.valueChanged.connect(self.moved)

    def show_pages(self, pages: Pages | None, placeholder: str = "") -> None:
        self.pages, self.placeholder = pages, placeholder
        self._arrange()
        self.verticalScrollBar().setValue(0)

    @property
    def current(self) -> int:
        """The page in the middle of the view."""
        middle = self.verticalScrollBar().value() + self.viewport().height() / 2
        return max(sum(place.top() <= middle for place in self._places) - 1, 0)

    def turn(self, pages: int) -> None:
        if self._places:
            place = self._places[min(max(self.current + pages, 0), len(self._places) - 1)]
            spare = max((self.viewport().height() - place.height()) / 2, GAP_PX)
            self.verticalScrollBar().setValue(round(place.top() - spare))

    def magnify(self, factor: float) -> None:
        self.zoom = min(max(self.zoom * factor, 1.0), LARGEST_ZOOM)
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.magnify(ZOOM_STEP ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        view = self.viewport().rect()
        scrolled = QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value())
        seen = QRectF(view).translated(scrolled)
        self._images = {
            index: self._images.get(index) or self._image(index)
            for index, place in enumerate(self._places)
            if place.intersects(seen)
        }
        with QPainter(self.viewport()) as painter:
            painter.fillRect(view, QColor(theme().border if self.pages else theme().base))
            for index, image in self._images.items():
                painter.drawImage((self._places[index].topLeft() - scrolled).toPoint(), image)
            if not self.pages:
                painter.setPen(QColor(theme().muted))
                centred = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(view.adjusted(40, 0, -40, 0), centred, self.placeholder)

    def _image(self, index: int) -> QImage:
        assert self.pages is not None
        ratio = self.devicePixelRatioF()
        width = round(ratio * self._places[index].width())
        scale = width / self.pages.sizes[index].width()
        # PDFium sets small letters on whole pixels, which runs words together.
        image = self.pages.image(index, 2 * scale if scale < 1.5 else scale)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def _arrange(self) -> None:
        sizes = self.pages.sizes if self.pages else []
        room = self.maximumViewportSize()
        widest = max((size.width() for size in sizes), default=1)
        tallest = max((size.height() for size in sizes), default=1)
        fitting = min((room.width() - 2 * GAP_PX) / widest, (room.height() - 2 * GAP_PX) / tallest)
        scale = self.zoom * max(fitting, 0.1)
        width = max(widest * scale + 2 * GAP_PX, room.width())
        top = float(GAP_PX)
        self._places, self._images = [], {}
        for size in sizes:
            self._places.append(QRectF(QPointF((width - size.width() * scale) / 2, top), size * scale))
            top += size.height() * scale + GAP_PX
        view = self.viewport()
        for bar, whole, seen in (
            (self.horizontalScrollBar(), width, view.width()),
            (self.verticalScrollBar(), top, view.height()),
        ):
            # What was in the middle of the view stays there.
            middle = (bar.value() + bar.pageStep() / 2) / (bar.maximum() + bar.pageStep())
            at_the_top = bar is self.verticalScrollBar() and bar.value() == 0
            bar.setPageStep(seen)
            bar.setRange(0, max(int(whole) - seen, 0))
            bar.setValue(0 if at_the_top else round(middle * whole - seen / 2))
        view.update()
        self.moved.emit()


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._drawing: Task | None = None
        self._subject: object = None
        self.view = PageView()
        self.position = plain_label(role="muted")
        self.previous = _button("up", tr("Previous page"))
        self.next = _button("down", tr("Next page"))
        self.smaller = _button("minus", tr("Zoom out"))
        self.larger = _button("plus", tr("Zoom in"))
        self.previous.clicked.connect(lambda: self.view.turn(-1))
        self.next.clicked.connect(lambda: self.view.turn(1))
        self.smaller.clicked.connect(lambda: self.view.magnify(1 / ZOOM_STEP))
        self.larger.clicked.connect(lambda: self.view.magnify(ZOOM_STEP))
        self.view.moved.connect(self._refresh)
        bar = QHBoxLayout()
        bar.addWidget(plain_label(tr("Preview"), role="heading"), 1)
        for widget in (self.position, self.previous, self.next, self.smaller, self.larger):
            bar.addWidget(widget)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(bar)
        column.addWidget(self.view, 1)

    def show_sheets(self, project: Project, options: PrintOptions) -> None:
        """Draws them in the background, unless they show already."""
        run = PrintRun(project, options)
        solutions = [project.solutions.get(number) for number in options.assignments or ()]
        subject = options, run.assignments, project.solutions if run.overview else solutions
        if subject == self._subject:
            return
        self.stop()
        self._subject = subject
        if run:
            self.view.show_pages(None, tr("Drawing the sheets") + "…")
            self._drawing = start_task(self, lambda progress: Pages(run.pdf(progress)), self.view.show_pages)
        elif run.warnings:
            self.view.show_pages(None, say(run.warnings[0]))
        else:
            self.view.show_pages(None, tr("Choose a row to see its sheets."))

    def stop(self) -> None:
        if self._drawing is not None:
            self._drawing.abandon()

    def _refresh(self) -> None:
        view, total = self.view, len(self.view.pages or ())
        number = view.current + 1
        self.position.setText(tr("Page {number} of {total}", number=number, total=total) if total else "")
        self.previous.setEnabled(number > 1)
        self.next.setEnabled(number < total)
        self.smaller.setEnabled(total > 0 and view.zoom > 1)
        self.larger.setEnabled(total > 0 and view.zoom < LARGEST_ZOOM)


def _button(picture: str, name: str) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setIcon(icon(picture))
    button.setToolTip(name)
    button.setAccessibleName(name)
    return button
