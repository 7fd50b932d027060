"""From a file's coordinates to the project's plane."""
