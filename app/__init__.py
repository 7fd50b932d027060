"""The coordinator's operations, and the command line and the window that call them."""

import solver.moved  # noqa: F401 (old import paths)
