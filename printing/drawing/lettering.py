"""The sheets' typeface, and measuring and wrapping text in it. Nothing here reads text as markup."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

FONTS = Path(__file__).parents[1] / "fonts"
SMALLEST_PT = 7.0
CAP_HEIGHT = 0.714
LEADING = 1.28
_STRESS = "\x0e"
"""Switches bold on and off. A control character, which `printable` keeps out of users' text."""


@cache
def font(bold: bool) -> TTFont:
    name = "NotoSans-Bold" if bold else "NotoSans-Regular"
    loaded = TTFont(name, str(FONTS / f"{name}.ttf"))
    registerFont(loaded)
    return loaded


class Style(NamedTuple):
    size: float
    bold: bool = False
    grey: float = 0.0

    @property
    def leading(self) -> float:
        return self.size * LEADING


def stress(text: str) -> str:
    """Marks text to be set in bold."""
    return f"{_STRESS}{text.replace(_STRESS, ' ')}{_STRESS}"


@lru_cache(maxsize=4096)
def printable(text: str) -> str:
    """Text on one line, with a visible mark for each character that the typeface lacks."""
    if text.isascii() and text.isprintable():
        return text
    known = font(False).face.charToGlyph
    letters = []
    for letter in unicodedata.normalize("NFC", text).replace("≈", "~"):
        category = unicodedata.category(letter)
        if category in ("Cc", "Zl", "Zp"):
            letters.append(" ")
        elif category != "Cf":
            letters.append(letter if ord(letter) in known else "\N{REPLACEMENT CHARACTER}")
    return "".join(letters)


def lacking_letters(texts: Iterable[str]) -> list[str]:
    """Those of some texts that would print with a mark in place of a letter, each once."""
    mark = "\N{REPLACEMENT CHARACTER}"
    return [text for text in dict.fromkeys(texts) if printable(text).count(mark) > text.count(mark)]


def runs(text: str, style: Style) -> list[tuple[str, TTFont]]:
    """The text's stretches of one weight."""
    parts = enumerate(text.split(_STRESS))
    return [(printable(part), font(style.bold or index % 2 == 1)) for index, part in parts if part]


@lru_cache(maxsize=16384)
def width(text: str, style: Style) -> float:
    thousandths = sum(
        sum(map(face.face.charWidths.__getitem__, map(ord, part))) for part, face in runs(text, style)
    )
    return float(thousandths * style.size / 1000)


def wrap(text: str, style: Style, room: float) -> list[str]:
    """Breaks text into lines at spaces, or within a word that is wider than a line."""
    if width(text, style) <= room:
        return [text]
    lines = [""]
    used = 0.0
    bold = False
    for word in re.findall(r"[^ \n]+", text):
        fits = width(_STRESS * bold + word, style) <= room
        for index, piece in enumerate([word] if fits else word):
            space = " " if index == 0 and used else ""
            needed = width(_STRESS * bold + space + piece, style)
            if used and used + needed > room:
                lines.append(_STRESS * bold)
                space, used, needed = "", 0.0, width(_STRESS * bold + piece, style)
            lines[-1] += space + piece
            used += needed
            bold ^= piece.count(_STRESS) % 2 == 1
    return lines


def fit(text: str, style: Style, room: float, height: float) -> tuple[list[str], Style]:
    """Wraps and shrinks text into a space. Only what will not fit in the smallest type ends in "…"."""
    while True:
        lines = wrap(text, style, room)
        most = max(int(height / style.leading), 1)
        if len(lines) <= most:
            return lines, style
        if style.size <= SMALLEST_PT:
            last = lines[most - 1]
            while last and width(f"{last}…", style) > room:
                last = last[:-1]
            return [*lines[: most - 1], f"{last}…"], style
        style = style._replace(size=max(style.size - 0.5, SMALLEST_PT))


def letters(index: int) -> str:
    """A, B … Z, AA, AB …"""
    earlier, letter = divmod(index, 26)
    return (letters(earlier - 1) if earlier else "") + chr(ord("A") + letter)
