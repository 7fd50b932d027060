"""The window's language, and users' text kept as text where Qt would read markup."""

import html

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, Qt, QTranslator
from PySide6.QtWidgets import QLabel

from app.languages import load_language
from solver.messages import ENGLISH, Language, Message, msg, plural

QT_LOCALES = {"es": "es_MX", "en": "en_US"}

_language = ENGLISH
_qt_translator: QTranslator | None = None


def language() -> Language:
    return _language


def set_language(code: str) -> None:
    """Takes effect on the widgets made from now on, Qt's standard dialogs among them."""
    global _language, _qt_translator
    _language = load_language(code)
    QLocale.setDefault(QLocale(QT_LOCALES[code]))
    if _qt_translator is not None:
        QCoreApplication.removeTranslator(_qt_translator)
        _qt_translator = None
    translator = QTranslator()
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if _language is not ENGLISH and translator.load(f"qtbase_{code}", folder):
        QCoreApplication.installTranslator(translator)
        _qt_translator = translator


def say(message: Message) -> str:
    return _language(message)


def tr(template: str, /, **values: object) -> str:
    return say(msg(template, **values))


def trn(one: str, many: str, count: int, /, **values: object) -> str:
    return say(plural(one, many, count, **values))


def plain_label(text: str = "", *, wrap: bool = False, role: str = "") -> QLabel:
    """The theme knows the roles "muted", "warning" and "heading"."""
    label = QLabel()
    label.setProperty("role", role)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    return label


def plain_tooltip(text: str) -> str:
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>"


def plain_caption(text: str) -> str:
    """For a menu entry, a button or a tab, where `&` marks a shortcut."""
    return text.replace("&", "&&")
