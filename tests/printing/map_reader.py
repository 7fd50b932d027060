"""Reads a packet's maps from the PDF, and checks each stop's words against its own map."""

import re
from collections import Counter
from itertools import pairwise
from unittest import mock

import shapely

from printing.booklets import pollster_booklet
from printing.directions.gazetteer import plain
from printing.directions.wording import Narrator, short_name
from printing.maps.labels import map_name
from printing.maps.sheet_map import SheetMap
from printing.pages.itinerary import Itinerary
from printing.pages.route_map import RouteMaps
from tests.pdfs import Pdf
from tests.printing.packets import bound

NEAR_THE_WALK_M = 150
NUMBER_REACH_PT, ARROW_REACH_PT = 45, 26


def check_maps(job, packet):
    """How many streets, blocks and starts were looked for, and those that were not found."""
    itinerary = Itinerary(job, packet)
    with mock.patch.object(SheetMap, "finish", autospec=True, side_effect=SheetMap.finish) as finish:
        pdf = Pdf(bound(job, [pollster_booklet(itinerary, RouteMaps(itinerary).pages())]))
    maps = [_Map(page, call.args[0]) for page, call in zip(pdf.pages, finish.call_args_list, strict=True)]
    narrator, sought, missing = Narrator(job.language), Counter(), []
    for stop in itinerary.directions.stops:
        own = [each for each in maps if each.is_for(int(stop.label))] or maps[:1]
        told = [*narrator.approach(stop), narrator.lap(stop)]
        text = " ".join(instruction.text for instruction in told)
        walk = shapely.multilinestrings([stop.lap.line, *(way.link.line for way in stop.approach)])
        checks = [
            *(
                ("street", name, any(m.names(name) for m in own))
                for name in _streets_in(text, job.town, walk)
            ),
            *(
                ("block", number, any(m.numbers(block) for m in own for block in blocks))
                for number, blocks in _blocks_in(text, job.town, walk).items()
            ),
            ("start", "arrow", any(m.shows_start(stop) for m in own)),
        ]
        sought.update(kind for kind, _, _ in checks)
        missing += [(kind, stop.block.key, name) for kind, name, found in checks if not found]
    return sought, missing


def _streets_in(text, town, walk):
    near = (*town.streets.near(walk, NEAR_THE_WALK_M), *town.fronts.near(walk, NEAR_THE_WALK_M))
    # The longest first, so that Benito Juárez is not taken for Juárez too.
    for name in sorted(
        {each.name for each in near if each.name}, key=lambda name: (-len(short_name(name)), name)
    ):
        text, count = re.subn(rf"(?<!\w){re.escape(short_name(name))}(?!\w)", "", text)
        if count:
            yield name


def _blocks_in(text, town, walk):
    lists = re.findall(r"blocks? ((?:\d\w*(?:, | and )?)+)", text)
    near = town.blocks.near(walk, NEAR_THE_WALK_M)
    found = {n: [block for block in near if block.number == n] for n in re.findall(r"\d\w*", " ".join(lists))}
    return {number: blocks for number, blocks in found.items() if blocks}


class _Map:
    def __init__(self, page, sheet):
        self._page, self._sheet = page, sheet
        self._title = re.search(r"Map \w+: stops? (\d+)–?(\d*)", " ".join(page.words[:3]))
        self._labels = [label for label in page.labels if sheet.frame.shape.contains(label.ink)]
        texts = [plain(label.text) for label in self._labels]
        self._texts = {*texts, *map(" ".join, pairwise(texts))}
        self._pixels = page.pixels(288, grayscale=True)
        self._arrowheads = [
            shape.centroid
            for shape in page.filled_shapes
            if len(shape.exterior.coords) == 5 and 4 < shape.area < 9
        ]

    def is_for(self, number):
        return bool(self._title) and int(self._title[1]) <= number <= int(self._title[2] or self._title[1])

    def names(self, street):
        return plain(" ".join(map_name(street).split())) in self._texts

    def numbers(self, block):
        shape = self._on_page(block.shape)
        return any(
            label.text == block.number and shape.distance(label.ink) < NUMBER_REACH_PT
            for label in self._labels
        )

    def shows_start(self, stop):
        """An arrowhead near the dot lies in the block, and nothing was drawn over it."""
        start, block = shapely.Point(self._sheet.point(stop.lap.start)), self._on_page(stop.block.shape)
        return any(
            self._pixels[int((self._page.size[1] - head.y) * 4), int(head.x * 4)] < 80
            for head in self._arrowheads
            if head.distance(start) < ARROW_REACH_PT and block.contains(head)
        )

    def _on_page(self, shape):
        return shapely.transform(shape, lambda x, y: self._sheet.point((x, y)), interleaved=False)
