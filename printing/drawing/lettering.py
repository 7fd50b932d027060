"""The sheets' typeface, and measuring and wrapping text in it. Nothing here reads text as markup."""

import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import accumulate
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
"""A shorter text most often fits on its line, and its width is known from before."""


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
    return [(printable(part), font(bold)) for part, bold in weighed(text, style.bold)]


def weighed(text: str, bold: bool) -> list[tuple[str, bool]]:
    """As `runs`, as they were typed and with whether each is bold."""
    return [(part, bold or index % 2 == 1) for index, part in enumerate(text.split(_STRESS)) if part]


class _Widths(dict[str, float]):
    """Of each letter in one weight, in ems."""

    def __init__(self, bold: bool) -> None:
        self._bold = bold

    def __missing__(self, letter: str) -> float:
        widths = font(self._bold).face.charWidths
        self[letter] = sum(widths[ord(shown)] for shown in printable(letter)) / 1000
        return self[letter]


_WIDTH_OF = _Widths(False).__getitem__, _Widths(True).__getitem__


@lru_cache(maxsize=8192)
def width(text: str, style: Style) -> float:
    return sum(_letter_widths(unicodedata.normalize("NFC", text), style.bold)) * style.size


def _letter_widths(text: str, bold: bool) -> list[float]:
    widths: list[float] = []
    for index, part in enumerate(text.split(_STRESS)):
        widths += map(_WIDTH_OF[bold or index % 2], part)
        widths.append(0.0)
    return widths


def wrap(text: str, style: Style, room: float) -> list[str]:
    """Breaks text into lines at spaces, or within a word that is wider than a line."""
    if len(text) < _SHORT and width(text, style) <= room:
        return [text]
    if "  " in (text := text.replace("\n", " ").strip(" ")):
        text = " ".join(filter(None, text.split(" ")))
    before = [0.0, *accumulate(_letter_widths(text, style.bold))]
    lines: list[str] = []
    start = 0
    while start < len(text) or not lines:
        end = following = max(bisect_right(before, before[start] + room / style.size) - 1, start + 1)
        if end < len(text) and (space := text.rfind(" ", start, end + 1)) > start:
            end, following = space, space + 1
        # A line that begins within stressed words says so itself.
        lines.append(_STRESS * (text.count(_STRESS, 0, start) % 2) + text[start:end])
        start = following
    return lines


def fit(text: str, style: Style, room: float, height: float) -> tuple[list[str], Style]:
    """Wraps and shrinks text into a space. Only what will not fit in the smallest type ends in "…"."""
    lines, style = _fitted(text, style, room, height)
    return lines.copy(), style


@lru_cache(maxsize=1024)
def _fitted(text: str, style: Style, room: float, height: float) -> tuple[list[str], Style]:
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
