"""Looking after the database: verifying, upgrading, backing up, restoring and copying it."""

from pathlib import Path
from tempfile import TemporaryDirectory

from monitor import files
from monitor.config.locations import Location
from monitor.desk.desk import Desk, StorageError
from monitor.queries import verification
from storage import times, upkeep
from storage.database import Database
from storage.tables import datasets


def verify(desk: Desk, dataset: str | None) -> list[str]:
    """Describe each fault of the database, and each difference of its states from a batch run."""
    desk.database.require()
    with desk.database.reading() as connection:
        return verification.verify(connection, dataset)


def is_empty(desk: Desk) -> bool:
    """Say whether the database has no dataset."""
    with desk.database.reading() as connection:
        return not datasets.every(connection)


def upgrade(desk: Desk) -> tuple[str | None, str]:
    """Create the schema or bring it up to date, and return its revision before and after."""
    before = desk.database.stored_revision()
    with desk.database.writing():
        pass  # any write upgrades it first
    return before, str(desk.database.stored_revision())


def copy(desk: Desk, target: Location) -> None:
    """Copy the whole store to a new SQLite file, or to an empty database on a server."""
    other = Desk.open(target).database
    if other.path:
        backup(desk, other.path)
    else:
        upkeep.copy_to_server(desk.database, other)


def backup(desk: Desk, output: Location) -> None:
    """Save one consistent moment of either kind of database as a SQLite file, which appears only once it is checked."""
    if "://" in str(output):
        raise StorageError("a backup is a SQLite file; to copy the store into a database, use `pathsurge db copy`")
    database = desk.database
    target = Path(output)
    if target.exists():
        raise StorageError(f"{target} exists already; give a new name for the backup")
    if not target.parent.is_dir():
        raise StorageError(f"{target.parent}: no such folder; make it first")
    database.require()
    # A server lets nobody in without a login, so its backup is for its owner alone.
    permissions = files.permissions_of(database.path) if database.path else files.PRIVATE
    with files.drafted(target, permissions) as draft:
        upkeep.copy_to_file(database, draft)


def restore(desk: Desk, backup: Path) -> Path | None:
    """Put a backup in the place of a SQLite store. Return the file in which that store is kept, if there was one."""
    database = desk.database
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
