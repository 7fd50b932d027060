"""Text as PDF operators.

Each document gives its fonts, and its letters beyond ASCII, codes of its own. So operators are made with
named slots for those, as in `Ju%(r 8 225)srez`, and serve any document in any process.
"""

import re
from functools import lru_cache
from typing import Any

from reportlab.pdfgen.canvas import Canvas

from printing.drawing.lettering import Style, font, printable, weighed

_NEEDS_A_SLOT = re.compile(r"[^ -~]|[()\\%]")
"""What is not ASCII, and what a PDF string or a slot would read as syntax."""


@lru_cache(maxsize=8192)
def showing(text: str, style: Style) -> str:
    """The operators that show a line, with their slots still open."""
    # ReportLab's text objects took a fifth of a packet's time, and it has no public way round them.
    return f"{style.grey:g} g " + " ".join([_run(*run, style.size) for run in weighed(text, style.bold)])


@lru_cache(maxsize=8192)
def _run(text: str, bold: bool, size: float) -> str:
    slot = f"%({'b' if bold else 'r'} {size:g}"
    text = printable(text).replace("\N{NO-BREAK SPACE}", " ")
    return f"{slot})s ({_NEEDS_A_SLOT.sub(lambda letter: f'{slot} {ord(letter[0])})s', text)}) Tj"


class Slots(dict[str, str]):
    """What fills the slots in one document: `operators % slots`. A font has its letters in subsets of 256."""

    def __init__(self, canvas: Canvas) -> None:
        self._document: Any = canvas._doc  # type: ignore[attr-defined]

    def __missing__(self, slot: str) -> str:
        weight, size, *letter = slot.split()
        face = font(weight == "b")

        def choose(subset: int) -> str:
            return f"{face.getSubsetInternalName(subset, self._document)} {size} Tf"

        if letter:
            ((subset, code),) = face.splitString(chr(int(letter[0])), self._document)
            shown = f"\\{code[0]:03o}"
            self[slot] = f") Tj {choose(subset)} ({shown}) Tj {choose(0)} (" if subset else shown
        else:
            face.splitString("", self._document)
            self[slot] = choose(0)
        return self[slot]
