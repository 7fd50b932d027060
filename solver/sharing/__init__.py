"""Sharing out blocks among pollsters."""

from solver.sharing.grouping import group_blocks

__all__ = ["group_blocks"]
