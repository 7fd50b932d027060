"""The layers around the blocks: streets, fronts, landmarks, barriers, crossings and roads."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.arrays import Ints, Shapes
from solver.messages import Message, msg
from solver.town import Barrier, Block, Crossing, Front, Landmark, LandmarkKind, Layer, Street
from solver.units import PointUnit
from storage.projection import Projection
from storage.readers.basics.faults import attempt
from storage.readers.basics.layers import Role, SourceLayer, Use, option_to_read
from storage.readers.basics.notes import Note
from storage.readers.basics.table import Table, dimensions
from storage.readers.projections import plane
from storage.readers.projections.crs import ProjectionError, place_layer
from storage.readers.surroundings.services import read_service, sounds_like_a_barrier, why_passable
from storage.readers.values.keys import read_keys
from storage.readers.values.street_names import is_no_name, is_sight_line, proper_case, street_name
from storage.readers.values.titles import inegi_suffix, names_streets
from storage.readers.values.vocabulary import FOLDER_FIELD, FOOT_FIELD

_FAR_M = 50_000
_WORD = re.compile(r"[^\W\d_]{3}")


@dataclass
class Surroundings:
    """Gathers what lies near some blocks. With no blocks, as when a layer is only inspected, all of it."""

    projection: Projection
    blocks: Sequence[Block]
    only: tuple[str, ...]
    streets: list[Street] = field(default_factory=list)
    fronts: list[Front] = field(default_factory=list)
    landmarks: list[Landmark] = field(default_factory=list)
    barriers: list[Barrier] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    crossings: list[Crossing] = field(default_factory=list)
    roads: list[Street] = field(default_factory=list)
    points: Sequence[PointUnit] = ()

    @cached_property
    def _region(self) -> BaseGeometry | None:
        shapes = np.concatenate([Layer(self.blocks).shapes, Layer(self.points).shapes])
        return plane.surroundings(shapes) if len(shapes) else None

    def add(self, layer: SourceLayer) -> None:
        layer, indexes, shapes = self._nearby(layer)
        if layer.role in (Role.STREETS, Role.FRONTS):
            self._add_lines(layer, indexes, shapes)
        elif layer.role is Role.LOCALITIES:
            names = layer.column(Use.NAME)
            self.landmarks += [
                Landmark(shape.centroid, LandmarkKind.LOCALITY, proper_case(names[row]))
                for row, shape in zip(indexes.tolist(), shapes, strict=True)
                if not is_no_name(names[row])
            ]
        elif layer.role in (Role.SERVICES, Role.BARRIERS):
            self._add_services(layer, indexes, shapes)

    def _note(
        self, layer: SourceLayer, message: Message, indexes: Ints | list[int], *, warning: bool = True
    ) -> None:
        if len(indexes):
            self.notes.append(layer.table.note(message, indexes, warning=warning))

    def _nearby(self, layer: SourceLayer) -> tuple[SourceLayer, Ints, Shapes]:
        """The layer, perhaps narrowed, with its rows near the blocks and their shapes in metres."""
        placement, region = place_layer(layer), self._region
        self.notes += filter(None, [placement.note])
        whole = layer
        if self.only and region is not None:
            layer = replace(
                layer, table=layer.table.within(plane.own_box(region, self.projection, placement))
            )
        missing = dimensions(layer.table.shapes) < 0
        self._note(layer, msg("Left out: its shape is missing or cannot be read."), np.flatnonzero(missing))
        shapes, astray = plane.onto_plane(placement.to_degrees(layer.table.shapes), self.projection)
        near = ~missing & ~astray if region is None else shapely.intersects(region, shapes)
        if layer.role is Role.LOCALITIES:
            pass  # Most of a state's are far away, and none is missed.
        elif region is not None and not near.any():
            self._explain_absence(whole, region, shapes)
        elif not self.only:
            message = msg("Left out: it is over a kilometre from the blocks.")
            self._note(layer, message, np.flatnonzero(~near & ~missing), warning=False)
        return layer, np.flatnonzero(near), shapes[near]

    def _explain_absence(self, layer: SourceLayer, region: BaseGeometry, shapes: Shapes) -> None:
        is_far = not self.only and not shapely.dwithin(region, shapes, _FAR_M).any()
        if is_far and layer.role is Role.STREETS:
            cause = msg(
                "{file} lies far from the blocks: it is of another place, or a projection is wrong.",
                file=layer.table.name,
            )
            raise ProjectionError(layer.table, cause)
        message = msg("Nothing in it lies near the blocks.")
        self.notes.append(layer.table.note(message, warning=not self.only or layer.role is Role.STREETS))

    def _add_lines(self, layer: SourceLayer, indexes: Ints, shapes: Shapes) -> None:
        table = layer.table
        table.columns([part for name in layer.fields.values() for part in table.parts(name)])
        names, types = layer.column(Use.NAME), layer.column(Use.TYPE)
        usable = (dimensions(shapes) == 1) & (shapely.length(shapes) > 0)
        self._note(layer, msg("Left out: its shape is not a line."), indexes[~usable])
        if Use.NAME not in layer.fields:
            self.notes.append(_no_names(table))
        lines = _lines(indexes[usable], shapes[usable])
        if layer.role is Role.STREETS:
            foot = table.column(FOOT_FIELD if FOOT_FIELD in table.fields else None)
            sight_lines = []
            for row, line in lines:
                if is_sight_line(names[row], types[row]):
                    sight_lines.append(row)
                    continue
                street = Street(line, street_name(names[row], types[row]))
                (self.roads if foot[row] == "no" else self.streets).append(street)
            self._note(
                layer, msg("Left out: it is a line of sight, not a street."), sight_lines, warning=False
            )
            if FOLDER_FIELD in table.fields and not names_streets(table.name):
                message = msg(
                    "Taken as a street. If it is a river or a railway, put it in a folder “Barriers”."
                )
                self._note(
                    layer, message, [row for row in indexes[usable] if sounds_like_a_barrier(names[row])]
                )
            return
        keys = read_keys(table, layer.required(Use.KEY)).values
        routed = {block.key for block in self.blocks}
        orphans = set()
        for row, line in lines:
            if keys[row] in routed or not routed:
                self.fronts.append(Front(line, keys[row], street_name(names[row], types[row])))
            elif not self.only or keys[row].startswith(self.only):
                orphans.add(row)
        self._note(layer, msg("Left out: no block has this front's key."), sorted(orphans), warning=False)

    def _add_services(self, layer: SourceLayer, indexes: Ints, shapes: Shapes) -> None:
        names, types = layer.column(Use.NAME), layer.column(Use.TYPE)
        conditions = layer.column(Use.CONDITION)
        kept: dict[type, list[Any]] = {
            Barrier: self.barriers,
            Landmark: self.landmarks,
            Crossing: self.crossings,
            Street: self.roads,
        }
        unused, passable = [], defaultdict(list)
        for row, shape in zip(indexes.tolist(), shapes, strict=True):
            name = None if is_no_name(names[row]) else proper_case(names[row])
            found = attempt(list, read_service(shape, name, types[row], layer, conditions[row]))
            if isinstance(found, Message):
                self._note(layer, found, [row])
                continue
            for item in found:
                kept[type(item)].append(item)
            if not found and (reason := why_passable(shape, name, types[row], conditions[row])):
                passable[reason.template].append(row)
            elif not found:
                unused.append(row)
        for template, rows in passable.items():
            self._note(layer, Message(template), rows, warning=False)
        self._note(layer, msg("Left out: it is neither a landmark nor a barrier."), unused, warning=False)
        if unused and len(unused) == len(indexes) and not inegi_suffix(layer.table.name):
            message = msg("Nothing in it is a landmark or a barrier, so it was not imported.")
            self.notes.append(layer.table.note(message, option=option_to_read(layer.table)))


def _no_names(table: Table) -> Note:
    message = msg("No field of street names was found, so the streets have none.")
    names = {
        field: {text for text in table.sample.column(field) if _WORD.search(text)} for field in table.fields
    }
    likely = sorted((field for field in names if len(names[field]) > 1), key=lambda field: -len(names[field]))
    if likely:
        hint = msg("They could be in {fields}.", fields=", ".join(f"“{field}”" for field in likely[:3]))
        message = msg("{cause} {reason}", cause=message, reason=hint)
    return table.note(message, option="--name-field")


def _lines(indexes: Ints, shapes: Shapes) -> Iterator[tuple[int, shapely.LineString]]:
    parts, owners = shapely.get_parts(shapes, return_index=True)
    lines = (shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING) & (shapely.length(parts) > 0)
    return zip(indexes[owners[lines]].tolist(), parts[lines], strict=True)
