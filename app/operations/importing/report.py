"""The import report in words, for the dialog and for `recorrido inspect`."""

import os
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from solver.messages import Language, Message, msg, plural
from storage.files import write_bytes
from storage.readers import Contents
from storage.readers.basics.layers import ROLE_NAMES as ROLE_NAMES
from storage.readers.basics.layers import USES, Role, Use
from storage.readers.basics.notes import Note
from storage.readers.describing import LayerSummary

USE_NAMES = {
    Use.KEY: msg("Key"),
    Use.AREA: msg("Area or zone"),
    Use.DWELLINGS: msg("Dwellings"),
    Use.NAME: msg("Name"),
    Use.TYPE: msg("Type"),
    Use.POLLSTER: msg("Pollster"),
    Use.CODE: msg("Code"),
    Use.PHONE: msg("Phone"),
    Use.SHARE: msg("Share of a workload"),
    Use.ASSIGNMENT: msg("Assignment"),
    Use.TEAM: msg("Team"),
    Use.SUPERVISOR: msg("Supervisor"),
    Use.POST: msg("Post"),
    Use.HOURS: msg("Hours a day"),
    Use.BLOCK: msg("Block"),
    Use.ADDRESS: msg("Address"),
    Use.LOCALITY: msg("Locality"),
    Use.INTERVIEWS: msg("Interviews"),
    Use.CONDITION: msg("Condition"),
}
_BRIEF_NOTES = 3
_BRIEF_RANGES = 6
_BRIEF_LAYERS = 10
_LONGEST_LINE = 400
_WRAP_AT = 110


def totals(contents: Contents) -> list[Message]:
    """How much of each kind was read."""
    units = contents.units
    areas = {unit.area for unit in units}
    counts = {unit.key: unit.dwellings for unit in units} or contents.dwellings
    supervisors = sum(entry.supervises for entry in contents.pollsters)
    divided = sum(len(portion.blocks) for portion in contents.division)
    messages = (
        plural("{n:,} block", "{n:,} blocks", len(contents.blocks)),
        plural("{n:,} point", "{n:,} points", len(contents.points)),
        plural("{n:,} area", "{n:,} areas", len(areas)),
        plural("{n:,} dwelling", "{n:,} dwellings", sum(filter(None, counts.values()))),
        plural("{n:,} block in the sample", "{n:,} blocks in the sample", len(contents.sample)),
        plural("{n:,} interview", "{n:,} interviews", sum(filter(None, contents.sample.values()))),
        plural("{n:,} address", "{n:,} addresses", len(contents.addresses)),
        plural("{n:,} surrounding block", "{n:,} surrounding blocks", len(contents.context)),
        plural("{n:,} street segment", "{n:,} street segments", len(contents.streets)),
        plural("{n:,} block front", "{n:,} block fronts", len(contents.fronts)),
        plural("{n:,} landmark", "{n:,} landmarks", len(contents.landmarks)),
        plural("{n:,} barrier", "{n:,} barriers", len(contents.barriers)),
        plural("{n:,} crossing", "{n:,} crossings", len(contents.crossings)),
        plural("{n:,} piece of road", "{n:,} pieces of road", len(contents.roads)),
        plural("{n:,} pollster", "{n:,} pollsters", len(contents.pollsters) - supervisors),
        plural("{n:,} supervisor", "{n:,} supervisors", supervisors),
        plural("{n:,} block shared out", "{n:,} blocks shared out", divided),
    )
    return [message for message in messages if message.count]


def sections(contents: Contents, changes: Sequence[Note]) -> list[tuple[Message, Sequence[Note]]]:
    """The report's headings with their notes, but for those that have none."""
    parts = (
        (msg("Warnings"), [note for note in contents.notes if note.warning]),
        (msg("Changes to the project"), changes),
        (msg("Remarks"), [note for note in contents.notes if not note.warning]),
    )
    return [(heading, notes) for heading, notes in parts if notes]


def more_like_it(count: int) -> Message:
    return plural("…and {n:,} more like it.", "…and {n:,} more like them.", count)


