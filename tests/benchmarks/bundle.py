"""Tries the Linux bundle as a field office would: no network, no Python, an empty home, a read-only stick.

python packaging/start.py bundle
python -m tests.benchmarks.bundle [--dist dist]

Needs unshare, Xvfb and xdotool.
"""

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

PATIENCE_S = 300
LATER_LAUNCHES = 5
_MOUNT_AND_RUN = 'mount --bind -o ro "$1" "$2" && shift 2 && exec env -i "$@"'


class Office:
    """Runs the bundle from a read-only folder, in namespaces with no network and with nothing on the path."""

    def __init__(self, bundle, scratch):
        self._bundle, self._stick, self.home = bundle, scratch / "memoria USB de Peñón", scratch / "home"
        self._stick.mkdir()
        self.empty_the_home()

    def empty_the_home(self):
        shutil.rmtree(self.home, ignore_errors=True)
        self.home.mkdir()

    def command(self, *arguments, display=""):
        isolation = ["unshare", "--map-root-user", "--net", "--mount"]
        variables = [
            f"HOME={self.home}",
            f"PATH={self.home / 'nothing'}",
            f"DISPLAY={display}",
            "LANG=C.UTF-8",
        ]
        program = [*variables, self._stick / "recorrido", *arguments]
        return [*isolation, "sh", "-c", _MOUNT_AND_RUN, "sh", self._bundle, self._stick, *program]

    def self_test(self, display):
        """The number of functions that it had to compile."""
        said = subprocess.check_output(
            self.command("selftest", display=display), text=True, timeout=PATIENCE_S
        )
        return int(re.search(r"compiled now: (\d+)", said)[1])

    def seconds_to_the_window(self, display):
        search = ["xdotool", "search", "--onlyvisible", "--name", "^Recorrido$"]
        started = time.monotonic()
        with _running(self.command(display=display)) as program:
            while subprocess.run(
                search, env={**os.environ, "DISPLAY": display}, capture_output=True
            ).returncode:
                if program.poll() is not None or time.monotonic() > started + PATIENCE_S:
                    sys.exit("The window did not open.")
                time.sleep(0.03)
            return time.monotonic() - started


@contextmanager
def _running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def screen():
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with _running(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{server.stdout.readline().strip()}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", help="unused: the made-up town is enough")
    parser.add_argument("--dist", type=Path, default=Path("dist"))
    dist = parser.parse_args().dist.resolve()
    archive = max(dist.glob("recorrido-*.tar.xz"), key=os.path.getmtime, default=None)
    if archive is None:
        sys.exit(f"There is no bundle in {dist}. Build it with: python packaging/start.py bundle")
    with TemporaryDirectory() as scratch, screen() as display:
        shutil.unpack_archive(archive, scratch)
        bundle = Path(scratch) / "recorrido"
        unpacked = sum(path.lstat().st_size for path in bundle.rglob("*"))
        office = Office(bundle, Path(scratch))
        first, *later = (office.seconds_to_the_window(display) for _ in range(1 + LATER_LAUNCHES))
        office.empty_the_home()
        compiled = [office.self_test(""), office.self_test(display)]
    rows = [
        ("compressed", f"{archive.stat().st_size / 1e6:.0f} MB"),
        ("unpacked", f"{unpacked / 1e6:.0f} MB"),
        ("to the window, first launch", f"{first:.1f} s"),
        ("to the window, second launch", f"{later[0]:.1f} s"),
        (f"to the window, median of {LATER_LAUNCHES}", f"{statistics.median(later):.1f} s"),
        ("self-test with an empty home and no screen", f"passes, compiles {compiled[0]} functions"),
        ("self-test again, on a screen", f"passes, compiles {compiled[1]} functions"),
    ]
    for row in [("bundle", "measured"), ("---",) * 2, *rows]:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
