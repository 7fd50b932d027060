"""Reads a PDF as a viewer does, knowing nothing of how it was made."""

from ctypes import c_float, c_int
from dataclasses import dataclass
from functools import cached_property

import pypdfium2 as pdfium
import shapely
import zxingcpp

PRINTERS_MARGIN_PT = 28


@dataclass(frozen=True)
class Label:
    text: str
    size: float
    ink: shapely.Polygon


class Page:
    def __init__(self, page):
        self._page, self._text = page, page.get_textpage()
        self.size = page.get_size()

    @cached_property
    def text(self):
        return " ".join(self._text.get_text_bounded().split())

    @cached_property
    def labels(self):
        pieces = self._page.get_objects([pdfium.raw.FPDF_PAGEOBJ_TEXT], textpage=self._text)
        labels = (
            Label(piece.extract().strip(), piece.get_font_size(), shapely.Polygon(piece.get_quad_points()))
            for piece in pieces
        )
        return [label for label in labels if label.text]

    @property
    def words(self):
        return [label.text for label in self.labels]

    @property
    def pictures(self):
        return list(self._page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]))

    @property
    def filled_shapes(self):
        """The polygons that are filled and have no outline."""
        raw, shapes = pdfium.raw, []
        for path in self._page.get_objects([raw.FPDF_PAGEOBJ_PATH]):
            filled, stroked, x, y = c_int(), c_int(), c_float(), c_float()
            raw.FPDFPath_GetDrawMode(path, filled, stroked)
            if filled.value and not stroked.value and (count := raw.FPDFPath_CountSegments(path)) > 3:
                read = (
                    raw.FPDFPathSegment_GetPoint(raw.FPDFPath_GetPathSegment(path, n), x, y)
                    for n in range(count)
                )
                matrix = path.get_matrix()
                shapes.append(shapely.Polygon([matrix.on_point(x.value, y.value) for _ in read]))
        return shapes

    def pixels(self, dpi=72, **options):
        return self._page.render(scale=dpi / 72, **options).to_numpy().copy()

    def barcodes(self, dpi=200):
        """From top to bottom, after a photocopier has made every dot black or white."""
        copy = (self.pixels(dpi, grayscale=True) > 128).astype("uint8") * 255
        found = zxingcpp.read_barcodes(copy, text_mode=zxingcpp.TextMode.Plain)
        return [code.text for code in sorted(found, key=lambda code: code.position.top_left.y)]

    def faults(self):
        """Text that is too small, off the printable area, cut short, unprintable or on other text."""
        width, height = self.size
        printable = shapely.box(0, 0, width, height).buffer(-PRINTERS_MARGIN_PT)
        labels = self.labels
        found = [f"small: {label.text}" for label in labels if label.size < 7]
        found += [f"outside: {label.text}" for label in labels if not printable.contains(label.ink)]
        found += [f"cut: {label.text}" for label in labels if {"…", "\ufffd"} & set(label.text)]
        inks = shapely.buffer([label.ink for label in labels], -0.3, join_style="mitre")
        pairs = shapely.STRtree(inks).query(inks, predicate="intersects").T
        return found + [f"overlap: {labels[a].text} / {labels[b].text}" for a, b in pairs if a < b]


class Pdf:
    def __init__(self, source):
        self._document = pdfium.PdfDocument(source if isinstance(source, bytes) else source.read_bytes())
        self.pages = [Page(page) for page in self._document]

    @cached_property
    def text(self):
        return " ".join(page.text for page in self.pages)

    def titled(self, title):
        return [page for page in self.pages if any(word.startswith(title) for word in page.words[:4])]

    def bookmarks(self, level=0):
        """Each title with the number of its page."""
        marks = (mark for mark in self._document.get_toc() if mark.level == level)
        return [(mark.get_title(), mark.get_dest().get_index() + 1) for mark in marks]

    def faults(self):
        return [f"page {n}: {fault}" for n, page in enumerate(self.pages, 1) for fault in page.faults()]
