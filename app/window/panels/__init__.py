"""The parts of the window that show an open project."""
