"""The versions of the file's format, and the way from each to the next."""

from pathlib import Path

from sqlalchemy import Connection

APPLICATION_ID = int.from_bytes(b"Rcrd")
"""In the header of every project, where SQLite keeps a place for it."""

FORMAT = 3
"""The newest format, which is also the name of the migration that leads to it."""

MIGRATIONS = Path(__file__).parent / "migrations"


def has_project_header(path: Path) -> bool:
    """Reads the bytes alone, so that SQLite never touches a file that is not ours."""
    with path.open("rb") as file:
        header = file.read(72)
    return header.startswith(b"SQLite format 3\0") and int.from_bytes(header[68:]) == APPLICATION_ID


def format_of(connection: Connection) -> int:
    return connection.exec_driver_sql("PRAGMA user_version").scalar_one()


def migrate(connection: Connection) -> None:
    """Brings an empty or older file to the newest format, within the caller's transaction."""
    # Slow to import, and not needed to open a file that is up to date.
    from alembic.command import upgrade
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    upgrade(config, str(FORMAT))
    connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.exec_driver_sql(f"PRAGMA user_version = {FORMAT}")
