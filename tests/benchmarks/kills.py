"""Kills the program at random moments, and checks each time that nothing is lost.

python -m tests.benchmarks.kills [--kills 500] [--seed 0]
"""

import argparse
import os
import random
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.kills import ACTIVITIES, Trial, set_stage


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", help="unused: the made-up town is enough")
    parser.add_argument("--kills", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    chance, faults = random.Random(arguments.seed), []
    print("| killed during | kills | within a transaction | faults |")
    print("| --- | ---: | ---: | ---: |")
    with TemporaryDirectory() as folder:
        os.environ["XDG_DATA_HOME"] = os.environ["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = folder
        set_stage(Path(folder))
        for place, activity in enumerate(ACTIVITIES):
            trial = Trial(activity, Path(folder))
            kills = [trial.kill(chance) for _ in range(place, arguments.kills, len(ACTIVITIES))]
            found = [f"{activity.__name__}: {kill.fault}" for kill in kills if kill.fault]
            within = sum(kill.within_a_transaction for kill in kills)
            print(f"| {activity.__name__} | {len(kills)} | {within} | {len(found)} |", flush=True)
            faults += found
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
