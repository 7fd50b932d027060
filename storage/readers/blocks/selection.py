"""From the places that a user typed to the beginnings of keys, or the areas, that they stand for."""

from collections.abc import Iterable, Iterator, Sequence

from solver.errors import InputError
from solver.messages import msg
from storage.readers.basics.layers import Role, SourceLayer, Use
from storage.readers.basics.text import fold
from storage.readers.describing import Place, places
from storage.readers.values.keys import read_keys


def resolve_selection(layers: Sequence[SourceLayer], typed: Iterable[str]) -> tuple[str, ...]:
    """What begins no key may be a place's name, an AGEB's own code, or a key written otherwise."""
    columns = [
        read_keys(layer.table, layer.fields[Use.KEY]).values
        for layer in layers
        if layer.role is Role.BLOCKS and Use.KEY in layer.fields
    ]
    typed = tuple(typed)
    odd = [text for text in typed if not any(key.startswith(text) for keys in columns for key in keys)]
    known = places(layers) if odd else ()
    return tuple(_resolve(text, known) if text in odd else text for text in typed)


def _resolve(text: str, known: Sequence[Place]) -> str:
    """As it was typed if nothing fits, for the reader of blocks to refuse."""
    found = [place.prefix for place in _fitting(text, known)]
    if len(found) > 1 and text not in found:
        raise InputError(
            msg(
                "“{name}” could be several places. Give one key: {keys}.",
                name=text,
                keys=", ".join(found[:10]),
            )
        )
    return found[0] if len(found) == 1 else text


def _fitting(text: str, known: Sequence[Place]) -> Iterator[Place]:
    """A municipality comes before the town of its name inside it."""
    for place in known:
        names = {place.name, place.prefix}
        if place.prefix[:5].isdigit():
            names.add(place.prefix.removeprefix("0"))
            if len(place.prefix) == 13:
                names.add(place.prefix[-4:])
        if fold(text) in {fold(name) for name in names if name}:
            yield place
        else:
            yield from _fitting(text, place.inside)
