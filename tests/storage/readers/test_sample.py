"""A sample's interviews."""

import pytest

from storage.readers.basics.layers import Role
from storage.readers.reading import read_layers
from storage.readers.sources import Source
from tests.samples import told, write_text


@pytest.mark.parametrize("count", ["4", "4 entrevistas"])
def test_a_sample_with_no_headings_keeps_its_interviews(tmp_path, count):
    path = write_text(tmp_path / "m.csv", f"3204200010265011,5\n3204200010265012,{count}\n")
    with Source(path, role=Role.SAMPLE) as source:
        contents = read_layers(source.layers, notes=source.notes)
    assert list(contents.sample.values()) == [5, 4]
    assert told(contents, "read as the interviews").warning
