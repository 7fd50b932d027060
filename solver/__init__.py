"""The domain and its geometry, in ground metres."""

import solver.moved  # noqa: F401 (old import paths)
