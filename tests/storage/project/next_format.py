"""A format that no release has, to try migration on before a real second format exists."""

import shutil

from storage.project import formats

MIGRATION = """
from alembic import op
from sqlalchemy import Column, Text

revision = "{next}"
down_revision = "{current}"

def upgrade():
    op.add_column("pollsters", Column("shift", Text))
    with op.batch_alter_table("work", recreate="always") as work:
        work.add_column(Column("supervisor", Text))
    with op.batch_alter_table("blocks", recreate="always") as blocks:
        blocks.add_column(Column("stratum", Text))
    {ending}
"""


def write_next_format(folder, ending=""):
    """Returns the values that make `storage.project.formats` take it for the newest."""
    shutil.copytree(formats.MIGRATIONS, folder, ignore=shutil.ignore_patterns("__pycache__"))
    text = MIGRATION.format(current=formats.FORMAT, next=formats.FORMAT + 1, ending=ending)
    (folder / "versions" / "next.py").write_text(text)
    return {"MIGRATIONS": folder, "FORMAT": formats.FORMAT + 1}
