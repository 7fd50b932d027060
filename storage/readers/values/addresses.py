"""What a point's sheet says of it: its street, its house number and its name."""

from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.values import vocabulary
from storage.readers.values.counts import is_withheld
from storage.readers.values.keys import clean_key
from storage.readers.values.street_names import is_no_name, proper_case, street_name, written_address
from storage.readers.values.vocabulary import matching

NUMBER_BESIDE_A_STREET = (*vocabulary.HOUSE_NUMBER, "np|nro|num|no|altura|puerta")
LETTER = ("letraext(?:erior)?|dscmodificador",)
INNER_NUMBER = ("(?:no|num|numero)?int(?:erior)?",)


def addresses_of(layer: SourceLayer) -> list[str]:
    """Write each row's as "Avenida Los Fresnos 1204 B, int. 3 (Abarrotes El Cometa)"."""
    table = layer.table
    fields = table.parts(layer.fields[Use.ADDRESS]) if Use.ADDRESS in layer.fields else []
    # A lone field is the whole address, whatever its heading.
    kinds, numbers, letters, inner = (
        matching(fields, names) if fields[1:] else []
        for names in (vocabulary.STREET_TYPE, NUMBER_BESIDE_A_STREET, LETTER, INNER_NUMBER)
    )
    street = [field for field in fields if field not in (*kinds, *numbers, *letters, *inner)]
    columns = (table.column("+".join(own) or None) for own in (kinds, street, numbers, letters, inner))
    return [_written(*cells) for cells in zip(*columns, layer.column(Use.NAME), strict=True)]


def _written(kind: str, street: str, number: str, letter: str, inner: str, name: str) -> str:
    street = (street_name(street, kind) or "") if kind else written_address(street)
    # Directories write 0 or SN for a house with no number.
    door = " ".join(text for text in map(clean_key, (number, letter)) if _is_given(text))
    if street and not door and (number or letter):
        door = "s/n"
    if door:
        street = f"{street} {door}" if street else f"#{door}"
    if street and _is_given(inner):
        street += f", int. {clean_key(inner)}"
    name = "" if is_no_name(name) else proper_case(name)
    return f"{street} ({name})" if street and name else street or name


def _is_given(text: str) -> bool:
    return not (is_withheld(text) or is_no_name(text) or clean_key(text) == "0")
