"""A route as instructions for a walker, and their words."""

from solver.moved import keep_old_names

keep_old_names(__name__)
