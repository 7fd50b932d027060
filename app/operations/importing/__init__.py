"""From what was read in users' files to a project."""

from solver.moved import keep_old_names

keep_old_names(__name__)
