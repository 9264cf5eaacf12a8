"""What only a database can tell the report: the events, the last ingest, and how sources and channels fare."""

from sqlalchemy import Connection

from monitor.queries import present
from monitor.results.activity import Activity
from monitor.store import datasets
from storage import outbox, sources, times


def activity(connection: Connection, dataset: str | None) -> Activity:
    found = Activity()
    for each in datasets.chosen(connection, dataset):
        found.events += present.event_rows(connection, each)
        releases = present.ingests(connection, each.name).rows
        changing = [row for row in releases if row["new"] or row["revised"] or row["withdrawn"] or not row["checksum"]]
        found.ingests += [{**row, "checked": releases[-1]["recorded_at"]} for row in changing[-1:]]
    found.sources = [
        record | {key: times.to_seconds(record[key]) for key in ("last_success", "last_new_data")}
        for record in sources.every(connection).values()
    ]
    for row in outbox.counts(connection):
        channel = found.channels.setdefault(
            row.channel,
            dict.fromkeys(("pending", "parked", "sent", "silenced"), 0) | {"error": None, "last_sent": None},
        )
        channel[row.status] = row.number
        channel |= (
            {"last_sent": times.to_seconds(row.sent_at)}
            if row.status == outbox.SENT
            else {"error": row.error or channel["error"]}
        )
    return found
