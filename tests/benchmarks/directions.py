"""Whether the words of real towns' routes are true to the streets, and lead a literal walker to each start.

python -m tests.benchmarks.directions [--blocks N] [--town NAME]... [--list] [SHARED]
"""

import argparse
import re
import subprocess
import sys
import time
import zlib
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from app.languages import load_language
from app.operations.desk import Desk
from app.operations.exporting import export
from app.operations.importing.applying import import_contents
from app.operations.routing.routes import current_routes
from app.operations.routing.solving import solve
from storage.readers import read_files
from tests.benchmarks.tables import print_header, print_row
from tests.printing.replay import lost_stops, words_by_stop

# The blocks, the streets, and the fields of their keys and names.
TOWNS = {
    **{
        name: (f"bench/{name}/blocks.geojson", f"bench/{name}/streets.geojson", "CVEGEO", "NOMVIAL")
        for name in ("huautla", "tetela-del-volcan", "sombrerete", "campeche", "aguascalientes")
    },
    "zapopan": ("towns/14_zapopan.zip", None, "CVEGEO", "NOMVIAL"),
    "zapopan-ccu": (
        "towns/zapopan-ccu/dcu_manzanas_inegi_2020.shp",
        "towns/zapopan-ccu/roads_dcu.shp",
        "CVEGEO",
        "NOMVIAL",
    ),
    "san-fernando": (
        "towns/san-fernando/blocks.geojson",
        "towns/san-fernando/streets.geojson",
        "CVEGEO",
        "NOMVIAL",
    ),
    "huitzilac": (
        "towns/huitzilac/Manzanas_3.geojson",
        "towns/huitzilac/Vialidades_5.geojson",
        "CVEGEO",
        "VIALIDAD",
    ),
    "charco-blanco": (
        "towns/charco-blanco/320420176_blocks.geojson",
        "towns/charco-blanco/320420176_streets.geojson",
        "info",
        "via",
    ),
    "cambridge": (
        "world/cambridge/DEMOGRAPHICS_Blocks2020.geojson",
        "world/cambridge/TRANS_Centerlines.geojson",
        "GEOID20",
        "Street",
    ),
}
MEASURES = "false crossings", "untold crossings", "named starts", "walker arrives"


def some_assignments(project, blocks):
    """Whole areas, taken in an order that their names alone decide, until they hold so many blocks."""
    chosen, held = [], 0
    for number in sorted(
        project.assignments, key=lambda each: zlib.crc32(project.assignments[each].name.encode())
    ):
        if held < blocks:
            chosen.append(number)
            held += len(project.members[number])
    return chosen


def checked(shared, name, routes, show):
    """Counts and totals from the independent checker."""
    blocks, streets, key, street = TOWNS[name]
    files = [shared / "data" / blocks, shared / "data" / (streets or blocks)]
    if streets is None:
        files = [f"/vsizip/{files[0].resolve()}/conjunto_de_datos/14{layer}.shp" for layer in "me"]
    command = [sys.executable, shared / "tools" / "check_directions.py", *files, routes, "--list"]
    done = subprocess.run(
        [*command, "--id-field", key, "--name-field", street], capture_output=True, text=True
    )
    *faults, figures = done.stdout.splitlines() or [""]
    counts = [(int(count), int(total)) for count, total in re.findall(r"(\d+) of (\d+)", figures)]
    if len(counts) != 3:
        raise RuntimeError(done.stderr)
    show(faults)
    return counts


def measure(shared, name, blocks, show):
    files = [file and shared / "data" / file for file in TOWNS[name][:2]]
    with TemporaryDirectory() as folder, Desk.create(Path(folder) / "town.recorrido") as desk:
        desk.apply(import_contents, read_files(files[0], streets=files[1]))
        chosen = some_assignments(desk.project, blocks)
        solve(desk, chosen)
        export(desk, Path(folder) / "routes.geojson", assignments=chosen, language=load_language("es"))
        counts = checked(shared, name, Path(folder) / "routes.geojson", show)
        town, routes = desk.project.town, list(current_routes(desk.project).values())
    # A copy has named no side yet, as in a process that only prints.
    fresh, started = town.with_layers(), time.process_time()
    words = [words_by_stop(fresh, route, "es") for route in routes]
    seconds = time.process_time() - started
    lost = [
        each
        for route, own in zip(routes, words, strict=True)
        for each in lost_stops(town, route, own).items()
    ]
    show(f"{key}: {why}" for key, why in lost)
    # Nobody walks to a route's first stop.
    walked = sum(len(own) - 1 for own in words)
    return [*counts, (walked - len(lost), walked)], 1000 * seconds / sum(map(len, words))


def share(count, total):
    return f"{count / total:.1%} ({count} of {total})" if total else "none"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"))
    parser.add_argument("--blocks", type=int, default=400, help="about how many of each town")
    parser.add_argument("--town", action="append", choices=TOWNS)
    parser.add_argument("--list", action="store_true", help="print each fault")
    given = parser.parse_args()

    def show(faults):
        for fault in faults if given.list else ():
            print("   ", fault, file=sys.stderr)

    print_header("town", *MEASURES, "ms of processor a stop")
    counts, totals = Counter(), Counter()
    for name in given.town or TOWNS:
        figures, milliseconds = measure(given.shared, name, given.blocks, show)
        print_row(name, *(share(*each) for each in figures), f"{milliseconds:.1f}")
        for title, (count, total) in zip(MEASURES, figures, strict=True):
            counts[title] += count
            totals[title] += total
    print_row("all", *(share(counts[title], totals[title]) for title in MEASURES), "")


if __name__ == "__main__":
    main()
