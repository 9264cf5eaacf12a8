"""How the stored series have moved: in their last release, since a day, or since what a bulletin last told of."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection

from monitor.analysis.study import Study, replay_together
from monitor.capacities.capacity import Capacities
from monitor.queries import capacities, derived, news
from monitor.queries.news import Asked
from monitor.results.movement import Movement
from monitor.results.news import NewsRow, importance
from monitor.store import datasets, ingest_log
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from storage import times
from storage.tables import datasets as stored_datasets


def since_day(
    connection: Connection, studies: Sequence[Study], shown: Capacities, day: datasets.Moment | None
) -> Movement:
    """Find what has changed since a day began or, without one, in each dataset's last release."""
    start = None if day is None else news.start_of(day)
    starts = [start or _last_release(_entries(connection, study)) for study in studies]
    words = f"since {datasets.day_of(start)}" if start else "in the last release"
    return _movement(connection, studies, shown, starts, words)


def since_stored(
    connection: Connection, studies: Sequence[Study], shown: Capacities, until: str, words: str
) -> Movement:
    """Find what has changed since all that had been stored by a moment.

    Releases are ordered by vintage, and one that is stored today may bear last week's.
    """
    starts = []
    for study in studies:
        entries = _entries(connection, study)
        known = [entry.vintage for entry in entries if entry.recorded_at <= until]
        starts.append(_just_after(known[-1]) if known else entries[0].vintage)
    return _movement(connection, studies, shown, starts, words)


def _entries(connection: Connection, study: Study) -> list[Any]:
    (dataset,) = datasets.chosen(connection, study.dataset)
    return stored_datasets.releases(connection, dataset.id)


def _last_release(entries: Sequence[Any]) -> str:
    return str((ingest_log.latest_release(entries) or entries[-1]).vintage)


def _just_after(moment: str) -> str:
    return times.stamp(datetime.fromisoformat(moment) + timedelta(microseconds=1))


def _movement(
    connection: Connection, studies: Sequence[Study], shown: Capacities, starts: Sequence[str], words: str
) -> Movement:
    """Compare each study's series with how they stood just before its start."""
    asked = [
        Asked(datasets.chosen(connection, study.dataset)[0], start=start)
        for study, start in zip(studies, starts, strict=True)
    ]
    rows: list[NewsRow] = []
    for study, own in zip(studies, news.of_datasets(connection, asked), strict=True):
        names = set(study.panel.names)
        rows += [row for row in own if row["series"] in names]
    then = [
        _with_capacities(connection, each.dataset, shown, news.just_before(start))
        for each, start in zip(asked, starts, strict=True)
    ]
    with_capacities = list(filter(None, then))
    replay_together(with_capacities)
    earlier = [row for study in with_capacities for row in study.status()]
    return Movement(sorted(rows, key=importance), {(row["dataset"], row["series"]): row for row in earlier}, words)


def _with_capacities(connection: Connection, dataset: Dataset, shown: Capacities, moment: str) -> Study | None:
    """Make a study of the series that have a capacity as they stood at a moment, under their present names."""
    ids = sorted(capacities.matched(connection, dataset, shown, moment).of_series)
    if not ids:
        return None
    panel = derived.panel_at(Catalog.load_some(connection, dataset, ids), moment, "short_name")
    study = Study.of(panel, dataset.settings, dataset.name)
    study.capacities = capacities.by_name(connection, dataset, shown, moment)
    return study
