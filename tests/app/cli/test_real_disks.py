"""A disk that is really full or read-only, which even the administrator cannot write on.

Each test mounts a small one in a namespace of its own, where no other process sees it.
"""

import shutil
import subprocess
import sys

import pytest

ISOLATED = ["unshare", "--map-root-user", "--mount"]
SET_UP = """
recorrido() { "$PYTHON" -m app "$@" 2>&1; echo "status $?"; }
PYTHON=$1
mkdir stick && mount -t tmpfs -o size=1m tmpfs stick && cp town.recorrido stick || exit 1
"""
NOTHING_LOST = """
rm -f stick/filler
cmp town.recorrido stick/town.recorrido && test "$(ls -A stick)" = town.recorrido
"""


@pytest.fixture
def on_a_stick(project):
    trial = [*ISOLATED, "mount", "-t", "tmpfs", "tmpfs", project.parent]
    if not shutil.which("unshare") or subprocess.run(trial, capture_output=True).returncode:
        pytest.skip("this system does not let a test mount a disk")

    def run(script):
        command = [*ISOLATED, "sh", "-c", SET_UP + script + NOTHING_LOST, "sh", sys.executable]
        return subprocess.check_output(command, cwd=project.parent, text=True)

    return run


def test_a_full_disk_is_named_and_loses_nothing(on_a_stick):
    said = on_a_stick("""
        head -c 1048576 /dev/zero > stick/filler 2>/dev/null
        recorrido mark stick/town.recorrido done W01
        recorrido export stick/town.recorrido stick/town.xlsx
    """)
    assert "The disk is full" in said
    assert "no room on the disk" in said
    assert said.count("status 2") == 2


def test_a_read_only_project_gives_no_sheets_that_it_would_forget(on_a_stick, tmp_path):
    said = on_a_stick("""
        mount -o remount,ro stick
        recorrido print stick/town.recorrido --out sheets --for Ana --cards none
    """)
    assert "Nothing was printed" in said
    assert "read-only" in said
    assert not list(tmp_path.glob("sheets/*"))
