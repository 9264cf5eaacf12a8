"""Running the Alembic migrations inside the caller's transaction."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection


def config() -> Config:
    """Return the Alembic settings that lead to our migrations."""
    # In the wheel the migrations sit inside this package; in a checkout, beside it.
    here = Path(__file__).parent
    folder = here / "migrations"
    if not folder.is_dir():
        folder = here.parent / "migrations"
    settings = Config()
    # Alembic's settings are interpolated, so a percent sign in the path is doubled.
    settings.set_main_option("script_location", str(folder).replace("%", "%%"))
    return settings


def upgrade(connection: Connection, revision: str = "head") -> None:
    """Bring the schema up to this revision, by default the latest."""
    settings = config()
    settings.attributes["connection"] = connection
    command.upgrade(settings, revision)
