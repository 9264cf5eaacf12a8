"""Writing the store as plain tables or as a backup, no less privately than it is kept, and restoring a backup."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from monitor import files
from monitor.config import protected_files
from monitor.export import table_sets
from monitor.queries import plain_tables
from monitor.queries.capacities import Capacities
from storage import times, upkeep
from storage.database import Database, StorageError


def export(
    database: Database,
    locations: Mapping[str, Any],
    target: Path,
    given_format: str | None,
    dataset: str | None,
    shown: Capacities,
) -> None:
    """Write the tables of one dataset or of all. `locations` are the `db` and the `config` that must stay whole."""
    chosen = table_sets.format_of(target, given_format)
    permissions = files.permissions_of(database.path) if database.path else files.OPEN
    with database.reading() as connection:
        tables = plain_tables.every(connection, dataset, shown)
        for path in table_sets.paths_of(tables, target, chosen):
            protected_files.refuse(path, locations)
        table_sets.write(tables, target, chosen, permissions)


def backup(database: Database, target: Path) -> None:
    """Save one consistent moment of either kind of database as a SQLite file, which appears only once it is checked."""
    if target.exists():
        raise StorageError(f"{target} exists already; give a new name for the backup")
    if not target.parent.is_dir():
        raise StorageError(f"{target.parent}: no such folder; make it first")
    database.require()
    # A server lets nobody in without a login, so its backup is for its owner alone.
    permissions = files.permissions_of(database.path) if database.path else files.PRIVATE
    with files.drafted(target, permissions) as draft:
        upkeep.copy_to_file(database, draft)


def restore(database: Database, backup: Path) -> Path | None:
    """Put a backup in the place of a SQLite store. Return the file in which that store is kept, if there was one."""
    if database.path is None:
        raise StorageError(
            f"to restore into PostgreSQL, run `pathsurge db copy URL --db {backup}` with the URL of an empty database"
        )
    Database(backup).require()
    kept = None
    if database.path.exists():
        kept = database.path.with_stem(f"{database.path.stem}-before-{times.now():%Y%m%d-%H%M%S-%f}")
    with TemporaryDirectory(prefix="pathsurge") as folder:
        sound_copy = Path(folder) / "copy.db"
        upkeep.copy_to_file(Database(backup), sound_copy)
        permissions = files.permissions_of(database.path if kept else backup)
        if kept:
            kept.touch(permissions)
            upkeep.set_aside(database, kept)
        database.path.touch(permissions)
        upkeep.overwrite(database, sound_copy)
    return kept
