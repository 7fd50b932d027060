"""The names of streets on a map. Those that the directions rely on come first, and are never left off."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import shapely
from shapely.geometry.base import BaseGeometry

from printing.directions.cues import Cue
from printing.drawing import symbols
from printing.drawing.lettering import Style, width
from printing.maps.labels import map_name
from solver.arrays import XY
from solver.sides import AXIS_REACH_M, Side
from solver.trace import Trace, traces_of

if TYPE_CHECKING:
    from printing.maps.sheet_map import SheetMap

STREET_NAME = Style(7)
FAINT_NAME = Style(7, grey=0.05)
"""Any paler, and a photocopier loses it."""
NAME_SPACING = 210.0
"""Points between two labels of one street."""
_NEAR = NAME_SPACING * 0.7
_SLACK = 45.0
"""How far a name may slide from the spot where the walker needs it."""


class StreetNames:
    """The names of `sides` overrule those of the axes."""

    def __init__(self, sheet: "SheetMap", sides: Sequence[Side]) -> None:
        self._sheet = sheet
        self._wanted = {side.street for side in sides}
        self._written: dict[str, list[XY]] = defaultdict(list)
        self._lines: dict[str, list[Trace]] = defaultdict(list)
        if named := _named_lines(sheet, sides):
            parts, owners = shapely.get_parts(sheet.project(line for _, line in named), return_index=True)
            for line, owner in zip(traces_of(parts), owners.tolist(), strict=True):
                if line.length:
                    self._lines[named[owner][0]].append(line)

    def write_cues(self, cues: Iterable[Cue]) -> None:
        """Each street once, come what may, the shortest first. Then again, wherever else it is needed."""
        by_name = defaultdict(list)
        for cue in cues:
            if cue.street:
                by_name[cue.street].append(cue)
        self._wanted |= by_name.keys()
        for name in sorted(by_name, key=lambda name: (sum(line.length for line in self._lines[name]), name)):
            own = by_name[name]
            if not (any(self._write_near(name, cue) for cue in own[:3]) or self._write_anywhere(name)):
                self._call_out(name, own[0])
        for name, own in by_name.items():
            tried: list[XY] = []
            for cue in own:
                at = self._sheet.point(cue.at)
                if not self._has_label(name, at) and all(math.dist(at, other) > _SLACK for other in tried):
                    tried.append(at)
                    self._write_near(name, cue)

    def write_own(self) -> None:
        for name in sorted(self._lines.keys() & self._wanted):
            self._write_spaced(name, STREET_NAME, (0, 7, -7), 12)

    def write_others(self) -> None:
        for name in sorted(self._lines.keys() - self._wanted):
            self._write_spaced(name, FAINT_NAME, (0,), 3)

    def _write_spaced(self, name: str, style: Style, offsets: Sequence[float], overhang: float) -> None:
        pieces = [piece for line in self._lines[name] for piece in _spaced(line)]
        for line in sorted(pieces, key=lambda line: -line.length):
            if not self._has_label(name, line.point(line.length / 2)):
                self._write(name, line, offsets, overhang, style)

    def _has_label(self, name: str, near: XY) -> bool:
        return any(math.dist(near, other) < _NEAR for other in self._written[name])

    def _write(
        self, name: str, line: Trace, offsets: Sequence[float], overhang: float, style: Style = STREET_NAME
    ) -> bool:
        centre = self._sheet.labels.write_along(line, map_name(name), style, offsets, overhang=overhang)
        self._written[name] += [centre] if centre else []
        return centre is not None

    def _write_near(self, name: str, cue: Cue) -> bool:
        line, along = self._street_at(name, cue)
        reach = width(map_name(name), STREET_NAME) + _SLACK
        part = line.part(max(along - reach, 0), min(along + reach, line.length))
        return self._write(name, part, (0, 7, -7), 14)

    def _write_anywhere(self, name: str) -> bool:
        return any(self._write(name, line, (0, 7, -7, 10, -10), 20) for line in self._lines[name])

    def _call_out(self, name: str, cue: Cue) -> None:
        """Level, wherever there is room, and tied to the street a little way from the junction."""
        line, along = self._street_at(name, cue)
        along += math.copysign(min(12, line.length / 2), line.length / 2 - along)
        if centre := self._sheet.call_out(line.point(along), map_name(name), STREET_NAME):
            self._written[name].append(centre)

    def _street_at(self, name: str, cue: Cue) -> tuple[Trace, float]:
        """The street's line on the page, and how far along it the cue lies. With no axis there, a stub."""
        at = self._sheet.point(cue.at)
        stub = Trace(symbols.placed([(0, -15), (0, 15)], at, cue.bearing or 0))
        choices = [((max(AXIS_REACH_M * self._sheet.scale, 10), 15.0), stub)]
        choices += [(line.nearest(at), line) for line in self._lines[name]]
        (_, along), line = min(choices, key=lambda choice: choice[0][0])
        return line, along


def _named_lines(sheet: "SheetMap", sides: Sequence[Side]) -> list[tuple[str, BaseGeometry]]:
    axes = defaultdict(list)
    for street in (*sheet.streets, *sheet.roads):
        if street.name:
            axes[street.name].append(street.shape)
    merged: dict[str, BaseGeometry] = {}
    if axes:
        owners = [index for index, parts in enumerate(axes.values()) for _ in parts]
        joined = shapely.multilinestrings([part for parts in axes.values() for part in parts], indices=owners)
        merged = dict(zip(axes, shapely.line_merge(joined), strict=True))
    named = [(side.street, side.line) for side in sides if side.street]
    if not named:
        return list(merged.items())
    agree = shapely.dwithin(
        [merged.get(name) for name, _ in named], [line for _, line in named], AXIS_REACH_M
    )
    renamed = [each for each, agrees in zip(named, agree, strict=True) if not agrees]
    if renamed:
        overruled = shapely.union_all(shapely.buffer([line for _, line in renamed], 15, cap_style="flat"))
        shapely.prepare(overruled)
        merged |= {
            name: line.difference(overruled) for name, line in merged.items() if overruled.intersects(line)
        }
    return [*merged.items(), *((name, line.offset_curve(5 / sheet.scale)) for name, line in renamed)]


def _spaced(line: Trace) -> list[Trace]:
    """In lengths that take one label each."""
    count = round(line.length / NAME_SPACING / 1.3)
    if count < 2:
        return [line]
    return [line.part(*ends) for ends in pairwise(line.length * index / count for index in range(count + 1))]
