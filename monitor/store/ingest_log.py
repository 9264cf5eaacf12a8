"""The kinds of entry in a dataset's log of ingests, and which entry is its latest release."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any


class Kind(StrEnum):
    """What an entry of the log is. The words are stored."""

    RELEASE = "release"  # data as a publisher gave them
    REPEAT = "repeat"  # a release that came again, and did nothing
    CORRECTION = "correction"  # values that a user accepted, linked or withdrew
    UPKEEP = "upkeep"  # a merge or a rebuild, which changes more than values
    UNDO = "undo"


def standing(entries: Sequence[Any], *kinds: Kind) -> list[Any]:
    """Keep the entries that have not been undone, and are of one of these kinds."""
    return [entry for entry in entries if entry.kind in kinds and entry.undone_by is None]


def changed_values(entry: Any) -> bool:
    """Say whether an entry added, revised or withdrew any value."""
    return bool(entry.new or entry.revised or entry.withdrawn)


def in_force(entries: Sequence[Any]) -> list[Any]:
    """Keep the entries that make up the present values: all but the undone ones, their undoings, and repeats."""
    return standing(entries, Kind.RELEASE, Kind.CORRECTION, Kind.UPKEEP)


def latest_release(entries: Sequence[Any]) -> Any | None:
    """Return the last release that stands, and that changed or held anything. A correction is no release."""
    telling = [entry for entry in standing(entries, Kind.RELEASE) if changed_values(entry) or entry.held]
    return telling[-1] if telling else None
