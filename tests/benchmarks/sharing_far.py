"""Plans villages far apart, addresses and rural points from files to routes, each in a process of its own."""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean

from tests.benchmarks.tables import print_header, print_row

ADDRESSES = 2000


def some_addresses(source, target):
    with source.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    dwellings = [row for row in rows if "VIVIENDA" in row[header.index("TIPODOM")].upper()]
    with target.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *random.Random(0).sample(dwellings, ADDRESSES)])
    return target


def cases(towns, scratch):
    folder = towns / "san-fernando"
    villages = [folder / "blocks.geojson", "--streets", folder / "streets.geojson"]
    addresses = some_addresses(folder / "addresses.csv", scratch / "addresses.csv")
    return {
        "san-fernando": [*villages, "--pollsters", 6],
        "addresses": [*villages, "--points", addresses, "--only-points", "--pollsters", 10],
        "galeana": [towns / "19_monterrey_galeana.zip", "--only", 19017, "--scattered", "--pollsters", 8],
    }


def measure(name, words, folder):
    command = [sys.executable, "-m", "app", "plan", *map(str, words), "--no-pdf", "--out", str(folder)]
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        raise SystemExit(f"This failed: {' '.join(command)}")
    with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    hours = [float(row["hours"]) for row in rows]
    print_row(
        name,
        f"{sum(int(row['blocks']) for row in rows):,}",
        len(rows),
        f"{mean(hours):.1f}",
        f"{max(hours) / mean(hours) - 1:+.1%}",
        f"{min(hours) / mean(hours) - 1:+.1%}",
        f"{seconds:.1f}",
        f"{usage.ru_utime + usage.ru_stime:.1f}",
        f"{usage.ru_maxrss / 1024:.0f}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--cases", nargs="+", metavar="NAME")
    arguments = parser.parse_args()
    print_header(
        "case",
        "units",
        "pollsters",
        "mean hours",
        "heaviest",
        "lightest",
        "seconds",
        "processor seconds",
        "MB",
    )
    with tempfile.TemporaryDirectory() as scratch:
        for name, words in cases(arguments.data / "towns", Path(scratch)).items():
            if name in (arguments.cases or [name]):
                measure(name, words, Path(scratch) / name)


if __name__ == "__main__":
    main()
