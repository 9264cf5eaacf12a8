"""Reading how the sources, the channels and the datasets fare."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection

from monitor.config.loading import Config
from monitor.desk.desk import Desk
from monitor.polling import records
from monitor.queries import levels, present
from monitor.results.health import ChannelHealth, Health, SourceHealth, SourceStatus
from monitor.results.rows import Table
from monitor.store import datasets, lineage
from storage import times
from storage.tables import outbox, sources

ALERT_STATUSES = outbox.STATUSES
SOURCE_COLUMNS = (
    *("source", "kind", "schedule", "status", "last_success", "last_new_data"),
    *("next_run", "failures", "last_error", "dataset"),
)


def of(desk: Desk) -> Health:
    """Read how the monitor fares now."""
    with desk.database.reading() as connection:
        return read(connection, desk.config)


def read(connection: Connection, config: Config) -> Health:
    """Read how the monitor fares. A source that the config no longer has is left out, as it will never recover."""
    stored = sources.every(connection)
    every_dataset = datasets.chosen(connection, None)
    expected = [source.dataset for source in config.sources.values()] + [each.name for each in config.derived]
    derived = [lineage.obstacle(connection, definition, expected) for definition in config.derived]
    derived += [dataset.fault for dataset in every_dataset]
    return Health(
        sources=[_of_source(name, stored.get(name), config) for name in config.sources or stored],
        channels=of_channels(connection, config),
        derived=list(filter(None, derived)),
        held=present.held_back(connection).rows,
        levels=[fault for dataset in every_dataset for fault in levels.faults(connection, dataset, config.levels)],
    )


def _of_source(name: str, record: records.Record | None, config: Config) -> SourceHealth:
    if record is None:
        return SourceHealth(name)
    moments = (times.to_seconds(record[column]) for column in ("last_attempt", "last_success", "last_new_data"))
    return SourceHealth(name, _status(record, config), record["failures"], record["last_error"], *moments)


def _status(record: records.Record, config: Config) -> SourceStatus:
    if record["failures"]:
        return SourceStatus.FAILING
    if records.is_overdue(config.sources.get(record["name"]), record):
        return SourceStatus.OVERDUE
    return SourceStatus.STALE if record["trouble"] else SourceStatus.OK


def of_channels(connection: Connection, config: Config) -> list[ChannelHealth]:
    """Read how each of the config's channels fares, and each other one that has had an alert."""
    by_name = {name: ChannelHealth(name) for name in config.channels}
    for count in outbox.counts(connection):
        channel = by_name.setdefault(count.channel, ChannelHealth(count.channel, is_orphaned=config.path is not None))
        channel.alerts[count.status] = count.number
        if count.status == outbox.SENT:
            channel.last_sent = times.to_seconds(count.sent_at)
        elif count.status in outbox.UNDELIVERED:
            channel.undelivered += count.number
            channel.failed += count.failed
            channel.error = count.error or channel.error
    return list(by_name.values())


def source_records(desk: Desk) -> Mapping[str, records.Record]:
    """Read the record of each source that has run, by its name."""
    if not desk.has_database:
        return {}
    with desk.database.reading() as connection:
        return sources.every(connection)


def sources_table(desk: Desk) -> Table:
    """List the config's sources, with how each has fared and when it is next read."""
    config = desk.required_config()
    stored = source_records(desk)
    rows: list[dict[str, Any]] = []
    for name, source in config.sources.items():
        fared = _of_source(name, stored.get(name), config)
        next_run = times.to_seconds(times.stamp(records.due_at(source, stored.get(name)) or times.now()))
        setup = {"kind": source.table["kind"], "schedule": source.polling.schedule, "dataset": source.dataset}
        rows.append(fared._asdict() | setup | {"source": name, "status": fared.status.value, "next_run": next_run})
    return Table(SOURCE_COLUMNS, rows)
