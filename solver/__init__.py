"""The domain and its geometry, in ground metres."""

import solver._visual_cpp
import solver.moved  # noqa: F401 (old import paths)
