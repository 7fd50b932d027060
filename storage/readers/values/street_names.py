"""Street names as they are read out: with their type, once, and in proper case."""

import re
from functools import lru_cache

from storage.readers.basics.text import fold, plain

_TYPES = {
    *("ampliacion", "andador", "autopista", "avenida", "boulevard", "brecha", "bulevar", "calle", "callejon"),
    *("calzada", "camino", "carrera", "carretera", "cerrada", "circuito", "circunvalacion", "continuacion"),
    *("corredor", "diagonal", "jiron", "libramiento", "pasaje", "paseo", "peatonal", "periferico", "privada"),
    *("prolongacion", "retorno", "terraceria", "transversal", "vereda", "viaducto", "anillo", "ejevial"),
    *("av", "blvd", "priv", "prol", "calz"),
}
# Short, foreign, or names too ("Calle Alameda"): they tell a column of streets, and are left as written.
_OTHER_TYPES = {
    *(
        "jr",
        "psje",
        "pje",
        "pas",
        "avda",
        "ave",
        "ca",
        "cl",
        "cll",
        "cra",
        "cr",
        "kr",
        "dg",
        "tv",
        "cda",
        "and",
    ),
    *("bv", "bvar", "carr", "via", "ruta", "malecon", "alameda", "rua", "travessa", "estrada", "rodovia"),
}
_LAST_WORDS = {"street", "st", "avenue", "ave", "road", "rd", "drive", "dr", "lane", "ln", "way"}
# INEGI's types for what is no street.
_NO_TYPES = {"otro", "otra", "rasgo", "ninguno", "sinreferencia", "desconocido", "noaplica"}
_NO_NAME = re.compile(
    r"(n[iu]ngun[oa]?|sin (nombre|referencia|denominacion|informacion|dato)( oficial)?|s ?n|n ?[ad]|no aplica"
    r"|no disponible|desconocid[oa]|innominad[oa]|manzana o edificacion contigua|visual"
    r"|unnamed( road| street)?|no name|sem (nome|denominacao|identificacao)( \d+)?"
    r"|unknown|none|null|nan|)"
)
_LINKS = {"de", "del", "al", "en", "con", "por", "para", "of", "the", "and", "da", "do", "das"}
_ONE_LETTER_LINKS = {"a", "e", "y"}
_ARTICLES = {"el", "la", "las", "los"}
_ROMAN = re.compile(r"X{0,3}(IX|IV|V?I{0,3})")
_ORDINAL = re.compile(r"\d+(O|RO|RA|ER|DO|DA|TO|TA|VO|VA|MO|MA|NO|NA|ST|ND|RD|TH)\.?|\d+A\.")
_ACRONYMS = {
    "IMSS",
    "ISSSTE",
    "CFE",
    "CTM",
    "UNAM",
    "DIF",
    "CBTIS",
    "INEGI",
    "SNTE",
    "FFCC",
    "NE",
    "NW",
    "SE",
    "SW",
}


def is_street_type(text: str) -> bool:
    return fold(text) in _TYPES


def is_any_street_type(text: str) -> bool:
    return fold(text) in _TYPES or fold(text) in _OTHER_TYPES


def names_a_street(text: str) -> bool:
    """Tell whether a text is a street's type with a name, as "Jr. Los Cedros" and "Main St" are."""
    words = plain(text).split()
    return len(words) > 1 and (is_any_street_type(words[0]) or words[-1] in _LAST_WORDS)


def is_sight_line(name: str, kind: str) -> bool:
    """INEGI closes a boundary with such an axis where no street runs."""
    return plain(f"{kind} {name}") in ("otro visual", "rasgo visual")


def is_no_name(text: str) -> bool:
    return bool(_NO_NAME.fullmatch(plain(text)))


@lru_cache(maxsize=65536)
def street_name(name: str, kind: str = "") -> str | None:
    """From NOMVIAL and TIPOVIAL, or from a name that may begin with its type. None for "Ninguno"."""
    words = name.split()
    if any(is_no_name(" ".join(words[start:])) for start in _starts_after_types(words)):
        return None
    if not kind and len(words) > 1 and not _is_mixed_case(name) and fold(words[0]) in _TYPES | _NO_TYPES:
        kind, words = words[0], words[1:]
    if not _adds_to(kind, words):
        return proper_case(" ".join(words))
    kind = kind if _is_mixed_case(kind) else kind.title()
    return f"{kind} {proper_case(' '.join(words), after=kind)}"


def written_address(text: str) -> str:
    """ "CALLE LÁZARO CÁRDENAS, SN" is "Calle Lázaro Cárdenas, s/n"."""
    street, comma, rest = text.partition(",")
    rest = re.sub(r"(?i)^s/?n$", "s/n", rest.strip())
    parts = (street_name(street.strip()), rest if rest == "s/n" else proper_case(rest))
    return ", ".join(filter(None, parts)) if comma else parts[0] or ""


def _starts_after_types(words: list[str]) -> range:
    """Where the name proper may start in "CALLE PRIVADA NINGUNO"."""
    types = next((i for i, word in enumerate(words) if fold(word) not in _TYPES | _NO_TYPES), len(words) - 1)
    return range(max(types, 0) + 1)


def _adds_to(kind: str, words: list[str]) -> bool:
    """Not in "Privada Segunda Privada Juárez", nor in "Calle Camino a la Mesa"."""
    folded = fold(kind)
    if not folded.isalpha() or folded in _NO_TYPES or is_no_name(kind):
        return False
    if folded in (fold(words[0]), *map(fold, words[1:2]), fold("".join(words[:2]))):
        return False
    return not (folded == "calle" and len(words) > 1 and is_street_type(words[0]))


def _is_mixed_case(text: str) -> bool:
    letters = re.sub("[ºª]", "", text)
    return not (letters.isupper() or letters.islower())


def proper_case(text: str, *, after: str = "") -> str:
    """For text all in one case. `after` is the street type that will stand before it."""
    if _is_mixed_case(text):
        return text
    words = [after, *text.upper().split()] if after else text.upper().split()
    cased = [word.lower() if _is_particle(words, at) else _capitalise(word) for at, word in enumerate(words)]
    return " ".join(cased[1:] if after else cased)


def _is_particle(words: list[str], at: int) -> bool:
    if at in (0, len(words) - 1):
        return False
    word, before = words[at].lower(), words[at - 1].lower()
    if word in _ONE_LETTER_LINKS:
        # "Camino a Mazatlán", but "Calle A Norte".
        return at > 1 or before in ("camino", "carretera", "brecha", "vereda")
    return word in _LINKS or (word in _ARTICLES and before in _LINKS | _ONE_LETTER_LINKS)


def _capitalise(word: str) -> str:
    if _ORDINAL.fullmatch(word):
        return word.lower()
    if word in _ACRONYMS or _ROMAN.fullmatch(word.strip("().,")) or any(map(str.isdigit, word)):
        return word
    # A letter that was lost does not end its word.
    titled = re.sub(r"(?<=[\ufffd?])\w", lambda letter: letter[0].lower(), word.title())
    return re.sub(r"(['’])S$", r"\1s", titled)
