"""A source's record: when it is next due, and the alerts by which the monitor watches itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Connection

from alerts import routing
from alerts.filters import Filters
from alerts.history import History
from alerts.payloads import CLOSED, SourceData
from alerts.routing import Notice
from alerts.subjects import SourceSubject
from monitor.config import schedule
from monitor.config.loading import Config, Source
from monitor.wording import alert_reasons
from monitor.wording.alerts import worded
from storage import times
from storage.tables import sources

# A row of the table `sources`.
Record = dict[str, Any]

# A failed source is tried again sooner than a yearly schedule would; the gap doubles with each failure.
FIRST_RETRY = timedelta(minutes=15)
SLOWEST_RETRY = timedelta(hours=24)
# This many are well past the slowest retry, and many more would overflow.
MOST_DOUBLINGS = 10
# A source is overdue once it has missed so many turns, which a computer that is off for a weekend does not. But a
# short schedule is given an hour, and a yearly one no more than a week.
MISSED_TURNS = 3
LEAST_GRACE = timedelta(hours=1)
MOST_GRACE = timedelta(days=7)


def due_at(source: Source, record: Record | None) -> datetime | None:
    """Return when a source is next to be read, or None if it has never run."""
    if record is None:
        return None
    last_attempt = datetime.fromisoformat(record["last_attempt"])
    scheduled = schedule.next_after(source.trigger, last_attempt)
    if not record["failures"]:
        return scheduled
    doublings = min(record["failures"] - 1, MOST_DOUBLINGS)
    gap: timedelta = min(FIRST_RETRY * 2**doublings, SLOWEST_RETRY)
    return min(scheduled, last_attempt + gap)


def is_due(source: Source, record: Record | None) -> bool:
    """Say whether a source should be read now."""
    moment = due_at(source, record)
    return moment is None or moment <= times.now()


def overdue_at(source: Source, record: Record) -> datetime:
    """Return the moment from which a source is in trouble if nothing has tried to read it again."""
    due = schedule.next_after(source.trigger, datetime.fromisoformat(record["last_attempt"]))
    interval = schedule.next_after(source.trigger, due) - due
    return due + min(max(interval * MISSED_TURNS, LEAST_GRACE), MOST_GRACE)


def is_overdue(source: Source | None, record: Record) -> bool:
    """Say whether a source that has run is long past its time, by its schedule or else by the one that it last had."""
    moment = times.stamp(overdue_at(source, record)) if source else record["overdue_at"]
    return moment is not None and moment < times.stamp(times.now())


class Diagnosis(NamedTuple):
    """How a source stands after an attempt to read it."""

    trouble: str | None  # source_failing, source_stale, or None if all is well
    why: str


@dataclass
class SourceWatch:
    """The watch on one source's health."""

    source: Source
    diagnosis: Diagnosis
    last_success: datetime

    def notices(self, history: History, filters: Filters) -> Iterator[Notice]:
        """Tell each channel once when trouble starts or changes, and once when it ends."""
        subject = SourceSubject(self.source.name)
        last_sent = history.last_sent(subject)
        data: SourceData = {
            "source": self.source.name,
            "dataset": self.source.dataset,
            "since": self.last_success.date().isoformat(),
            "why": self.diagnosis.why,
            "kind": self.diagnosis.trouble or "source_recovered",
            "state": self.diagnosis.trouble or CLOSED,
        }
        for channel in filters:
            last_state = last_sent[channel].state if channel in last_sent else CLOSED
            if data["state"] != last_state:
                yield Notice(subject, worded(data), channel)


def note_attempt(
    connection: Connection, config: Config, source: Source, started: datetime, error: str | None, **news: Any
) -> None:
    """Save an attempt to read a source, and queue the alerts on its health. `news` are further columns to set."""
    stamp = times.stamp(started)
    record = sources.every(connection).get(source.name) or _first_record(source, stamp)
    record.update(news, last_attempt=stamp, last_error=error)
    if error:
        record["failures"] += 1
    else:
        record["failures"] = 0
        record["last_success"] = stamp

    diagnosis = _diagnose(source, record, started)
    last_success = datetime.fromisoformat(record["last_success"] or stamp)
    routing.follow(connection, SourceWatch(source, diagnosis, last_success), config.audience.filters)
    record["trouble"] = diagnosis.trouble
    record["overdue_at"] = times.stamp(overdue_at(source, record))  # for readers that have no config
    sources.save(connection, record)


def _first_record(source: Source, stamp: str) -> Record:
    return {
        "name": source.name,
        "first_attempt": stamp,
        "failures": 0,
        "last_success": None,
        "last_new_data": None,
        "trouble": None,
        "validators": None,
    }


def _diagnose(source: Source, record: Record, now: datetime) -> Diagnosis:
    """Judge a source's health from its record, which has the latest attempt in it."""
    error = record["last_error"]
    if record["failures"] >= source.polling.alert_after_failures:
        return Diagnosis("source_failing", alert_reasons.source_failing(record["failures"], error))
    if error:
        # A failure or two neither start trouble nor end it.
        return Diagnosis(record["trouble"], alert_reasons.source_not_read(error))
    last_new_data = datetime.fromisoformat(record["last_new_data"] or record["first_attempt"])
    if now - last_new_data > schedule.duration(source.polling.alert_without_data):
        return Diagnosis("source_stale", alert_reasons.source_stale(last_new_data.date()))
    return Diagnosis(None, alert_reasons.SOURCE_RECOVERED)
