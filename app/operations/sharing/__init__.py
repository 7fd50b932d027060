"""Sharing the work among pollsters."""

from solver.moved import keep_old_names

keep_old_names(__name__)
