"""Finding the release to be taken back, and the entries of the log that go with it."""

from itertools import takewhile
from typing import Any, NamedTuple

from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.store import datasets, ingest_log
from monitor.store.datasets import Dataset
from monitor.store.ingest_log import Kind
from storage.tables import datasets as stored_datasets

# A larger number would overflow the database's integer.
_LARGEST_ID = 2**62


class Target(NamedTuple):
    """A release that is to be undone."""

    dataset: Dataset
    entry: Any  # its row of the log
    ids: list[int]  # its own, and those of its repeats, its accepted values, and what followed in derived datasets


def target(connection: Connection, dataset: str | None, ingest_id: int | None) -> Target:
    """Find the entry of the log with this id, or else the latest release of a dataset."""
    chosen = _dataset(connection, dataset, ingest_id)
    datasets.refuse_derived(chosen)
    entries = stored_datasets.releases(connection, chosen.id)
    entry = _latest(entries, chosen) if ingest_id is None else _with_id(entries, ingest_id)
    ids = [entry.id, *(other.id for other in _repeats_of(entry, entries))]
    parts = ids
    while parts := stored_datasets.parts_of(connection, parts):
        ids = ids + parts
    return Target(chosen, entry, ids)


def _dataset(connection: Connection, name: str | None, ingest_id: int | None) -> Dataset:
    if ingest_id is None:
        published = [each for each in datasets.chosen(connection, name) if name or not each.derivation]
        datasets.refuse_several(published)
        if not published:
            raise PathsurgeError("nothing has been ingested, so there is nothing to undo")
        return published[0]
    owner = stored_datasets.dataset_of_ingest(connection, ingest_id) if 0 < ingest_id < _LARGEST_ID else None
    if owner is None:
        raise PathsurgeError(f"there is no release {ingest_id}; `pathsurge db log` lists them")
    (dataset,) = datasets.chosen(connection, name or owner)
    if dataset.name != owner:
        raise PathsurgeError(f"release {ingest_id} is of the dataset '{owner}', not of '{dataset.name}'")
    return dataset


def _latest(entries: list[Any], dataset: Dataset) -> Any:
    """Return the release that was stored last, whatever its vintage."""
    releases = ingest_log.standing(entries, Kind.RELEASE)
    if not releases:
        raise PathsurgeError(f"the dataset '{dataset.name}' has no release left to undo")
    return max(releases, key=lambda entry: entry.id)


def _with_id(entries: list[Any], ingest_id: int) -> Any:
    (entry,) = (each for each in entries if each.id == ingest_id)
    if entry.undone_by is not None:
        raise PathsurgeError(f"release {ingest_id} has been undone already")
    if entry.kind == Kind.UNDO:
        raise PathsurgeError(f"{ingest_id} is an undoing; to bring its release back, ingest that file again")
    if entry.kind == Kind.UPKEEP:
        raise PathsurgeError(f"{ingest_id} is no release ({entry.source}), and cannot be undone")
    if entry.kind == Kind.REPEAT:
        same = [each for each in ingest_log.standing(entries, Kind.RELEASE) if each.checksum == entry.checksum]
        return max((each for each in same if each.id < entry.id), key=lambda each: each.id, default=entry)
    return entry


def _repeats_of(entry: Any, entries: list[Any]) -> list[Any]:
    """Return the later readings of a release that did nothing, up to one that stored it afresh."""
    same = [each for each in entries if entry.checksum and each.checksum == entry.checksum and each.id > entry.id]
    same.sort(key=lambda each: each.id)
    return list(takewhile(lambda each: each.kind == Kind.REPEAT, same))
