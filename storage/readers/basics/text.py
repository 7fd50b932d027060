"""From bytes to clean text, whatever saved them."""

import codecs
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

from charset_normalizer import from_bytes

from solver.errors import InputError
from solver.messages import msg
from storage.readers.basics.notes import Note

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel writes on Windows, as "CSV (MS-DOS)" and on a Mac.
_WESTERN = ("cp1252", "cp850", "mac-roman")
_LABELS = {"ansi": "cp1252", "oem": "cp850", "65001": "utf-8", "latin": "cp1252"}
_ACCENTED_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")
_MOJIBAKE = re.compile("[ÃÂ][^\x00-\x7f]|â€")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\ud800-\udfff\ufeff]")
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
_EVIDENCE_WORDS = 5000


@lru_cache(maxsize=65536)
def plain(text: str) -> str:
    """Lower case with no accents, and single spaces in place of all punctuation."""
    letters = (char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))


def fold(text: str) -> str:
    """What is left of a name to compare: "Núm. de Viviendas" gives "numdeviviendas"."""
    return plain(text).replace(" ", "")


def tidy(text: str) -> str:
    """One line with single spaces and composed accents. Mends UTF-8 that was once read as Latin-1."""
    if not (text.isascii() and text.isprintable()):
        if _MOJIBAKE.search(text):
            with suppress(UnicodeError):
                raw = b"".join(char.encode("latin-1" if char <= "\xff" else "cp1252") for char in text)
                text = raw.decode()
        text = unicodedata.normalize("NFC", _CONTROLS.sub(" ", text))
    return " ".join(text.split())


def codec_named(label: str) -> str | None:
    """Python's codec for a label such as "ISO 88591", "ANSI 1252" or "UTF8"."""
    name = fold(label)
    if part := re.fullmatch(r"(?:iso)?8859(\d+)", name):
        name = f"iso8859-{part[1]}"
    elif page := re.fullmatch(r"(?:ansi|oem|windows|win|cp)?(\d{3,4})", name):
        name = f"cp{page[1]}"
    for candidate in (_LABELS.get(name, name), label.strip()):
        with suppress(LookupError, ValueError):
            b"text".decode(candidate, "replace")  # Refuses the codecs that are not for text.
            codec = codecs.lookup(candidate).name
            # Files that claim Latin-1 hold Windows' quotation marks and dashes all the same.
            return "cp1252" if codec in ("iso8859-1", "ascii") else codec
    return None


def chosen_codec(label: str) -> str:
    if codec := codec_named(label):
        return codec
    raise InputError(msg("“{name}” is not a known encoding. Try utf-8 or windows-1252.", name=label))


def wide_codec(head: bytes) -> str | None:
    """The codec that a byte-order mark names, or that UTF-16's zero bytes give away."""
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return codec
    even, odd = head[0:200:2], head[1:200:2]
    for zeros, letters, codec in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and 0 not in letters:
            return codec
    return None


def is_binary(head: bytes) -> bool:
    """Text may be padded with NUL, but it has next to no other control codes."""
    if wide_codec(head):
        return False
    kept = head.replace(b"\0", b"")
    return head.startswith(b"\0") or len(_BINARY.findall(kept)) > max(1, 0.01 * len(kept))


def decode(
    data: bytes, file: str, *, chosen: str | None, declared: str | None = None
) -> tuple[str, list[Note]]:
    """The text, and a note wherever the encoding was a guess.

    The user's choice is obeyed. What the file declares is believed only if its bytes agree.
    """
    marked = wide_codec(data[:200])
    codec = marked or chosen
    if codec == "utf-8-sig":
        data, codec = data.removeprefix(codecs.BOM_UTF8), None
    if codec is not None:
        return _decode_as(data, codec, file), []
    if data.isascii():
        return data.decode("ascii"), []
    codec = _likeliest_codec(data, declared)
    text = data.decode(codec, "recorrido-windows")
    if codec == (declared or "utf-8"):
        return text, []
    words = _ACCENTED_WORD.search(data)
    example = words[0][:40].decode(codec, "replace") if words else ""
    message = msg(
        "The text was read as {encoding}, as in “{example}”. If accents look wrong, choose another encoding.",
        encoding=codec,
        example=example,
    )
    return text, [Note(message, file, warning=declared is not None or codec not in _WESTERN)]


def _decode_as(data: bytes, codec: str, file: str) -> str:
    try:
        return data.decode(codec, "recorrido-windows" if codec == "cp1252" else "strict")
    except UnicodeError:
        raise InputError(
            msg("{file} is not written in {encoding}. Choose another encoding.", file=file, encoding=codec)
        ) from None


def _read_stray_bytes(error: UnicodeError) -> tuple[str, int]:
    """A row pasted from another file, or a letter cut by a field's width, spoils no more than itself."""
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.start + 1]
    return stray.decode("cp1252", "ignore") or stray.decode("latin-1"), error.start + 1


codecs.register_error("recorrido-windows", _read_stray_bytes)


def _likeliest_codec(data: bytes, declared: str | None) -> str:
    with suppress(UnicodeDecodeError):
        data.decode()
        return "utf-8"
    words = sorted(set(_ACCENTED_WORD.findall(data)))[:_EVIDENCE_WORDS]
    if 2 * sum(bool(_UTF8_LETTER.search(word)) for word in words) > len(words):
        return "utf-8"
    if declared is not None and declared not in _WESTERN and not declared.startswith("utf"):
        return declared
    # A detector of all languages takes a short Spanish list for Baltic or Turkish, so Spanish goes first.
    candidates = sorted(_WESTERN, key=lambda codec: codec != declared)
    scores = {codec: sum(_spelling_score(w.decode(codec, "replace")) for w in words) for codec in candidates}
    best = max(scores, key=scores.__getitem__)
    if scores[best] < 0 and (match := from_bytes(data[:1_000_000]).best()):
        return codecs.lookup(match.encoding).name
    return best


def _spelling_score(word: str) -> int:
    """How much a word looks like one of Spanish or its neighbours."""
    accented = [char for char in word.lower() if not char.isascii()]
    if len(accented) > 3:
        return -len(accented)
    odd_case = len(word) > 1 and not (word.isupper() or word[1:].islower())
    letters = (2 if c in "áéíóúñ" else 0 if c in "üàâãäåçèêëîïôõöøßºª°¿¡’“”–—\xa0" else -2 for c in accented)
    return sum(letters) - odd_case
