import sys
from pathlib import Path

# These are scripts, which find each other as they do when one of them is run.
sys.path.append(str(Path(__file__).parents[2] / "packaging"))
