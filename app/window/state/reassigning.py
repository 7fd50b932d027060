"""Giving blocks to someone else, which a menu, a dialog and a drag all do."""

from collections.abc import Collection

import numpy as np

from app.operations.assignments import reassign, reassign_to_pollster
from app.window.map.geometry import block_geometry
from app.window.state.overview import Holder
from app.window.state.session import Session


def give_blocks(session: Session, keys: Collection[str], holder: Holder) -> bool:
    if holder.pollster is not None:
        return session.apply(reassign_to_pollster, sorted(keys), holder.pollster)
    return session.apply(reassign, sorted(keys), holder.assignment)


def takers(session: Session, keys: Collection[str]) -> list[Holder]:
    """Who could take these blocks: first those who have none, then the nearest."""
    overview, blocks = session.overview, block_geometry(session.project.town)
    distances = np.hypot(*(blocks.centres - blocks.centres[blocks.indexes(keys)].mean(axis=0)).T)
    nearness = {}
    for holder in overview.holders:
        own = overview.keys(holder)
        supervises = holder.pollster is not None and session.project.pollsters[holder.pollster].supervises
        if not (supervises or overview.is_out(holder)) and not set(own).issuperset(keys):
            nearness[holder] = distances[blocks.indexes(own)].min() if own else -1
    return sorted(nearness, key=nearness.__getitem__)
