"""The steps of an import, from its blocks to the choice of what is visited."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
import shapely

from solver.errors import InputError
from solver.messages import msg, plural
from solver.progress import Progress
from solver.town import Address, Barrier, Block, Crossing, Front, Landmark, Layer, Street, Unit
from solver.units import PointUnit
from storage.projection import Projection
from storage.readers.basics.faults import blaming
from storage.readers.basics.layers import Role, SourceLayer, Use, having, option_to_read
from storage.readers.basics.notes import Note, about, place_of
from storage.readers.blocks.enclosures import enclosed_blocks
from storage.readers.blocks.polygons import read_blocks
from storage.readers.contents import Contents, Known, RosterEntry
from storage.readers.describing import place_names
from storage.readers.guessing.joins import ABOUT_BLOCKS, vet_join
from storage.readers.points.addresses import read_addresses
from storage.readers.points.rural import read_scattered
from storage.readers.points.stops import read_stops, shapeless_stops
from storage.readers.projections import plane
from storage.readers.projections.crs import place_layer
from storage.readers.surroundings.features import Surroundings
from storage.readers.tables.block_rows import BlockValues
from storage.readers.tables.division import Owner, portions_of, read_division
from storage.readers.tables.dwellings import read_dwellings
from storage.readers.tables.roster import read_pollsters
from storage.readers.tables.sample import read_sample
from storage.readers.values.keys import LOCALITY_LENGTH, read_keys, rural_area
from storage.readers.values.labels import selector

F = TypeVar("F", Street, Front, Landmark, Barrier, Crossing, Address)
U = TypeVar("U", Block, PointUnit)

_SURROUNDINGS = (Role.STREETS, Role.FRONTS, Role.SERVICES, Role.BARRIERS, Role.LOCALITIES)


@dataclass
class Reading:
    """The steps of an import. Each adds to the contents that the earlier ones read."""

    layers: list[SourceLayer]
    known: Known | None
    progress: Progress
    scattered: bool
    only_points: bool
    notes: list[Note] = field(default_factory=list)

    def with_blocks(self, contents: Contents) -> Contents:
        streets = [] if self.known or having(self.layers, Role.POINTS) else having(self.layers, Role.STREETS)
        if polygons := having(self.layers, Role.BLOCKS):
            blocks = read_blocks(polygons, contents.only, self.known, self.progress)
        elif streets:
            if contents.only:
                raise InputError(msg("The blocks have no keys, so none can be selected by key."))
            blocks = enclosed_blocks(streets, self.progress)
        else:
            return contents
        self.notes += blocks.notes
        if self.known:
            contents = self._sparing(contents, polygons, blocks.shapeless, self.known.blocks, blocks.chosen)
        return replace(
            contents, projection=blocks.projection, blocks=tuple(blocks.chosen), context=tuple(blocks.context)
        )

    def with_points(self, contents: Contents) -> Contents:
        stops, rural = having(self.layers, Role.POINTS), having(self.layers, Role.HOUSES, Role.LOCALITIES)
        if self.scattered and not rural:
            raise InputError(
                msg("--scattered needs INEGI's layers “cd” or “lpr”, and these files have neither.")
            )
        if not (stops or rural):
            return contents
        projection = contents.projection or _centred_on((stops or rural)[0], contents.only)
        points = []
        if stops:
            blocks = list(self._all_blocks(contents).values())
            points = read_stops(stops, projection, blocks, contents.only, self.known, self.notes)
            if self.known and self.known.points:
                keys = [key for layer in stops for key in shapeless_stops(layer, projection)]
                contents = self._sparing(contents, stops, keys, self.known.points, points)
        scattered = self._scattered(rural, projection, contents) if rural else []
        points += scattered if self.scattered else []
        if contents.only and not (points or scattered or contents.blocks):
            raise InputError(msg("No point lies in “{place}”.", place=", ".join(contents.only)))
        return replace(contents, projection=projection, points=tuple(points), scattered=len(scattered))

    def _sparing(
        self,
        contents: Contents,
        layers: Sequence[SourceLayer],
        shapeless: Sequence[str],
        old: Sequence[U],
        new: Sequence[U],
    ) -> Contents:
        """Find the work whose new row has no usable shape. In a layer with no keys, that row may be any."""
        keys, read = {*shapeless}, {unit.key for unit in new}
        is_any = "" in keys and not all(Use.KEY in layer.fields for layer in layers)
        spared = [
            unit
            for unit in old
            if unit.key not in read
            if is_any
            or keys & {unit.key, unit.key.removeprefix("P-"), unit.key.removeprefix(f"{unit.area}-")}
        ]
        message = (
            msg("It keeps its old shape: it may be in a row that has no key and no usable shape.")
            if is_any
            else msg("It keeps its old shape, as its new row has no usable one.")
        )
        self.notes += [about(Note(message), [unit]) for unit in spared]
        return replace(contents, shapeless=contents.shapeless | {unit.key for unit in spared})

    def _scattered(
        self, layers: Sequence[SourceLayer], projection: Projection, contents: Contents
    ) -> list[PointUnit]:
        keys = list(self._all_blocks(contents))
        for layer in having(self.layers, Role.BLOCKS):
            keys += read_keys(layer.table, layer.fields[Use.KEY]).values if Use.KEY in layer.fields else []
        areas = {rural_area(key) for layer in layers for key in layer.column(Use.KEY) if len(key) > 5}
        points = read_scattered(
            layers,
            projection,
            selector(contents.only, areas),
            {key[:LOCALITY_LENGTH] for key in keys},
            place_names(self.layers) if self.scattered else {},
            self.notes if self.scattered else [],
        )
        if points and self.scattered:
            message = msg("Each scattered house and small locality is taken as one dwelling.")
            self.notes.append(Note(message, warning=False))
        elif points:
            message = plural(
                "{n} scattered house or small locality is in the selection, and is not routed.",
                "{n:,} scattered houses and small localities are in the selection, and are not routed.",
                len(points),
            )
            self.notes.append(
                layers[0].table.note(message, place=place_of(points[0].shape), option="--scattered")
            )
        return points

    def with_surroundings(self, contents: Contents) -> Contents:
        layers = having(self.layers, *_SURROUNDINGS)
        if not layers:
            return contents
        projection = contents.projection or _centred_on(layers[0], ())
        known = self.known or Known(projection, ())
        blocks = [*contents.blocks, *known.blocks, *(() if contents.blocks else known.context)]
        around = Surroundings(projection, blocks, contents.only, points=[*contents.points, *known.points])
        for done, layer in enumerate(layers):
            self.progress.report(msg("Reading {file}", file=layer.table.name), done, len(layers))
            with blaming(layer.table.name):
                around.add(layer)
        self.notes += around.notes
        return replace(
            contents,
            projection=projection,
            streets=_in_order(around.streets),
            fronts=_in_order(around.fronts),
            landmarks=_in_order(around.landmarks),
            barriers=_in_order(around.barriers),
            crossings=_in_order(around.crossings),
            roads=_in_order(around.roads),
        )

    def with_addresses(self, contents: Contents) -> Contents:
        """A block that comes with a count keeps it: its addresses then only say where the dwellings are."""
        layers = having(self.layers, Role.ADDRESSES)
        if not layers:
            return contents
        blocks = Layer(self._all_blocks(contents).values())
        if not blocks or contents.projection is None:
            raise InputError(
                msg("Addresses are counted into blocks, and there are none. Import the blocks too.")
            )
        addresses = []
        for layer in layers:
            try:
                addresses += read_addresses(
                    layer, contents.projection, blocks, self.notes, whole=not contents.only
                )
            except InputError as error:
                if layer.insisted or not contents.units:
                    raise
                self.notes.append(_not_imported(layer, error, option_to_read(layer.table)))
                continue
            if not layer.insisted:
                message = msg(
                    "It was taken as addresses, which count each block's dwellings, and not as points "
                    "to visit."
                )
                self.notes.append(layer.table.note(message, option="--points, --addresses"))
        if not addresses:
            return contents
        counts: Counter[str] = Counter()
        for address in addresses:
            counts[address.block] += address.dwellings
        wanted = contents.blocks or (self.known.blocks if self.known else ())
        if absent := [block for block in wanted if block.key not in counts]:
            message = plural("{n} block has no address.", "{n:,} blocks have no address.", len(absent))
            self.notes.append(about(layers[0].table.note(message), absent))
        counted = {block.key for block in contents.blocks if block.dwellings is not None}
        return replace(
            contents,
            addresses=_in_order([address for address in addresses if address.dwellings]),
            dwellings={key: count for key, count in counts.items() if key not in counted},
        )

    def with_tables(self, contents: Contents) -> Contents:
        self.progress.check()
        notes, everything = self.notes, self._all_blocks(contents)
        old: list[Unit] = [*self.known.blocks, *self.known.points] if self.known else []
        units: dict[str, Unit] = {unit.key: unit for unit in (*old, *contents.units)}
        others = [key for key in everything if key not in units]
        stretches = {stretch.key: stretch for stretch in (self.known.stretches if self.known else ())}
        dwellings = BlockValues[int](units, others, notes)
        division = BlockValues[Owner]({**units, **stretches}, others, notes)
        # A project's sample may be drawn again from all its map. With a selection, only from that.
        sample = BlockValues[int](units if contents.only else everything, others, notes)
        pollsters: list[RosterEntry] = []
        readers: dict[Role, Callable[[SourceLayer], None]] = {
            Role.SAMPLE: lambda layer: read_sample(layer, sample),
            Role.DWELLINGS: lambda layer: read_dwellings(layer, dwellings),
            Role.DIVISION: lambda layer: read_division(layer, division),
            Role.ROSTER: lambda layer: pollsters.extend(read_pollsters(layer, pollsters, notes)),
        }
        _read_tables(self.layers, readers, self.known, notes, alone=not contents.units)
        for layer in having(self.layers, Role.SAMPLE):
            if sample.values and any(layer.column(Use.POLLSTER)):
                division.blocks, division.notes = sample.blocks, []  # Its rows are accounted for already.
                read_division(layer, division)
        wanted = sample.values.keys() or {key for key, unit in units.items() if isinstance(unit, Block)}
        dwellings.note_absent(wanted & units.keys())
        undivided = units.keys() - {stretch.block for stretch in stretches.values()}
        division.note_absent(sample.values.keys() or undivided, option="" if sample.values else "--sample")
        counts = {**contents.dwellings, **{k: n for k, n in dwellings.values.items() if n is not None}}
        return replace(
            contents,
            blocks=_counted(contents.blocks, counts),
            points=_counted(contents.points, counts),
            dwellings={**dwellings.values, **counts},
            sample=sample.values,
            pollsters=tuple(pollsters),
            division=tuple(portions_of(division.values)),
        )

    def with_work_chosen(self, contents: Contents) -> Contents:
        """A block outside the sample is context, and so is one that holds stops, unless it is asked for."""
        if self.only_points and not contents.points:
            raise InputError(msg("--only-points needs points: add --points or --scattered."))
        if self.only_points and contents.sample:
            raise InputError(msg("A sample of blocks is no use where only the points are visited."))
        left_out = {block.key for block in contents.blocks} - contents.sample.keys()
        if not (self.only_points or contents.sample):
            left_out &= self._holding_stops(contents)
        return replace(
            contents,
            blocks=tuple(block for block in contents.blocks if block.key not in left_out),
            context=(*contents.context, *(block for block in contents.blocks if block.key in left_out)),
            only_points=self.only_points,
        )

    def _holding_stops(self, contents: Contents) -> set[str]:
        """But for the blocks that are selected by their whole keys, or are the project's work already."""
        holding = {point.block for point in contents.points if point.block}
        work = self.known.blocks if self.known else ()
        if twice := [block for block in work if block.key in holding]:
            message = plural(
                "{n} block holds points to visit, and is still walked round.",
                "{n:,} blocks hold points to visit, and are still walked round.",
                len(twice),
            )
            self.notes.append(about(Note(message, option="--only-points"), twice))
        if self.known and self.known.points and contents.blocks:
            _, found = Layer(contents.blocks).tree.query(Layer(self.known.points).shapes, "intersects")
            holding |= {contents.blocks[at].key for at in found.tolist()}
        holding &= {block.key for block in contents.blocks} - {*contents.only, *(block.key for block in work)}
        if holding:
            message = plural(
                "{n} block holds points to visit, and is not walked round.",
                "{n:,} blocks hold points to visit, and are not walked round.",
                len(holding),
            )
            self.notes.append(Note(message, warning=False, option="--only-points"))
        return holding

    def _all_blocks(self, contents: Contents) -> dict[str, Block]:
        old = (*self.known.context, *self.known.blocks) if self.known else ()
        return {block.key: block for block in (*old, *contents.context, *contents.blocks)}


