"""What a table holds, and which of its fields to use."""

from solver.moved import keep_old_names

keep_old_names(__name__)
