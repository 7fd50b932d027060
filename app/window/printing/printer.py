"""Sending a PDF's pages to a printer of the system."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from PySide6.QtCore import QRectF, QSizeF, Qt, qInstallMessageHandler
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog, QWidget

from app.window.kit.alerts import show_error
from app.window.printing.pages import Pages
from printing.job import Layout
from solver.errors import CancelledError, RecorridoError
from solver.messages import msg
from solver.progress import Progress

DPI = 300
"""Three dots to a barcode's finest bar."""

_DIALOG_NEEDS_A_PRINTER = sys.platform == "win32"
"""With none installed, Windows' dialog returns without showing. Qt's own offers to print to a file."""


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


def choose_printer(parent: QWidget, printer: QPrinter, then: Callable[[QPrinter], None]) -> None:
    """Lets the user set `printer` up in the system's dialog, and goes on if they accept."""
    if _DIALOG_NEEDS_A_PRINTER and not _is_on_paper(printer):
        advice = msg(
            "This computer has no printer installed. Add one in Windows' settings, "
            "or save the sheets as PDF and print them on another computer."
        )
        show_error(parent, RecorridoError(advice))
        return
    chooser = QPrintDialog(printer, parent)
    chooser.finished.connect(lambda accepted: then(printer) if accepted else None)
    chooser.finished.connect(chooser.deleteLater)
    # PySide hides the plain `open` behind QPrintDialog's own.
    QDialog.open(chooser)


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
    sent = 0
    with _print_engine_failures() as failures:
        try:
            painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
            for index in sequence:
                progress.report(msg("Sending to the printer"), sent, len(sequence))
                if failures or (sent and not printer.newPage()):
                    raise PrinterError
                _paint(painter, printer, pages.image(index, DPI / 72, upright=True))
                sent += 1
        except BaseException as error:
            # Neither Windows' engine nor CUPS' can take pages back.
            if not printer.abort() and sent and _is_on_paper(printer) and isinstance(error, CancelledError):
                raise RecorridoError(
                    msg(
                        "Printing was cancelled, but the printer already has the first pages ({sent} of "
                        "{total}). Cancel them at the printer or throw them away: "
                        "they do not count as printed.",
                        sent=sent,
                        total=len(sequence),
                    )
                ) from error
            raise
        finally:
            ended = painter.end()
    if failures or not ended or printer.printerState() is QPrinter.PrinterState.Error:
        raise PrinterError
    return len(wanted) == len(pages)


def _is_on_paper(printer: QPrinter) -> bool:
    return printer.outputFormat() is QPrinter.OutputFormat.NativeFormat


@contextmanager
def _print_engine_failures() -> Iterator[list[str]]:
    """When Windows refuses a page or the job's end, Qt's engine logs a warning and reports success."""
    failures: list[str] = []

    def listen(_: object, __: object, text: str) -> None:
        if "PrintEngine" in text and "failed" in text:
            failures.append(text)

    earlier = qInstallMessageHandler(listen)
    try:
        yield failures
    finally:
        qInstallMessageHandler(earlier)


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
