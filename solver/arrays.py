"""Names for the arrays that the geometry passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indexes = NDArray[np.uint64]
"""Unsigned, which spares numba a test for a negative index at every look-up in a hot loop."""
Bools = NDArray[np.bool_]
Shapes = NDArray[np.object_]
"""Shapely geometries."""

XY = tuple[float, float]
"""Metres east and north."""
