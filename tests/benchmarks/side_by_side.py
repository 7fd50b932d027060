"""From files to packets, by a checkout of a release and by this one, in turn. It needs Linux's /proc.

python -m tests.benchmarks.side_by_side RELEASE [--data DIR] [--town NAME]... [--pollsters N] [-- OPTION...]

Options after `--`, such as `--doors` or `--cards rows`, go to this checkout alone.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pypdfium2 as pdfium

HERE = Path(__file__).parents[2]
SAMPLE_SECONDS = 0.1


class Run(NamedTuple):
    clock: float
    processor: float
    memory: int
    pages: int


def resident_bytes(pid):
    """Of a process and all its descendants. What they share is counted in each."""
    with suppress(OSError):
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * resource.getpagesize()
        children = " ".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
        return own + sum(map(resident_bytes, children.split()))
    return 0


def run(checkout, *arguments):
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "app", *map(str, arguments), "--lang", "es", "--out", folder]
        environment = os.environ | {"PYTHONPATH": str(checkout)}
        start, before, memory = time.perf_counter(), sum(os.times()[2:4]), 0
        with subprocess.Popen(command, cwd=checkout, env=environment, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None:
                memory = max(memory, resident_bytes(process.pid))
                time.sleep(SAMPLE_SECONDS)
        clock, processor = time.perf_counter() - start, sum(os.times()[2:4]) - before
        if process.returncode:
            sys.exit(f"{checkout} ended with status {process.returncode}")
        pages = sum(len(pdfium.PdfDocument(path.read_bytes())) for path in Path(folder).glob("sheets/*.pdf"))
        return Run(clock, processor, memory, pages)


def plan(checkout, town, pollsters, *extra):
    files = (
        town / "blocks.geojson",
        "--streets",
        town / "streets.geojson",
        "--dwellings",
        town / "dwellings.csv",
    )
    return run(checkout, "plan", *files, "--pollsters", pollsters, *extra)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="a checkout of the release")
    parser.add_argument("--data", type=Path, default=Path("../shared/data/bench"))
    parser.add_argument("--town", action="append", help="default: campeche and aguascalientes")
    parser.add_argument("--pollsters", type=int, default=150)
    parser.add_argument("extra", nargs="*", help="options for this checkout's plan")
    options = parser.parse_intermixed_args()
    data, checkouts = options.data.resolve(), {"release": options.release.resolve(), "now": HERE}
    for checkout in checkouts.values():
        # Each compiles its solver once, and that is not to be timed.
        plan(checkout, data / "tetela-del-volcan", 2)
    print("| town | version | clock | share | processor | memory | pages |", "|" + " --- |" * 7, sep="\n")
    for town in options.town or ("campeche", "aguascalientes"):
        runs = {
            "release": plan(checkouts["release"], data / town, options.pollsters),
            "now": plan(HERE, data / town, options.pollsters, *options.extra),
        }
        for name, (clock, processor, memory, pages) in runs.items():
            share = clock / runs["release"].clock
            figures = f"{clock:.1f} s | {share:.0%} | {processor:.1f} s | {memory / 1e6:,.0f} MB | {pages:,}"
            print(f"| {town} | {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