def grouped(notes: Iterable[Note]) -> list[list[Note]]:
    """The notes of one kind together, warnings first."""
    groups = defaultdict(list)
    for note in notes:
        groups[note.warning, note.message.template].append(note)
    ordered = sorted(groups.values(), key=lambda group: not group[0].warning)
    return [sorted(group, key=lambda note: (note.file, note.rows[:1])) for group in ordered]


def whereabouts(note: Note, language: Language, *, brief: bool = False) -> str:
    """The file, the rows and the block that a note is about."""
    parts = [note.file]
    if note.rows:
        ranges = list(_ranges(note.rows))
        rows = ", ".join([*ranges[:_BRIEF_RANGES], "…"] if brief and len(ranges) > _BRIEF_RANGES else ranges)
        one = len(note.rows) == 1
        parts.append(
            language(
                msg("row {row}", row=rows)
                if one
                else msg("{count:,} rows ({rows})", count=len(note.rows), rows=rows)
            )
        )
    if note.key:
        name = msg("point {key}", key=note.key) if note.of_point else msg("block {key}", key=note.key)
        parts.append(language(name))
    return ", ".join(filter(None, parts))


def _ranges(rows: Sequence[int]) -> Iterator[str]:
    for _, run in groupby(enumerate(sorted(rows)), key=lambda pair: pair[1] - pair[0]):
        first, *rest = (row for _, row in run)
        yield f"{first}-{rest[-1]}" if rest else str(first)


def report_text(
    contents: Contents,
    language: Language,
    *,
    changes: Sequence[Note] = (),
    brief: bool = False,
    with_layers: bool = False,
) -> str:
    """A `brief` one gives a few notes of each kind, and only `with_layers` the layers that are used."""
    layers = list(contents.layers)
    if brief:
        layers = [layer for layer in layers if with_layers and layer.role is not Role.UNUSED]
    shown = layers[:_BRIEF_LAYERS] if brief else layers
    lines = [line for layer in shown for line in _layer_lines(layer, language)]
    if len(shown) < len(layers):
        lines += [language(more_like_it(len(layers) - len(shown))), ""]
    if read := totals(contents):
        lines.append(language(msg("Read: {totals}.", totals=", ".join(map(language, read)))))
    for heading, notes in sections(contents, changes):
        lines += ["", f"{language(heading)}:"]
        for group in grouped(notes):
            for line in _note_lines(group, language, brief=brief):
                if len(line) <= _LONGEST_LINE:
                    lines.append(f"  {line}")
                elif brief:
                    lines.append(f"  {line[:_LONGEST_LINE]}…")
                else:
                    lines += textwrap.wrap(line, _WRAP_AT, initial_indent="  ", subsequent_indent="    ")
    return "\n".join(lines)


def is_abridged(notes: Iterable[Note]) -> bool:
    """Whether a brief report leaves anything out."""
    return any(
        len(group) > _BRIEF_NOTES or any(len(list(_ranges(note.rows))) > _BRIEF_RANGES for note in group)
        for group in grouped(notes)
    )


def save_report(path: Path, contents: Contents, language: Language, *, changes: Sequence[Note] = ()) -> None:
    """With a byte-order mark, without which an old Notepad garbles the accents."""
    text = report_text(contents, language, changes=changes) + "\n"
    write_bytes(path, text.replace("\n", os.linesep).encode("utf-8-sig"))


def _layer_lines(layer: LayerSummary, language: Language) -> Iterator[str]:
    rows = language(plural("{n:,} row", "{n:,} rows", layer.rows))
    yield f"{layer.name}: {language(ROLE_NAMES[layer.role])}, {rows}"
    if layer.projection:
        yield "  " + language(msg("Projection: {name}", name=layer.projection))
    for use in USES[layer.role]:
        if use in layer.fields:
            yield f"  {language(USE_NAMES[use])}: {layer.fields[use]} ({'; '.join(layer.samples[use])})"
    yield ""


def _note_lines(group: Sequence[Note], language: Language, *, brief: bool) -> Iterator[str]:
    shown = group[:_BRIEF_NOTES] if brief else group
    for note in shown:
        text = ": ".join(filter(None, (whereabouts(note, language, brief=brief), language(note.message))))
        yield f"{text} {language(msg('See {option}.', option=note.option))}" if note.option else text
    if hidden := len(group) - len(shown):
        yield language(more_like_it(hidden))
