"""The coordinator's map of all territories, on several pages if one would not hold their numbers."""

from collections.abc import Iterator, Sequence
from functools import partial

import networkx as nx
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from printing import symbols
from printing.atlas import best_fit
from printing.document import Page, body
from printing.job import Job, Territory
from printing.legend import ROW, Entry, Legend, area_entry, ground_entries
from printing.lettering import Style, letters
from printing.paper import Box
from printing.pen import BLACK, WHITE, Pen, Stroke
from printing.sheet_map import NEIGHBOUR, SCALE_BAR, SheetMap, extent_of
from solver.messages import msg

BORDER = Stroke(1.3)
BLOCK_EDGE = Stroke(0.3, 0.45)
TONES = 0.93, 0.8, 0.68, 0.87, 0.74
UNASSIGNED = 0.3
NAME = Style(7.5, bold=True)
HALF_STREET_M = 16.0
SMALLEST_TERRITORY_PT = 26.0
STREET_NAMES_SCALE = 0.4
"""Points for each metre from which the names of streets help more than they hide."""


class Overview:
    """A territory's number is its row in the table of workloads."""

    def __init__(self, job: Job, territories: Sequence[Territory], unassigned: Sequence[str]) -> None:
        self._job, self._territories, self._unassigned = job, territories, unassigned
        self._shapes = np.array([self._outline(territory.blocks) for territory in territories], dtype=object)
        self._entries = [
            Entry(msg("Row in the table of workloads"), partial(symbols.badge, text="1")),
            area_entry(msg("Territory"), BORDER, TONES[1]),
            *([area_entry(msg("Unassigned block"), NEIGHBOUR, UNASSIGNED)] if unassigned else []),
            area_entry(msg("Done, or not to be visited"), NEIGHBOUR, WHITE),
            *ground_entries({barrier.kind for barrier in job.town.barriers}, ()),
        ]
        self._frames = [self._map_and_legend(body(job, landscape=turned))[0] for turned in (False, True)]
        self._fills = dict.fromkeys(unassigned, UNASSIGNED)
        for index, tone in self._tones().items():
            self._fills |= dict.fromkeys(territories[index].blocks, TONES[tone % len(TONES)])

    def pages(self) -> list[Page]:
        say, everyone = self._job.language, list(range(len(self._territories)))
        whole = extent_of([self._job.town.by_key[key].shape for key in self._fills])
        groups = list(self._readable_groups(everyone)) if everyone else []
        parts = [extent_of(self._shapes[group]) for group in groups] if len(groups) > 1 else []
        pages = [self._page(say(msg("Map of territories")), whole, [] if parts else everyone, parts)]
        for index, part in enumerate(parts):
            title = say(msg("Territories: map {letter}", letter=letters(index)))
            pages.append(self._page(title, part, groups[index], []))
        return pages

    def _outline(self, keys: Sequence[str]) -> BaseGeometry:
        """The blocks with the streets between them."""
        shapes = shapely.simplify([self._job.town.by_key[key].shape for key in keys], 2)
        grown = shapely.union_all(shapely.buffer(shapes, HALF_STREET_M, join_style="mitre", mitre_limit=2))
        return grown.buffer(3 - HALF_STREET_M, join_style="mitre", mitre_limit=2)

    def _tones(self) -> dict[int, int]:
        graph = nx.empty_graph(len(self._shapes))
        pairs = shapely.STRtree(self._shapes).query(self._shapes, predicate="dwithin", distance=40)
        graph.add_edges_from((one, other) for one, other in pairs.T.tolist() if one < other)
        return nx.greedy_color(graph)

    def _readable_groups(self, group: list[int]) -> Iterator[list[int]]:
        extent = extent_of(self._shapes[group])
        breadth = np.quantile(np.sqrt(shapely.area(self._shapes[group])), 0.3)
        if len(group) <= 8 or breadth * best_fit(extent, self._frames)[0] >= SMALLEST_TERRITORY_PT:
            yield group
            return
        centres = shapely.get_coordinates(shapely.centroid(self._shapes[group]))
        along = centres[:, 0] if extent.width > extent.height else -centres[:, 1]
        for half in np.array_split(np.array(group)[along.argsort()], 2):
            yield from self._readable_groups(half.tolist())

    def _map_and_legend(self, box: Box) -> tuple[Box, Box]:
        foot, frame = box.take_bottom(self._legend(box).height, 4)
        return frame, foot

    def _legend(self, box: Box) -> Legend:
        return Legend(self._entries, self._job.language, box.width, SCALE_BAR)

    def _page(self, title: str, extent: Box, numbered: Sequence[int], parts: Sequence[Box]) -> Page:
        scale, landscape = best_fit(extent, self._frames)

        def draw(pen: Pen, box: Box) -> None:
            frame, foot = self._map_and_legend(box)
            sheet = SheetMap(pen, frame, self._job, extent.centre, scale)
            sheet.draw_ground(self._fills, None, faint=BLOCK_EDGE, streets=scale > STREET_NAMES_SCALE / 2)
            with pen.clipped(frame):
                pen.shapes(sheet.project(self._shapes), Stroke(0.6, BLACK) if parts else BORDER)
            sheet.outline_plates(parts)
            self._label(sheet, numbered, others=not parts)
            if scale > STREET_NAMES_SCALE:
                sheet.name_streets([])
            sheet.finish(foot.take_top(ROW)[0])
            self._legend(box).draw(pen, foot)

        return Page(title, draw, landscape)

    def _label(self, sheet: SheetMap, numbered: Sequence[int], *, others: bool) -> None:
        """The largest piece of each territory must get its number. Other pieces get it if it fits."""
        seen = np.flatnonzero(shapely.intersects(self._shapes, sheet.ground.shape)).tolist() if others else []
        pieces = {
            index: sorted(shapely.get_parts(self._shapes[index]), key=lambda piece: -piece.area)
            for index in seen
        }
        badges = {
            index: sheet.badge(str(index + 1), sheet.room_in(pieces[index][0])[0], needed=True)
            for index in numbered
        }
        for index in seen:
            for piece in pieces[index][index in badges :]:
                spots, radius = sheet.room_in(piece)
                if radius > 4:
                    sheet.badge(str(index + 1), spots, needed=False)
        for index, centre in badges.items():
            name = self._territories[index].pollster
            if centre and name and sheet.room_in(pieces[index][0])[1] > 14:
                sheet.labels.write_near(centre, name, NAME, 8)
