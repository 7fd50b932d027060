"""What the window remembers between launches, in an INI file of the user's."""

from pathlib import Path

from platformdirs import user_config_path
from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

from app.languages import LANGUAGE_NAMES, system_language
from app.window.kit.theme import THEMES, Theme, system_theme

RECENT_PROJECTS_KEPT = 8
FOLLOW_SYSTEM = "system"


def documents_folder() -> Path:
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(folder) if folder and Path(folder).is_dir() else Path.home()


class Preferences:
    """A value that is missing or garbled reads as its default."""

    def __init__(self) -> None:
        path = user_config_path("Recorrido", appauthor=False) / "window.ini"
        self._store = QSettings(str(path), QSettings.Format.IniFormat)

    @property
    def language(self) -> str:
        code = self._text("language")
        return code if code in LANGUAGE_NAMES else system_language()

    @language.setter
    def language(self, code: str) -> None:
        self._set("language", code)

    @property
    def theme_name(self) -> str:
        name = self._text("theme")
        return name if name in THEMES else FOLLOW_SYSTEM

    @theme_name.setter
    def theme_name(self, name: str) -> None:
        self._set("theme", name)

    @property
    def theme(self) -> Theme:
        return THEMES.get(self.theme_name) or system_theme()

    @property
    def folder(self) -> Path:
        """Where file dialogs start."""
        last = self._text("folder")
        return Path(last) if last and Path(last).is_dir() else documents_folder()

    @folder.setter
    def folder(self, folder: Path) -> None:
        self._set("folder", str(folder))

    @property
    def recent_projects(self) -> list[Path]:
        return [Path(line) for line in self._text("recent").splitlines()]

    def remember_project(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.absolute(), *self.recent_projects]))
        self._set("recent", "\n".join(map(str, paths[:RECENT_PROJECTS_KEPT])))

    def forget_project(self, path: Path) -> None:
        self._set("recent", "\n".join(str(each) for each in self.recent_projects if each != path))

    def forget_projects(self) -> None:
        self._set("recent", "")

    def layout(self, name: str) -> QByteArray:
        state = self._store.value(f"layout/{name}")
        return state if isinstance(state, QByteArray) else QByteArray()

    def remember_layout(self, name: str, state: QByteArray) -> None:
        self._set(f"layout/{name}", state)

    def _text(self, key: str) -> str:
        value = self._store.value(key)
        return value if isinstance(value, str) else ""

    def _set(self, key: str, value: object) -> None:
        self._store.setValue(key, value)
        self._store.sync()
