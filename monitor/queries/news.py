"""What is new: each series as it stands, against how it stood before the last release or before some day."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.queries import comparing, lookup, present
from monitor.queries.comparing import Compared, Comparison
from monitor.results.news import NEWS_COLUMNS, NewsRow, importance
from monitor.results.rows import StatusRow, Table
from monitor.series.choosing.choice import Choice
from monitor.store import datasets, ingest_log, links
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.text import some_of
from monitor.wording import measures
from monitor.wording import news as wording
from storage import times
from storage.tables import datasets as stored_datasets
from storage.tables import held

_INSTANT = timedelta(microseconds=1)


class Asked(NamedTuple):
    """A question about one dataset: how its wanted series have changed since `start`, or else in its last release."""

    dataset: Dataset
    wanted: set[int] | None = None  # by id; None for all
    start: str | None = None
    statuses: Mapping[int, StatusRow] | None = None  # of all its series by id, if they have been read already


def table(connection: Connection, dataset: str | None, choice: Choice, since: datasets.Moment | None = None) -> Table:
    """List the chosen series that have news, the most important first: since a day, or in the last release."""
    start = None if since is None else start_of(since)
    wanted = lookup.wanted_ids(connection, dataset, choice)
    chosen = datasets.chosen(connection, dataset)
    rows = [row for rows in of_datasets(connection, [Asked(each, wanted, start) for each in chosen]) for row in rows]
    lacking = [
        f"'{each.name}'"
        for each in chosen
        if wanted is not None and wanted.isdisjoint(Catalog.load(connection, each).ids.tolist())
    ]
    rows.sort(key=importance)
    notes = measures.row_notes(rows)
    if lacking:
        notes.append(f"no such series is in {some_of(lacking)}")
    if rows and all(row["change"] == "added" for row in rows):
        notes.append("there is no earlier release of these series to compare with, so each is shown as it stands")
    return Table(NEWS_COLUMNS, rows, notes)


def start_of(since: datasets.Moment) -> str:
    """Return the first instant of a day, as a stored timestamp. A time is taken as it is."""
    text = str(since).strip()
    try:
        return datasets.moment(datetime.combine(date.fromisoformat(text), time.min) + _INSTANT)
    except ValueError:
        if "-" not in text:
            raise PathsurgeError(f"'{since}' is not a date; write the day of a release, such as 2024-04-30") from None
        return datasets.moment(since)


def of_release(connection: Connection, dataset: Dataset, release_id: int) -> list[NewsRow]:
    """Compare a dataset's series just after one of its releases with how they stood just before it."""
    releases = stored_datasets.releases(connection, dataset.id)
    (entry,) = (each for each in releases if each.id == release_id)
    if entry == ingest_log.latest_release(releases):
        return of_datasets(connection, [Asked(dataset)])[0]
    catalog = Catalog.load(connection, dataset)
    comparison = Comparison.of(catalog[catalog.active], just_before(entry.vintage), entry.vintage)
    comparison = comparison.among(comparison.has_changed)
    statuses = comparison.later_statuses()
    return comparing.rows([Compared(comparison, statuses, [[] for _ in statuses], datasets.day_of(entry.vintage))])[0]


def just_before(moment: str) -> str:
    """Return the instant before a stored moment."""
    return times.stamp(datetime.fromisoformat(moment) - _INSTANT)


def of_datasets(connection: Connection, asked: Sequence[Asked]) -> list[list[NewsRow]]:
    """Return the news of each of some datasets."""
    found: list[list[NewsRow]] = [[] for _ in asked]
    parts = {}
    for position, each in enumerate(asked):
        releases = stored_datasets.releases(connection, each.dataset.id)
        if (latest := ingest_log.latest_release(releases)) is None:
            continue
        day = datasets.day_of(latest.vintage)
        if each.wanted is None:
            catalog = Catalog.load(connection, each.dataset)
            found[position] = _held_and_not_stored(catalog, day)
        else:
            catalog = _some_of(connection, each)
        if catalog.active.any():
            before = just_before(each.start or latest.vintage)
            since_ids = {entry.id for entry in ingest_log.in_force(releases) if entry.vintage > before}
            parts[position] = _compared(catalog[catalog.active], each.statuses, before, since_ids, day)
    for position, rows in zip(parts, comparing.rows(list(parts.values())), strict=True):
        found[position][:0] = rows
    return found


def _some_of(connection: Connection, asked: Asked) -> Catalog:
    """Read the wanted series of a dataset. Other datasets' may be wanted too, unless its own are known."""
    if asked.statuses is not None:
        return Catalog.load_some(connection, asked.dataset, sorted(asked.statuses.keys() & (asked.wanted or ())))
    catalog = Catalog.load(connection, asked.dataset)
    return catalog[np.isin(catalog.ids, list(asked.wanted or ()))]


def _compared(
    series: Catalog, known: Mapping[int, StatusRow] | None, before: str, since_ids: Collection[int], day: str
) -> Compared:
    """Find those of some series that have changed since a moment or are held, with the links that were made since."""
    ids = series.ids.tolist()
    by_id = known or present.status_by_id(series.connection, series.dataset, set(ids))
    whole = Comparison.of(series, before, None)
    has_news = whole.has_changed | np.array([bool(by_id[each]["held"]) for each in ids])
    made = defaultdict(list)
    for link in links.read(series[has_news]):
        if link.ingest_id in since_ids:
            made[link.series_id].append(link)
    with_news = series.ids[has_news].tolist()
    return Compared(whole.among(has_news), [by_id[each] for each in with_news], [made[each] for each in with_news], day)


def _held_and_not_stored(catalog: Catalog, day: str) -> list[NewsRow]:
    """Build a row for each series that is held back before any of it was stored."""
    waiting = held.waiting(catalog.connection, catalog.dataset.id)
    stored = set(zip(catalog.keys, catalog.contexts, strict=True)) if waiting else set()
    why_by_name = {entry.name: entry.why for entry in waiting if (entry.key, entry.context) not in stored}
    return [wording.held_row(name, catalog.dataset.name, why, day) for name, why in why_by_name.items()]
