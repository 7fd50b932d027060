"""Directions in words, page maps and sheets."""

import solver.moved  # noqa: F401 (old import paths)
