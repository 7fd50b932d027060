"""Loads the catalogues of app/locale, and finds the system's language."""

import locale
import os
import sys
from functools import cache
from gettext import GNUTranslations
from io import BytesIO
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

from solver.messages import ENGLISH, Language

LANGUAGE_NAMES = {"es": "Español", "en": "English"}
CATALOGUES = Path(__file__).parent / "locale"


@cache
def load_language(code: str) -> Language:
    """The language "es" or "en". Call it with a message to get its text.

    The .po files are compiled in memory, so that no compiled copy can go stale.
    """
    if code == ENGLISH.code:
        return ENGLISH
    catalogue, *others = map(_read, sorted((CATALOGUES / code).glob("*.po")))
    for entry in (entry for other in others for entry in other):
        if entry.id and entry.id not in catalogue:
            catalogue[entry.id] = entry
    compiled = BytesIO()
    write_mo(compiled, catalogue)
    compiled.seek(0)
    return Language(code, GNUTranslations(compiled))


def _read(path: Path) -> Catalog:
    with path.open("rb") as source:
        return read_po(source)


def system_language() -> str:
    """The first of the user's languages that we speak, or English."""
    spoken = (name[:2].lower() for name in _preferred_locales())
    return next((code for code in spoken if code in LANGUAGE_NAMES), ENGLISH.code)


def _preferred_locales() -> list[str]:
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if value := os.environ.get(variable):
            return value.split(":")
    if sys.platform == "win32":
        import ctypes

        return [locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")]
    return [locale.getlocale()[0] or ""]
