"""Reading what only a database can tell the report: the events, the news and the last ingest."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from monitor.analysis.study import Study
from monitor.queries import lookup, news, present
from monitor.queries.news import Asked
from monitor.results.activity import Activity
from monitor.results.health import Health
from monitor.results.news import importance
from monitor.results.rows import EventRow, Row
from monitor.store import datasets, ingest_log
from monitor.store.datasets import Dataset
from monitor.store.ingest_log import Kind
from storage import times
from storage.tables import datasets as stored_datasets


def activity(connection: Connection, studies: Sequence[Study], health: Health) -> Activity:
    """Gather the events and the news of these studies' series."""
    found = Activity(health)
    by_name = {dataset.name: dataset for dataset in datasets.chosen(connection, None)}
    asked = [Asked(by_name[study.dataset or ""], _ids(connection, study)) for study in studies]
    for (chosen, ids, *_), own in zip(asked, news.of_datasets(connection, asked), strict=True):
        found.events += present.event_rows(connection, chosen, series_ids=sorted(ids or ()))
        found.news += own
        if ingest := last_ingest(connection, chosen.name):
            # The release may also have had series that the report leaves out.
            rows: list[Any] = own
            counts = {name: sum(row[name] for row in rows) for name in ("new", "revised", "withdrawn")}
            found.ingests.append(ingest | counts)
    found.news.sort(key=importance)
    return found


def last_ingest(connection: Connection, dataset: str) -> Row | None:
    """Return a dataset's last release that changed or held anything, with the time at which it was last `checked`."""
    (chosen,) = datasets.chosen(connection, dataset)
    entries = sorted(stored_datasets.releases(connection, chosen.id), key=lambda entry: entry.id)
    latest = ingest_log.latest_release(entries)
    if latest is None:
        return None
    checked = ingest_log.standing(entries, Kind.RELEASE, Kind.REPEAT)[-1].recorded_at
    return {**present.ingest_row(latest, chosen), "checked": times.to_seconds(checked)}


def last_change(connection: Connection, dataset: Dataset) -> str | None:
    """Return when any of a dataset's values last changed, by a release or by hand."""
    entries = stored_datasets.releases(connection, dataset.id)
    return max((entry.recorded_at for entry in entries if ingest_log.changed_values(entry)), default=None)


def events(connection: Connection, study: Study) -> list[EventRow]:
    """Read the logged events of a study's series. One that joins several datasets has none."""
    if study.dataset is None:
        return []
    (dataset,) = datasets.chosen(connection, study.dataset)
    return present.event_rows(connection, dataset, series_ids=sorted(_ids(connection, study)))


def _ids(connection: Connection, study: Study) -> set[int]:
    names = set(study.panel.names)
    return {series.id for series in lookup.named_series(connection, study.dataset) if series.name in names}
