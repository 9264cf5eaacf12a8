"""The report of a database: its studies, with the last ingest and the health of sources and channels."""

from pathlib import Path

from sqlalchemy import Connection

from monitor.analysis.study import Study
from monitor.report.files import write
from monitor.report.page import Activity, render
from monitor.service import archive, datasets, queries
from monitor.service.config import Config
from monitor.service.locations import expanded
from storage import outbox, sources, times
from storage.database import Database


def activity(connection: Connection, dataset: str | None) -> Activity:
    found = Activity()
    for each in datasets.chosen(connection, dataset):
        found.events += queries.event_rows(connection, each)
        releases = queries.ingests(connection, each.name).rows
        changing = [row for row in releases if row["new"] or row["revised"] or row["withdrawn"] or not row["checksum"]]
        found.ingests += [row | {"checked": releases[-1]["recorded_at"]} for row in changing[-1:]]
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


def refresh(database: Database, config: Config) -> None:
    with database.reading() as connection:
        stored = archive.panels(connection, None, None, None) if datasets.chosen(connection, None) else []
        studies = [Study.of(panel, settings, name) for name, panel, settings in stored]
        recent = activity(connection, None)
    write(render(studies, recent), config.folder / Path(expanded(config.general.report)).expanduser())
