"""Printing: whole packets and amendments, and keeping what went out on record."""

from solver.moved import keep_old_names

keep_old_names(__name__)
