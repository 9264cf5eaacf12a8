"""A source's record: when it is next due, and the alerts by which the monitor watches itself."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection

from alerts import watches
from alerts.message import Payload
from monitor.config import schedule
from monitor.config.loading import Config, Source
from monitor.results.rows import Table
from monitor.wording.alerts import worded
from storage import sources, times

Record = dict[str, Any]
COLUMNS = (
    "source",
    "kind",
    "schedule",
    "status",
    "last_success",
    "last_new_data",
    "next_run",
    "failures",
    "last_error",
    "dataset",
)
# A failed source is tried again sooner than a yearly schedule would.
FIRST_RETRY, SLOWEST_RETRY = timedelta(minutes=15), timedelta(hours=24)


def due_at(source: Source, record: Record | None) -> datetime | None:
    """None for a source that has never run."""
    if record is None:
        return None
    last = datetime.fromisoformat(record["last_attempt"])
    scheduled = schedule.next_after(source.trigger, last)
    if not record["failures"]:
        return scheduled
    return min(scheduled, last + min(FIRST_RETRY * 2 ** min(record["failures"] - 1, 10), SLOWEST_RETRY))


def is_due(source: Source, record: Record | None) -> bool:
    moment = due_at(source, record)
    return moment is None or moment <= times.now()


@dataclass
class _Health:
    about: Payload
    trouble: str | None

    def difference(self, told: Payload | None) -> Payload | None:
        if (self.trouble or "quiet") == (told["state"] if told else "quiet"):
            return None
        return self.about | {"kind": self.trouble or "source_recovered", "state": self.trouble or "quiet"}


def note_attempt(
    connection: Connection, config: Config, source: Source, started: datetime, error: str | None, **news: Any
) -> None:
    """Save the attempt, with one alert when trouble starts and one when it ends."""
    stamp = times.stamp(started)
    blank: Record = dict.fromkeys(["last_success", "last_new_data", "trouble", "validators"])
    record = sources.every(connection).get(
        source.name, blank | {"name": source.name, "first_attempt": stamp, "failures": 0}
    )
    record |= {"last_attempt": stamp, "last_error": error, **news}
    record |= {"failures": record["failures"] + 1} if error else {"failures": 0, "last_success": stamp}

    quiet_since, trouble, why = (
        record["last_new_data"] or record["first_attempt"],
        None,
        "It is being read again, and is up to date.",
    )
    if record["failures"] >= source.polling.alert_after_failures:
        trouble, why = (
            "source_failing",
            f"It has failed {record['failures']} times in a row, so its series are not being updated: {error}",
        )
    elif error:
        trouble, why = record["trouble"], f"Its series are not being updated: {error}"
    elif started - datetime.fromisoformat(quiet_since) > schedule.duration(source.polling.alert_without_data):
        trouble, why = (
            "source_stale",
            f"It is read without error, but has had no new data since {quiet_since[:10]}. Check "
            "whether the publisher has moved it.",
        )
    about = {
        "source": source.name,
        "dataset": source.dataset,
        "since": (record["last_success"] or stamp)[:10],
        "why": why,
    }
    watches.follow(connection, "source ", {source.name: _Health(about, trouble)}, config.audience.filters, worded)
    sources.save(connection, record | {"trouble": trouble})


def overview(config: Config, records: dict[str, Record]) -> Table:
    rows = []
    for name, source in config.sources.items():
        record = records.get(name, {})
        due = due_at(source, record or None) or times.now()
        status = (
            "never run" if not record else "failing" if record["failures"] else "stale" if record["trouble"] else "ok"
        )
        row = {
            "source": name,
            "kind": source.table["kind"],
            "schedule": source.polling.schedule,
            "status": status,
            "dataset": source.dataset,
        }
        row |= {key: times.to_seconds(record.get(key)) for key in ("last_success", "last_new_data")}
        rows.append(
            row
            | {
                "next_run": times.to_seconds(times.stamp(due)),
                "failures": record.get("failures", 0),
                "last_error": record.get("last_error"),
            }
        )
    return Table(COLUMNS, rows)
