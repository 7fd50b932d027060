"""How fast and how small the packets are, and how often a side gets the right name from the street axes."""

import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

from app.languages import load_language
from app.operations.assignments import create_assignment
from app.operations.desk import Desk
from app.operations.importing.applying import import_contents
from app.operations.printing.run import PrintOptions, PrintRun, print_to_folder
from app.operations.routing.solving import solve
from printing.directions.gazetteer import Gazetteer
from solver.town import Town
from storage.readers import read_files
from tests.benchmarks.tables import print_header, print_row

PACKET_BLOCKS = 40
SAMPLE_M = 4


def share_named_rightly(town):
    """Of the named fronts' length, the share whose side gets that very name with the fronts withheld."""
    blind = Gazetteer(Town(town.blocks, streets=town.streets))
    right = whole = 0.0
    for front in town.fronts:
        if front.name:
            sides = blind.sides(town.by_key[front.block])
            count = max(int(front.shape.length / SAMPLE_M), 1)
            points = shapely.line_interpolate_point(
                front.shape, (np.arange(count) + 0.5) / count, normalized=True
            )
            nearest = shapely.distance(points[:, None], [side.line for side in sides]).argmin(axis=1)
            right += front.shape.length * np.mean([sides[index].street == front.name for index in nearest])
            whole += front.shape.length
    return right / whole


@dataclass(frozen=True, order=True)
class Time:
    """On a busy machine the processor's time says more than the clock's."""

    clock: float
    processor: float

    def __str__(self):
        return f"{self.clock:.2f} s ({self.processor:.2f} s of processor)"


def timed(work):
    clock, processor = time.perf_counter(), time.process_time()
    return work(), Time(time.perf_counter() - clock, time.process_time() - processor)


def packets(desk, language):
    """Seconds and bytes for the first 40 blocks on each route that has as many."""
    routes = [solution.route for solution in desk.project.solutions.values()]
    for index, route in enumerate(route for route in routes if len(route.order) >= PACKET_BLOCKS):
        desk.apply(create_assignment, f"Sample {index}", route.order[:PACKET_BLOCKS])
        sample = [max(desk.project.assignments)]
        solve(desk, sample)
        pdf, seconds = timed(
            PrintRun(desk.project, PrintOptions(language=language, assignments=sample, overview=False)).pdf
        )
        yield seconds, len(pdf)


def main(data):
    town, spanish = data / "bench" / "sombrerete", load_language("es")
    contents = read_files(
        town / "blocks.geojson", streets=town / "streets.geojson", dwellings=town / "dwellings.csv"
    )
    with TemporaryDirectory() as folder, Desk.create(Path(folder) / "project.recorrido") as desk:
        desk.apply(import_contents, contents)
        solve(desk)
        report, whole = timed(lambda: print_to_folder(desk, Path(folder), PrintOptions(language=spanish)))
        seconds, sizes = zip(*packets(desk, spanish), strict=True)
    named = share_named_rightly(read_files(data / "towns" / "14_zapopan.zip").town())
    print_header("measure", "result")
    print_row(f"40-block packet, slowest of {len(seconds)}", max(seconds))
    print_row(f"40-block packet, largest of {len(sizes)}", f"{max(sizes) / 1000:.0f} KB")
    print_row(f"All of Sombrerete: {len(report.files)} files, {report.pages} pages", whole)
    print_row("Zapopan's named fronts, named rightly from the axes", f"{named:.2%}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data"))
