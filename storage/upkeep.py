"""The database's own integrity check, and backups."""

from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection

from storage.database import Database, StorageError

# So many rows with a missing parent are enough to show the damage.
_ORPHANS_SHOWN = 10


def integrity_faults(connection: Connection) -> list[str]:
    """Return a sentence for each fault that the database itself can find in its files and constraints."""
    if connection.dialect.name == "sqlite":
        faults = [verdict for (verdict,) in connection.exec_driver_sql("PRAGMA integrity_check") if verdict != "ok"]
        for orphan in connection.exec_driver_sql("PRAGMA foreign_key_check").fetchmany(_ORPHANS_SHOWN):
            faults.append(f"a row of {orphan.table} refers to a missing row of {orphan.parent}")
        return faults
    # PostgreSQL has no check of its own without an extension; it does say when a guard is not in force.
    unchecked = connection.exec_driver_sql(
        "SELECT conname FROM pg_constraint WHERE NOT convalidated AND pg_table_is_visible(conrelid) UNION ALL "
        "SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid AND pg_table_is_visible(indrelid)"
    )
    return [f"{name} is not valid" for (name,) in unchecked]


def backup(database: Database, target: Path) -> None:
    """Save one consistent moment of either kind of database, as a SQLite file that appears whole or not at all."""
    if target.exists():
        raise StorageError(f"{target} exists already; give a new name for the backup")
    if not target.parent.is_dir():
        raise StorageError(f"{target.parent}: no such folder; make it first")
    database.require()
    with TemporaryDirectory(dir=target.parent, prefix=".backup") as folder:
        partial = Path(folder) / "copy.db"
        database.copy_to(partial)
        partial.replace(target)
