from hypothesis import given
from hypothesis import strategies as st

from printing.drawing.lettering import (
    Style,
    fit,
    lacking_letters,
    letters,
    printable,
    runs,
    stress,
    width,
    wrap,
)


@given(st.text("aWñʉ<& ", max_size=120), st.integers(20, 200))
def test_wrapping_keeps_every_letter_within_the_room(text, room):
    lines = wrap(text, Style(9), room)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(width(line, Style(9)) <= room + 1e-6 for line in lines)


def test_bold_goes_on_to_the_next_line():
    lines = wrap(f"along {stress('Avenida Benito Juárez')} north", Style(9), 75)
    bold = [part for line in lines for part, face in runs(line, Style(9)) if "Bold" in face.fontName]
    assert len(lines) > 1
    assert " ".join(bold).split() == ["Avenida", "Benito", "Juárez"]


def test_text_shrinks_to_seven_points_before_it_is_cut():
    assert fit("Calle Allende", Style(12), 60, 16)[0] == ["Calle Allende"]
    (line,), style = fit("Calle Allende " * 9, Style(12), 60, 10)
    assert (line[-1], style.size) == ("…", 7)


def test_a_letter_that_the_typeface_lacks_leaves_a_mark():
    assert printable("n\u0303 李\tx\u200b") == "ñ \ufffd x"


def test_maps_are_lettered_past_z():
    assert [letters(index) for index in (0, 25, 26, 52)] == ["A", "Z", "AA", "BA"]


def test_texts_with_letters_that_the_typeface_lacks_are_found():
    assert lacking_letters(["Tʉxa Nun\u0303ez", "राम", "Ana\n", "李 Wei", "राम"]) == ["राम", "李 Wei"]
