"""Loads the catalogues of app/locale, and finds the system's language."""

import locale
import os
import sys
from functools import cache
from gettext import GNUTranslations
from io import BytesIO
from pathlib import Path

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

from solver.messages import ENGLISH, Language

LANGUAGE_NAMES = {"es": "Español", "en": "English"}
CATALOGUES = Path(__file__).parent / "locale"


@cache
def load_language(code: str) -> Language:
    """Compiles the .po files in memory, so that no compiled copy can go stale."""
    if code == ENGLISH.code:
        return ENGLISH
    first, *others = (_compile(path) for path in sorted((CATALOGUES / code).glob("*.po")))
    for translations in others:
        first.add_fallback(translations)
    return Language(code, first)


def _compile(path: Path) -> GNUTranslations:
    compiled = BytesIO()
    with path.open("rb") as source:
        write_mo(compiled, read_po(source))
    compiled.seek(0)
    return GNUTranslations(compiled)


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
