"""The words in which an office says how a unit stands."""

import re

from storage.project.reports import Status
from storage.readers.basics.text import fold, plain

_WORDS = {
    Status.DONE: "(?:ya(?:esta|quedo)?)?(?:hech|terminad|complet|completad|concluid|list|realizad|levantad"
    "|cubiert|censad|finalizad|visitad|trabajad)[oa]s?|(?:ya)?se(?:hizo|termino)|done|completed?|finished",
    Status.PARTIAL: "parcial(?:mente)?(?:hech[oa])?|(?:incomplet|inconclus|iniciad|empezad|noterminad)[oa]"
    "|sinterminar|en(?:proceso|curso)|amedias|(?:hech[oa])?enparte|partial|partlydone|incomplete|inprogress"
    "|started",
    Status.REVISIT: "(?:por|para|a)?(?:revisitar?|volver|regresar)|(?:to)?revisit",
    Status.PENDING: "pendiente|pend|sin(?:iniciar|empezar|visitar)|no(?:iniciad|visitad|hech)[oa]|pending",
}
_ANSWERS = {
    Status.DONE: "ok|si|yes|x|ya(?:esta|quedo)?|true|verdadero|100",
    Status.PENDING: "no|(?:aun|todavia)no|false|falso",
}
_TICKS = "✓✔☑√✅"
_PERCENT = re.compile(r"(\d{1,3}(?:[.,]\d+)?) ?%")
_NOT_DONE = re.compile(
    r"\b(?:(?:no|sin) (?:(?:se|la|lo|le|nos|me|fue|esta|ha|hay|hubo) )*"
    r"(?:pud|visit|termin|trabaj|hi[zc]|hech|hacer|entr[aoe]|dej|permit|complet|levant|conclu|realiz|acab|acce"
    r"|cens|inici|empez|lleg|localiz|exist|alcanz|paso)"
    r"|falt|pendiente|incomplet|inconclus|parcial|mitad|a medias|en proceso|volver|regresar|revisit"
    r"|nadie|inaccesible|cancelad|suspendid|pospue|reprogram"
    r"|not (?:done|visited|finished)|no (?:access|entry)"
    r"|could ?n|unable|pending|partial|partly|unfinished|half)"
)


def says_not_done(text: str) -> bool:
    """Tell whether a cell of any column casts doubt on the work: "No", "40%" or "falta la mitad"."""
    statuses = map(read_status, (text, *(found[0] for found in _PERCENT.finditer(text))))
    return any(each not in (None, Status.DONE) for each in statuses) or bool(_NOT_DONE.search(plain(text)))


def status_in_words(text: str) -> Status | None:
    """Read a status that needs no heading to be one, such as "terminada"."""
    return _fitting(_WORDS, re.sub(r"(?i)(?<=[ao]) (?:al )?100 ?%$", "", text))


def read_status(text: str) -> Status | None:
    """Read a cell of a column of statuses, where "sí", a tick or "100%" is one too."""
    if percent := _PERCENT.fullmatch(text):
        share = float(percent[1].replace(",", "."))
        return {0.0: Status.PENDING, 100.0: Status.DONE}.get(share, Status.PARTIAL) if share <= 100 else None
    return status_in_words(text) or _fitting(
        _ANSWERS, "ok" if text and not text.strip(f"{_TICKS}\ufe0f") else text
    )


def _fitting(words: dict[Status, str], text: str) -> Status | None:
    # "¿terminada?" is a doubt, and "1.00" no percentage.
    word = "" if re.search(r"\?|\d\W", text) else fold(text)
    return next((status for status, pattern in words.items() if re.fullmatch(pattern, word)), None)
