"""The sheets' typeface, and measuring and wrapping text in it. Nothing here reads text as markup."""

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
_LATIN_1 = frozenset(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0x100)])) - {"\N{SOFT HYPHEN}"}
_SHORT = 40
"""Longer texts seldom recur, so they are measured by their words, which do."""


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


def printable(text: str) -> str:
    """Text on one line, with a visible mark for each character that the typeface lacks."""
    if _LATIN_1.issuperset(text):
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
    if _STRESS not in text:
        return [(printable(text), font(style.bold))] if text else []
    parts = enumerate(text.split(_STRESS))
    return [(printable(part), font(style.bold or index % 2 == 1)) for index, part in parts if part]


@lru_cache(maxsize=16384)
def _ems(text: str, bold: bool) -> float:
    parts = runs(text, Style(1, bold))
    return float(
        sum([sum(map(face.face.charWidths.__getitem__, map(ord, part))) for part, face in parts]) / 1000
    )


def width(text: str, style: Style) -> float:
    return _ems(text, style.bold) * style.size


def wrap(text: str, style: Style, room: float) -> list[str]:
    """Breaks text into lines at spaces, or within a word that is wider than a line."""
    if len(text) < _SHORT and width(text, style) <= room:
        return [text]
    room, space = room / style.size, _ems(" ", style.bold)
    lines: list[str] = []
    line, used, stressed = "", 0.0, ""
    for word in filter(None, text.replace("\n", " ").split(" ")):
        whole = _ems(stressed + word, style.bold)
        gap = " " if used else ""
        for piece in (word,) if whole <= room else word:
            needed = whole if piece is word else _ems(stressed + piece, style.bold)
            if used and used + space * len(gap) + needed > room:
                lines.append(line)
                line, used, gap = stressed, 0.0, ""
            line += gap + piece
            used += space * len(gap) + needed
            gap = ""
            if _STRESS in piece and piece.count(_STRESS) % 2:
                stressed = "" if stressed else _STRESS
    return [*lines, line]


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
