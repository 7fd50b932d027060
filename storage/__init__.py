"""The project file, readers of users' files, and exporters."""

import solver.moved  # noqa: F401 (old import paths)
