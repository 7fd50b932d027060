from hypothesis import given
from hypothesis import strategies as st

from storage.project.sheets import folio_for, passes_check


@given(st.text())
def test_a_folio_has_ten_digits_and_shows_any_wrong_digit_or_swapped_neighbours(contents):
    folio = folio_for(contents, lambda _: True)
    assert (len(folio), folio[0] != "0", passes_check(folio)) == (10, True, True)
    wrong = {folio[:place] + digit + folio[place + 1 :] for place in range(10) for digit in "0123456789"}
    swapped = {folio[:n] + folio[n + 1] + folio[n] + folio[n + 2 :] for n in range(9)}
    assert not any(map(passes_check, (wrong | swapped) - {folio}))


def test_a_folio_that_is_taken_gives_way_to_another():
    first = folio_for("sheet", lambda _: True)
    second = folio_for("sheet", lambda folio: folio != first)
    assert (second != first, passes_check(second)) == (True, True)
