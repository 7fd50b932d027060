"""What can be done with no project open: opening one, the language, the theme and help."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from PySide6.QtWidgets import QMenu

from app.languages import LANGUAGE_NAMES
from app.window.commands.base import Commands
from app.window.kit.alerts import show_error, show_message
from app.window.kit.text import language, plain_caption, set_language, tr
from app.window.kit.theme import DARK, LIGHT, application_icon, apply_theme
from app.window.shell.crashes import log_path
from app.window.shell.guide import GuideWindow, find_guide
from app.window.shell.projects import Projects
from app.window.state.preferences import FOLLOW_SYSTEM
from solver.errors import InputError


class ProgramCommands(Commands):
    def __init__(self, projects: Projects, rebuild: Callable[[], None]) -> None:
        super().__init__()
        self._projects, self._preferences, self._rebuild = projects, projects.preferences, rebuild
        self.importing = self.add(
            tr("Import…"),
            projects.choose_import,
            keys="Ctrl+I",
            picture="import",
            short=tr("Import"),
            tip=tr("Bring in blocks, streets, dwellings or a list of pollsters"),
        )
        self.new = self.add(tr("New project…"), projects.choose_new, keys="Ctrl+N")
        self.open = self.add(tr("Open a project…"), projects.choose_open, keys="Ctrl+O", picture="open")
        self.demo = self.add(tr("Try the demo town"), projects.open_demo, picture="demo")
        self.save_as = self.add(tr("Save under another name…"), projects.choose_save_as, keys="Ctrl+Shift+S")
        self.show_folder = self.add(tr("Show the project's folder"), projects.show_folder)
        self.restore = self.add(tr("Restore a backup…"), projects.choose_backup)
        self.close = self.add(tr("Close project"), projects.close, keys="Ctrl+W")
        self.quit = self.add(tr("Quit"), projects.window.close, keys="Ctrl+Q")
        self.languages = self.one_of(LANGUAGE_NAMES, language().code, self._switch_language)
        themes = {FOLLOW_SYSTEM: tr("As the system"), LIGHT.name: tr("Light"), DARK.name: tr("Dark")}
        self.themes = self.one_of(themes, self._preferences.theme_name, self._switch_theme)
        self.guide = self.add(tr("Coordinator's guide"), self._show_guide, keys="F1", picture="help")
        self.about = self.add(tr("About Recorrido"), self._show_about)

    def list_recent(self, menu: QMenu) -> None:
        paths = self._preferences.recent_projects
        menu.clear()
        for path in paths:
            menu.addAction(_recent_caption(path), partial(self._projects.open, path))
        menu.addSeparator()
        menu.addAction(tr("Clear this list"), self._forget_recent).setEnabled(bool(paths))

    def _switch_language(self, code: str) -> None:
        self._preferences.language = code
        set_language(code)
        self._rebuild()

    def _switch_theme(self, name: str) -> None:
        self._preferences.theme_name = name
        apply_theme(self._preferences.theme)
        if self._projects.session is not None:
            self._projects.session.recolour()
        self._rebuild()

    def _forget_recent(self) -> None:
        self._preferences.forget_projects()
        self._rebuild()

    def _show_guide(self) -> None:
        window = self._projects.window
        for earlier in window.findChildren(GuideWindow):
            earlier.close()
        try:
            GuideWindow(find_guide(), window).show()
        except InputError as error:
            show_error(window, error)

    def _show_about(self) -> None:
        text = tr(
            "Recorrido {version}\n\nPlans the routes of census field work and prints their sheets. "
            "It never uses the internet.\n\nUnexpected errors are logged in {path}",
            version=version("recorrido"),
            path=log_path(),
        )
        show_message(self._projects.window, text).setIconPixmap(application_icon().pixmap(64))


def _recent_caption(path: Path) -> str:
    return plain_caption(f"{path.stem}  ({path.parent})")
