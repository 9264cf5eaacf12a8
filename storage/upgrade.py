"""Runs the Alembic migrations inside the caller's transaction."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection


def config() -> Config:
    # In the wheel the migrations sit inside this package; in a checkout, beside it.
    here = Path(__file__).parent
    folder = here / "migrations" if (here / "migrations").is_dir() else here.parent / "migrations"
    settings = Config()
    settings.set_main_option("script_location", str(folder).replace("%", "%%"))
    return settings


def upgrade(connection: Connection, revision: str = "head") -> None:
    settings = config()
    settings.attributes["connection"] = connection
    command.upgrade(settings, revision)
