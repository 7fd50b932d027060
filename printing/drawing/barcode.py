"""A sheet's folio, or a unit's key, as text and as a code that a hand scanner reads."""

from itertools import groupby
from typing import Any

from reportlab.graphics.barcode.code128 import Code128
from reportlab.graphics.barcode.qrencoder import QRCode, QRErrorCorrectLevel

from printing.drawing.lettering import Style
from printing.drawing.paper import Box
from printing.drawing.pen import BLACK, Pen
from solver.messages import Message, msg

WIDEST_MODULE, NARROWEST_MODULE = 1.08, 0.72
"""Points. A photocopier closes the gaps of anything finer."""
QUIET_MODULES = 10
FOLIO_WIDTH = 110 * WIDEST_MODULE
"""Ten digits take 90 modules. At 200 dpi each is three whole dots."""
_QR_QUIET_MODULES = 4
LONGEST_QR_BYTES = 100
KEY = Style(8.5)


def folio_caption(folio: str) -> Message:
    return msg("Folio {number}", number=folio)


def draw_folio_bars(pen: Pen, box: Box, folio: str) -> None:
    """Draw a folio as Code 128, with its quiet zones inside the box."""
    widths = _code128(folio)
    module = min(WIDEST_MODULE, box.width / (sum(widths) + 2 * QUIET_MODULES))
    pen.bars(Box.around(box.centre, sum(widths) * module, box.height), widths)


def barcode_height(key: str, room: float) -> float:
    """Give the height that `draw_barcode` needs for a key, which is more for a QR code."""
    return 28.0 if _bars_that_fit(key, room) else 48.0


def _bars_that_fit(key: str, room: float) -> list[int]:
    widths = _code128(key) if key.isascii() and key.isprintable() else []
    return widths if room / (sum(widths) + QUIET_MODULES) >= NARROWEST_MODULE else []


def draw_barcode(pen: Pen, box: Box, key: str) -> None:
    """Code 128, or a QR code for a key that is too long for it or has letters that it lacks."""
    if widths := _bars_that_fit(key, box.width):
        module = min(WIDEST_MODULE, box.width / (sum(widths) + QUIET_MODULES))
        bars, text = box.take_right(max(sum(widths) * module, 100))[0].take_top(box.height - 12)
        first = bars.centre[0] - sum(widths) * module / 2
        pen.bars(Box(first, bars.bottom, first + sum(widths) * module, bars.top), widths)
        pen.cell(text, key, KEY, align="centre")
        return
    square, text = box.take_right(box.height)
    if len(key.encode()) <= LONGEST_QR_BYTES:
        _draw_qr(pen, square, key)
    pen.cell(text, key, KEY, align="right")


def _code128(key: str) -> list[int]:
    """The widths of bars and gaps by turns, in modules."""
    code: Any = Code128(key)
    code.validate()
    code.encode()
    return [ord(letter) - ord("a") + 1 for letter in code.decompose().lower()]


def _draw_qr(pen: Pen, box: Box, key: str) -> None:
    code: Any = QRCode(None, QRErrorCorrectLevel.L)
    code.addData(key)
    code.make()
    module = box.width / (code.getModuleCount() + 2 * _QR_QUIET_MODULES)
    box = box.inset(module * _QR_QUIET_MODULES)
    for index, row in enumerate(code.modules):
        x, y = box.left, box.top - index * module
        for dark, run in groupby(map(bool, row)):
            length = len(list(run)) * module
            if dark:
                pen.box(Box(x, y - module, x + length, y), fill=BLACK)
            x += length
