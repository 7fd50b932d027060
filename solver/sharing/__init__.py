"""Sharing out units of work among pollsters."""

from solver.sharing.ground import Fieldwork
from solver.sharing.grouping import group_blocks
from solver.sharing.handover import USUAL_LEEWAY, hand_over
from solver.sharing.rebalancing import USUAL_SHORTFALL, rebalance
from solver.sharing.territories import Division, Notice, Sharer, share_out, workloads_in

__all__ = [
    "USUAL_LEEWAY",
    "USUAL_SHORTFALL",
    "Division",
    "Fieldwork",
    "Notice",
    "Sharer",
    "group_blocks",
    "hand_over",
    "rebalance",
    "share_out",
    "workloads_in",
]
