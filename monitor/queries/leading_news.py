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
    for circle in _CIRCLES:
        # Held data rank above warnings, and some have no series yet.
        if CHANGES.index(circle.down_to) > CHANGES.index("held") and any(
            held.waiting(connection, each.dataset.id) for each in asked
        ):
            return None
        narrowed = [each._replace(wanted=ids) for each in asked if (ids := _within(connection, each, circle))]
        if sum(len(each.wanted or ()) for each in narrowed) < count:
            continue
        rows = [row for of_dataset in news.of_datasets(connection, narrowed) for row in of_dataset]
        leading = [row for row in rows if CHANGES.index(row["change"]) <= CHANGES.index(circle.down_to)]
        if len(leading) >= count:
            return sorted(leading, key=importance)
    return None


def _within(connection: Connection, asked: Asked, circle: _Circle) -> set[int]:
    ids = {series_id for series_id, row in (asked.statuses or {}).items() if row["state"] in circle.states}
    latest = circle.events and ingest_log.latest_release(stored_datasets.releases(connection, asked.dataset.id))
    if latest:
        ids |= findings.series_with_events(connection, asked.dataset.id, circle.events, latest.id)
    return ids
