"""The most important news of the last releases, found without comparing every series."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from monitor.method.states import State
from monitor.queries import news
from monitor.queries.news import Asked
from monitor.results.news import CHANGES, NewsRow, importance
from monitor.store import ingest_log
from storage.tables import datasets as stored_datasets
from storage.tables import findings, held


class _Circle(NamedTuple):
    """The series among which all news must be, down to some kind of change."""

    down_to: str
    states: tuple[State, ...]  # in which they are now
    events: tuple[str, ...]  # or of which they have had one since the last release


_ENDINGS = ("ended", "downgraded", "retracted")
_CIRCLES = (
    _Circle("resumed", (State.CONFIRMED,), ()),
    _Circle("retracted", (State.CONFIRMED,), _ENDINGS),
    _Circle("lapsed", (State.CONFIRMED, State.EARLY_WARNING), (*_ENDINGS, "lapsed")),
)


def among_likely(connection: Connection, asked: Sequence[Asked], count: int) -> list[NewsRow] | None:
    """Return at least so many rows that come first among all the news, or None if every series must be looked at.

    Each question must come with its statuses.
    """
    last_releases = _last_releases(connection, asked)
    for circle in _CIRCLES:
        # Held data rank above warnings, and some have no series yet.
        if CHANGES.index(circle.down_to) > CHANGES.index("held") and any(
            held.waiting(connection, each.dataset.id) for each in asked
        ):
            return None
        with_events = findings.series_with_events(connection, last_releases, circle.events)
        narrowed = [each._replace(wanted=ids) for each in asked if (ids := _within(each, circle, with_events))]
        if sum(len(each.wanted or ()) for each in narrowed) < count:
            continue
        rows = [row for of_dataset in news.of_datasets(connection, narrowed) for row in of_dataset]
        leading = [row for row in rows if CHANGES.index(row["change"]) <= CHANGES.index(circle.down_to)]
        if len(leading) >= count:
            return sorted(leading, key=importance)
    return None


def _last_releases(connection: Connection, asked: Sequence[Asked]) -> dict[int, int]:
    """Return the id of each dataset's last release, by the dataset's id."""
    ids = [each.dataset.id for each in asked]
    latest = {each: ingest_log.latest_release(stored_datasets.releases(connection, each)) for each in ids}
    return {dataset_id: release.id for dataset_id, release in latest.items() if release}


def _within(asked: Asked, circle: _Circle, with_events: set[int]) -> set[int]:
    statuses = (asked.statuses or {}).items()
    return {series_id for series_id, row in statuses if row["state"] in circle.states or series_id in with_events}
