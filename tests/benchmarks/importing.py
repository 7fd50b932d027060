"""Imports from a made-up state of 300,000 blocks, laid out as INEGI's download, with its census table.

Run `python -m tests.benchmarks.importing`. Each import has a process of its own, so that its peak memory is
its own. Linux only, for the measure of memory.
"""

import gc
import re
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pyogrio.raw
import shapely

from app.operations.desk import Desk
from app.operations.importing.applying import import_contents
from storage.readers import ReadOptions, read_files
from tests.samples import INEGI_PRJ

MUNICIPALITIES = 30
SIDE = 100
"""A municipality is a square of blocks, in areas of 5 by 5."""
PITCH_M, BLOCK_M = 100, 85
CENSUS_COLUMNS = 230


def write_state(folder):
    """Each block has 12 vertices, four fronts and two street segments."""
    town, row, column = np.indices((MUNICIPALITIES, SIDE, SIDE)).reshape(3, -1)
    agebs, numbers = row // 5 * (SIDE // 5) + column // 5 + 1, row % 5 * 5 + column % 5 + 1
    keys = np.array(
        [f"32{t + 1:03}0001{a:04}{n:03}" for t, a, n in zip(town, agebs, numbers, strict=True)], object
    )
    cells = np.column_stack([town % 5 * (SIDE + 20) + column, town // 5 * (SIDE + 20) + row])
    corners = np.array([2_400_000, 1_150_000]) + PITCH_M * cells
    steps = np.array([(0, 1)] * 3 + [(1, 0)] * 3 + [(0, -1)] * 3 + [(-1, 0)] * 3) * BLOCK_M / 3
    rings = (
        corners[:, None] + steps.cumsum(axis=0) + np.random.default_rng(0).uniform(-1, 1, (len(keys), 12, 2))
    )
    fronts = rings[:, (np.arange(4)[:, None] * 3 + np.arange(-1, 3)).ravel()].reshape(-1, 4, 2)
    axes = ((corners - 7)[:, None] + PITCH_M * np.array([(0, 0), (0, 1), (0, 0), (1, 0)])).reshape(-1, 2, 2)
    names = np.array([f"Peña {number}" for number in range(cells.max() + 1)], object)[cells]

    def street_fields(names):
        return {"TIPOVIAL": np.full(names.size, "Calle", object), "NOMVIAL": names.ravel()}

    layers = {
        "m": (shapely.polygons(rings), {"CVEGEO": keys}),
        "e": (shapely.linestrings(axes), street_fields(names)),
        "fm": (shapely.linestrings(fronts), {"CVEGEO": keys.repeat(4), **street_fields(np.tile(names, 2))}),
    }
    with ZipFile(folder / "32.zip", "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for suffix, (shapes, fields) in layers.items():
            _add_layer(archive, folder / f"32{suffix}.shp", shapes, fields)
    with (folder / "census.csv").open("w") as table:
        table.write(
            "ENTIDAD,MUN,LOC,AGEB,MZA,VIVTOT" + "".join(f",V{n}" for n in range(6, CENSUS_COLUMNS)) + "\n"
        )
        rest = ",12" * (CENSUS_COLUMNS - 6)
        table.writelines(f"32,{k[2:5]},{k[5:9]},{k[9:13]},{k[13:]},{int(k[13:])}{rest}\n" for k in keys)


def _add_layer(archive, path, shapes, fields):
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        list(fields.values()),
        list(fields),
        crs=INEGI_PRJ,
        geometry_type=shapes[0].geom_type,
        encoding="ISO-8859-1",
    )
    for part in path.parent.glob(f"{path.stem}.*"):
        archive.write(part, f"conjunto_de_datos/{part.name}")
        part.unlink()


def measure(folder, only):
    """From the zip to a saved project."""
    gc.set_threshold(20_000)  # As the command line does.
    wall, cpu = time.perf_counter(), time.process_time()
    contents = read_files(folder / "32.zip", dwellings=folder / "census.csv", options=ReadOptions(only=only))
    with TemporaryDirectory() as projects, Desk.create(Path(projects, "state.recorrido")) as desk:
        desk.apply(import_contents, contents)
    assert len(contents.fronts) == 4 * len(desk.project.work)
    assert all(block.dwellings for block in contents.blocks)
    peak_kb = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    return len(desk.project.work), time.perf_counter() - wall, time.process_time() - cpu, peak_kb / 1024


def in_own_process(work, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def main():
    cases = {
        "one area": ("3201300010210",),
        "ten municipalities": tuple(f"32{number:03}" for number in range(1, 11)),
    }
    print("| taken from 300,000 blocks | blocks | seconds | CPU seconds | peak MB |")
    print("| --- | ---: | ---: | ---: | ---: |")
    with TemporaryDirectory() as name:
        in_own_process(write_state, Path(name))
        for case, only in cases.items():
            blocks, wall, cpu, peak = in_own_process(measure, Path(name), only)
            print(f"| {case} | {blocks:,} | {wall:.1f} | {cpu:.1f} | {peak:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
