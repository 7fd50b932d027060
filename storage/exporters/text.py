"""Users' text, made fit for each format so that it stays text."""

import re

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Where Excel's separator is ";" or a tab, it starts a new cell there or at a line's end, quoted or not.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")


def xml_text(text: str) -> str:
    """Without the control characters that XML cannot hold, even escaped."""
    return _NOT_IN_XML.sub(" ", text)


def csv_text(text: str) -> str:
    """With an apostrophe before whatever a spreadsheet would run as a formula."""
    return _FORMULA_START.sub(r"\1'", text)


def from_csv_text(text: str) -> str:
    """Undo `csv_text`, for an export that comes back."""
    plain = text.removeprefix("'")
    return plain if csv_text(plain) == text else text