def _centred_on(layer: SourceLayer, only: tuple[str, ...]) -> Projection:
    chosen = np.array([key.startswith(only) for key in layer.column(Use.KEY)])
    shapes = layer.table.shapes[chosen] if chosen.any() else layer.table.shapes
    projection = plane.centred_on(place_layer(layer).to_degrees(shapes))
    if projection is None:
        raise InputError(msg("{file} has no shapes.", file=layer.table.name))
    return projection


def _counted(units: Sequence[U], counts: Mapping[str, int | None]) -> tuple[U, ...]:
    return tuple(u if counts.get(u.key) is None else replace(u, dwellings=counts[u.key]) for u in units)


def _in_order(features: Sequence[F]) -> tuple[F, ...]:
    """An order that owes nothing to the file's."""
    shapes = shapely.to_wkb(np.array([feature.shape for feature in features], dtype=object))
    labels = [
        (getattr(f, "name", "") or "", getattr(f, "block", ""), getattr(f, "kind", "")) for f in features
    ]
    return tuple(features[at] for at in sorted(range(len(features)), key=lambda at: (labels[at], shapes[at])))


def _not_imported(layer: SourceLayer, error: InputError, option: str = "") -> Note:
    return layer.table.note(msg("It was not imported. {reason}", reason=error.message), option=option)


def _read_tables(
    layers: Sequence[SourceLayer],
    readers: Mapping[Role, Callable[[SourceLayer], None]],
    known: Known | None,
    notes: list[Note],
    *,
    alone: bool,
) -> None:
    """A table that fails stops the import only if the user asked for it, or if nothing else was read."""
    failures: dict[Role, InputError] = {}
    usable = set()
    for layer in (layer for layer in layers if layer.role in readers):
        try:
            with blaming(layer.table.name):
                if layer.role in ABOUT_BLOCKS:
                    notes += vet_join(layer, layers, known)
                readers[layer.role](layer)
            usable.add(layer.role)
        except InputError as error:
            failures.setdefault(layer.role, error)
            notes.append(_not_imported(layer, error))
    insisted = {layer.role for layer in layers if layer.insisted}
    for role, failure in failures.items():
        if role not in usable and (role in insisted or (alone and not usable)):
            raise failure
