"""The Qt window: a thin front on the coordinator's operations."""

from pathlib import Path

__all__ = ["run"]


def run(project: Path | None = None, demo: bool = False, language: str | None = None) -> int:
    """Open the window, on a project or on the demo town if asked, and return the exit status.

    A `language` holds for this launch only.
    """
    from app.window.shell.application import run_application

    return run_application(project, demo=demo, language=language)
