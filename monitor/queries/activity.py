"""Reading what only a database can tell the report: the events, the last ingest, and how sources and channels fare."""

from collections.abc import Iterable, Sequence

from sqlalchemy import Connection

from monitor.analysis.study import Study
from monitor.queries import lookup, news, present
from monitor.results.activity import Activity
from monitor.results.news import importance
from monitor.results.rows import EventRow, Row
from monitor.store import datasets, ingest_log
from monitor.store.datasets import Dataset
from monitor.store.ingest_log import Kind
from storage import times
from storage.tables import datasets as stored_datasets
from storage.tables import outbox, sources


def activity(connection: Connection, studies: Sequence[Study]) -> Activity:
    """Gather the events and the news of these studies' series, and the health of every source and channel."""
    found = Activity()
    for study in studies:
        (chosen,) = datasets.chosen(connection, study.dataset)
        found.events += events(connection, study)
        found.news += news.of_dataset(connection, chosen, _ids(connection, study), start=None)
        if ingest := last_ingest(connection, chosen.name):
            found.ingests.append(ingest)
    found.news.sort(key=importance)
    found.sources = source_health(connection)
    found.channels = channel_health(connection)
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


def source_health(connection: Connection) -> list[Row]:
    """Read the record of each source, with its times to the second, and whether it is `overdue`."""
    now = times.stamp(times.now())
    return [
        {
            **record,
            "last_success": times.to_seconds(record["last_success"]),
            "last_new_data": times.to_seconds(record["last_new_data"]),
            "overdue": record["overdue_at"] is not None and record["overdue_at"] < now,
        }
        for record in sources.every(connection).values()
    ]


def channel_health(connection: Connection, also: Iterable[str] = ()) -> dict[str, Row]:
    """Read, for each channel, its count of alerts in each status, any error, and when it last sent one.

    The channels named in `also` are listed even if they have had no alert.
    """
    blank: Row = {**dict.fromkeys(outbox.STATUSES, 0), "error": None, "last_sent": None}
    channels = {name: dict(blank) for name in also}
    for count in outbox.counts(connection):
        channel = channels.setdefault(count.channel, dict(blank))
        channel[count.status] = count.number
        if count.status == outbox.SENT:
            channel["last_sent"] = times.to_seconds(count.sent_at)
        elif count.error and count.status in outbox.UNDELIVERED:
            channel["error"] = count.error
    return channels
