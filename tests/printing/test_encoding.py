from io import BytesIO

import pypdfium2 as pdfium
import pytest
from reportlab.pdfgen.canvas import Canvas

from printing.drawing.lettering import Style, font, stress
from printing.drawing.pen import Pen, Recorder

LETTERS = "".join(chr(code) for code in range(0xC0, 0x250) if code in font(False).face.charToGlyph)
TEXTS = ["100% (a) \\101 )Tj( %s %(r 8)s", "Ñ" + stress("ñ%") + "á", LETTERS]


def drawn(draw):
    stream = BytesIO()
    canvas = Canvas(stream, pagesize=(3000, 50))
    draw(Pen(canvas))
    canvas.save()
    return pdfium.PdfDocument(stream.getvalue())[0].get_textpage().get_text_range()


@pytest.mark.parametrize("text", TEXTS, ids=["syntax", "two weights", "more letters than a subset holds"])
@pytest.mark.parametrize("degrees", [0, 0.2])
def test_text_reads_back_as_it_was_written_and_the_same_from_a_recording(text, degrees):
    def write(pen):
        pen.text((5, 20), text, Style(8), degrees=degrees)

    recorder = Recorder()
    write(recorder)
    assert drawn(write) == drawn(recorder.recording()) == "".join(filter(str.isprintable, text))
