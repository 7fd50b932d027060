"""Installs, uses, upgrades and removes the built installer under Wine, in a home with accents."""

import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import installer
from environment import SetupError, project_version
from wine import BUNDLE, Computer, new_computer
from wine_setup import USER

PATIENCE_S = 300
UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Recorrido"
ASSOCIATION_KEY = r"HKCU\Software\Classes\.recorrido"


class Office:
    def __init__(self, computer: Computer) -> None:
        self.computer = computer
        self.home = computer.prefix / "drive_c" / "users" / USER
        self.program = self.home / "AppData/Local/Programs/Recorrido"
        self.backups = self.home / "AppData/Local/Recorrido/backups"
        self.shortcut = self.home / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Recorrido.lnk"
        self.project = self.home / "Documents/Censo del Peñón/project.recorrido"

    def path(self, path: Path) -> str:
        return "C:\\" + str(path.relative_to(self.computer.prefix / "drive_c")).replace("/", "\\")

    def output(self, *command: str | Path) -> str:
        """Nothing if the command fails."""
        with self.computer.start(*command) as process:
            assert process.stdout is not None
            said = process.stdout.read().decode(errors="replace")
        return "" if process.returncode else said

    def keepsakes(self) -> dict[Path, bytes]:
        """Every project and backup."""
        return {path: path.read_bytes() for path in self.home.rglob("*.recorrido")}

    def window_is_running(self) -> bool:
        """Asks Linux, as Wine's tasklist is a stub."""
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if (process / "comm").read_bytes().strip() == b"Recorrido.exe" and (
                    bytes(self.computer.prefix) in (process / "environ").read_bytes()
                ):
                    return True
        return False

    def open(self, path: Path) -> None:
        """As a double click does. The program inherits the pipe, so this does not read it."""
        self.computer.start("start", self.path(path)).wait()

    def kill_window(self) -> None:
        self.output("taskkill", "/f", "/im", "Recorrido.exe")
        _wait_for(lambda: not self.window_is_running(), "the window can be ended")


def main() -> int:
    setup = installer.default_path()
    if not (setup.exists() and BUNDLE.exists()):
        raise SetupError("Ejecute antes “start.py wine bundle”.", "Run “start.py wine bundle” first.")
    with new_computer() as computer:
        office = Office(computer)
        install_an_older_release(office)
        upgrade(office, setup)
        use(office, setup)
        reinstall_and_remove(office, setup)
    return 0


def install_an_older_release(office: Office) -> None:
    """A stand-in: the same installer round a file that this release lacks."""
    older = office.home / "Temp" / "older"
    (older / "_internal").mkdir(parents=True)
    shutil.copy(BUNDLE / "_internal" / installer.ICON_NAME, older / "_internal")
    (older / "_internal" / "obsolete.dll").touch()
    office.computer.run(installer.build(older, older.with_suffix(".exe"), "0.0.1"), "/S")
    _check((office.program / "_internal" / "obsolete.dll").exists(), "it installs in the user's own folder")
    _check("0.0.1" in office.output("reg", "query", UNINSTALL_KEY), "Windows lists it among its programs")


def upgrade(office: Office, setup: Path) -> None:
    _check(office.computer.run(setup, "/S") == 0, "it installs over an older release")
    _check(
        _files(office.program) == {*_files(BUNDLE), "Uninstall.exe"}, "only the new release's files are left"
    )
    _check(project_version() in office.output("reg", "query", UNINSTALL_KEY), "Windows lists the new version")
    machine = office.output("reg", "query", UNINSTALL_KEY.replace("HKCU", "HKLM"))
    _check(not machine, "it is not registered for the whole computer")


def use(office: Office, setup: Path) -> None:
    command_line = office.program / "recorrido-cli.exe"
    _check(
        "compiled now: 0" in office.output(command_line, "selftest"),
        "it passes its self-test, compiling nothing",
    )
    office.output(command_line, "demo", "--no-pdf", "--out", office.path(office.project.parent))
    _check(office.project.exists(), "the command line makes a project")

    office.open(office.shortcut)
    _wait_for(office.window_is_running, "the Start menu's entry starts the window")
    office.kill_window()

    shutil.rmtree(office.backups, ignore_errors=True)
    # Windows looks for a file's type among the user's classes too. Wine looks only among the computer's.
    office.output("reg", "copy", r"HKCU\Software\Classes", r"HKLM\Software\Classes", "/s", "/f")
    office.open(office.project)
    _wait_for(lambda: any(office.backups.glob("*/*_opening_*.recorrido")), "a double click opens the project")
    _check(office.computer.run(setup, "/S") != 0, "it does not install over a program that is open")
    office.kill_window()


def reinstall_and_remove(office: Office, setup: Path) -> None:
    misplaced = Path(shutil.copy(office.project, office.program))
    before = office.keepsakes()
    _check(office.computer.run(setup, "/S") == 0, "it installs again")
    _check(office.keepsakes() == before, "an upgrade leaves every project and backup as it was")

    # The uninstaller starts a copy of itself, and returns at once.
    office.computer.run(office.program / "Uninstall.exe", "/S")
    _wait_for(
        lambda: not office.output("reg", "query", UNINSTALL_KEY), "the uninstaller takes it off the list"
    )
    _check(_files(office.program) == {misplaced.name}, "the program's files are gone")
    _check(not office.shortcut.exists(), "the Start menu's entry is gone")
    _check(not office.output("reg", "query", ASSOCIATION_KEY), "projects are no longer tied to it")
    _check(office.keepsakes() == before, "the uninstaller leaves every project and backup as it was")


def _files(folder: Path) -> set[str]:
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def _wait_for(condition: Callable[[], bool], claim: str) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not (holds := condition()) and time.monotonic() < deadline:
        time.sleep(0.5)
    _check(holds, claim)


def _check(holds: bool, claim: str) -> None:
    print(f"{'OK   ' if holds else 'ERROR'}  {claim}", flush=True)
    if not holds:
        raise SetupError("El instalador no pasó la prueba.", "The installer failed its check.")
