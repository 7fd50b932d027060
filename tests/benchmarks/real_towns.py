"""A folder of towns: each has blocks.geojson, and may have streets.geojson and best.csv."""

import csv
import zlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from shapely import get_exterior_ring, get_num_points, get_parts

from solver.route import RouteRequest
from solver.town import Town
from storage.readers import read_files

DEFAULT_TOWNS = Path("../shared/data/bench")
MOST_BLOCKS = 130


@dataclass(frozen=True)
class Area:
    town_name: str
    town: Town
    name: str
    request: RouteRequest
    vertices: int
    best_m: float | None
    zigzag_m: float | None

    @property
    def is_for_tuning(self):
        """About one area in five. It depends on the name alone, so any folder is split the same way."""
        return zlib.crc32(self.name.encode()) % 5 == 0


def town_folders(folder):
    return sorted(path.parent for path in Path(folder).glob("**/blocks.geojson"))


def read_town(folder, *, streets=False):
    return read_files(
        folder / "blocks.geojson", streets=folder / "streets.geojson" if streets else None
    ).town()


def areas_of(folder, town=None):
    """Those of best.csv, or without that table all of 3 to 130 blocks."""
    town = town or read_town(folder)
    blocks = defaultdict(list)
    for block in town.blocks:
        blocks[block.area].append(block)
    known = {area: (None, None) for area in blocks if 3 <= len(blocks[area]) <= MOST_BLOCKS}
    if (folder / "best.csv").exists():
        with (folder / "best.csv").open(newline="") as file:
            known = {
                row["area"]: (float(row["best_m"]), float(row["zigzag_m"])) for row in csv.DictReader(file)
            }
    areas = []
    for name, figures in sorted(known.items()):
        rings = get_exterior_ring(get_parts([block.shape for block in blocks[name]]))
        request = RouteRequest(blocks=tuple(block.key for block in blocks[name]))
        areas.append(Area(folder.name, town, name, request, int((get_num_points(rings) - 1).sum()), *figures))
    return areas


def all_areas(folder):
    return [area for town in town_folders(folder) for area in areas_of(town)]


def gap(walk_m, best_m):
    """Per cent above the best. The metre added keeps areas whose blocks all touch in proportion."""
    return 100 * (walk_m - best_m) / (best_m + 1)
