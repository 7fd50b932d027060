"""Sending a PDF's pages to a printer of the system."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrinter

from app.window.printing.pages import Pages
from printing.job import Layout
from solver.errors import RecorridoError
from solver.messages import msg
from solver.progress import Progress

DPI = 300
"""Three dots to a barcode's finest bar."""


class PrinterError(RecorridoError):
    def __init__(self) -> None:
        super().__init__(
            msg(
                "The printer did not take the sheets. Check that it is on and connected, or save them as PDF."
            )
        )


def printer_for(layout: Layout, title: str) -> QPrinter:
    """The system's default printer, set up for the sheets."""
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(title)
    printer.setPageSize(QPageSize(QSizeF(*layout.paper.size), QPageSize.Unit.Point))
    printer.setPageOrientation(QPageLayout.Orientation.Portrait)
    printer.setColorMode(QPrinter.ColorMode.GrayScale)
    modes = QPrinter.DuplexMode
    printer.setDuplex(modes.DuplexLongSide if layout.two_sided else modes.DuplexNone)
    return printer


def send_to_printer(printer: QPrinter, pdf: bytes, progress: Progress) -> bool:
    """Returns whether every page was sent, as the user may have asked for only some."""
    pages = Pages(pdf)
    wanted = _wanted(printer, len(pages))
    sequence = _with_copies(printer, wanted)
    # The sheets have margins of their own.
    printer.setFullPage(True)
    painter = QPainter()
    if not painter.begin(printer):
        raise PrinterError
    try:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for done, index in enumerate(sequence):
            progress.report(msg("Sending to the printer"), done, len(sequence))
            if done and not printer.newPage():
                raise PrinterError
            _paint(painter, printer, pages.image(index, DPI / 72, upright=True))
    except BaseException:
        printer.abort()
        raise
    finally:
        ended = painter.end()
    if not ended or printer.printerState() is QPrinter.PrinterState.Error:
        raise PrinterError
    return len(wanted) == len(pages)


def _wanted(printer: QPrinter, count: int) -> list[int]:
    ranges = printer.pageRanges()
    everything = printer.printRange() is not QPrinter.PrintRange.PageRange or ranges.isEmpty()
    wanted = [index for index in range(count) if everything or ranges.contains(index + 1)]
    if not wanted:
        raise RecorridoError(msg("The sheets end at page {number}.", number=count))
    return wanted[::-1] if printer.pageOrder() is QPrinter.PageOrder.LastPageFirst else wanted


def _with_copies(printer: QPrinter, pages: Sequence[int]) -> list[int]:
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    return [*pages] * copies if printer.collateCopies() else [page for page in pages for _ in range(copies)]


def _paint(painter: QPainter, printer: QPrinter, image: QImage) -> None:
    """At its true size, or shrunk if the printer holds smaller paper."""
    paper = printer.paperRect(QPrinter.Unit.DevicePixel)
    true_size = QSizeF(image.size()) * (printer.resolution() / DPI)
    fitted = true_size.scaled(paper.size(), Qt.AspectRatioMode.KeepAspectRatio)
    place = QRectF(paper.topLeft(), min(true_size, fitted, key=QSizeF.width))
    place.moveCenter(paper.center())
    painter.drawImage(place, image)
