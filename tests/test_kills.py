import subprocess
import sys
from itertools import islice

from tests import kills


def test_nothing_is_lost_when_the_program_is_killed(pytestconfig):
    # In a process of its own, as one that has run Qt's threads cannot be forked safely.
    command = [sys.executable, "-m", "tests.benchmarks.kills", "--kills", str(2 * len(kills.ACTIVITIES))]
    ended = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    assert all(f"| {activity.__name__} | 2 |" in ended.stdout for activity in kills.ACTIVITIES)


def test_the_judge_notices_a_lost_edit_and_a_damaged_file(tmp_path):
    kills.set_stage(tmp_path)
    trial = kills.Trial(kills.reassignment, tmp_path)
    with trial.fresh_project() as path:
        list(islice(kills.reassignment(path, tmp_path), 2))
        assert trial.fault(path, confirmed=2) is None
        assert "not as edit 3" in trial.fault(path, confirmed=3)
        path.write_bytes(path.read_bytes()[:-4096])
        assert trial.fault(path, confirmed=2) is not None
