"""One turn of one source: fetch it, ingest it, and keep its record."""

import hashlib
import json
import logging
import math
import time
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from enum import Enum
from pathlib import Path
from threading import Event
from typing import Any

from sqlalchemy import Connection

from monitor.config.loading import Config, Source
from monitor.corrections import dataset_names
from monitor.errors import PathsurgeError
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.notices import review
from monitor.notices.ingesting import ingest
from monitor.providers.http import Client, NotModified
from monitor.reading.reader import Reading, notes_of
from monitor.runner import health
from monitor.runner.fetching import Stopped, client_for, fetch
from monitor.series.periods import month_range
from monitor.store.datasets import chosen
from monitor.text import printable, some_of
from storage import datasets, sources, times
from storage.database import Database, StorageError

log = logging.getLogger("pathsurge")
# How long `run --once` waits for another runner that is reading the same source.
RIVAL_PATIENCE_SECONDS = 30


class Turn(Enum):
    DONE, FAILED, SKIPPED = range(3)


def rehearse(database: Database, config: Config, source: Source) -> tuple[list[Reading], Receipt]:
    """Fetch the source and ingest it, but keep nothing."""
    readings = fetch(config, source, client := client_for(config, source))
    with database.writing(keep=False) as connection:
        receipt = _ingest(connection, config, source, readings)
    receipt.faults += map(client.redact, client.faults)
    return readings, receipt


def _ingest(connection: Connection, config: Config, source: Source, readings: list[Reading]) -> Receipt:
    own, in_use = source.polling, [each.dataset for each in config.sources.values()]
    former = dataset_names.adopt_orphan(connection, source.dataset, readings[-1].panel, in_use)
    common = Release(readings[0].panel, source.name, source.dataset, config.settings_of(source.dataset))
    releases = [replace(common, replace=own.replace, months=month_range(own.since, own.until))]
    if readings[0].changed_at is not None:
        merged_until = _merged_until(connection, source)
        releases = [
            replace(
                releases[0],
                panel=reading.panel,
                source=Path(reading.source).name,
                once=True,
                stored_already=(reading.changed_at or 0) <= merged_until,
                beside=[other.panel for other in readings if other is not reading],
            )
            for reading in readings
        ]
    receipt = ingest(connection, releases, config.audience)
    if former:
        receipt.notes.insert(0, f"these are the series of the dataset '{former}', which now has this source's name")
    return receipt


def _review(connection: Connection, config: Config, source: Source) -> None:
    """A channel that is new hears what stands, though the source brought nothing."""
    if datasets.find(connection, source.dataset):
        review.after(connection, chosen(connection, source.dataset)[0], config.audience)


def _merged_until(connection: Connection, source: Source) -> float:
    """Version 0.1 stored a folder as one release, under the source's name. When it last did so."""
    dataset = datasets.find(connection, source.dataset)
    merged = (
        [each for each in datasets.releases(connection, dataset.id) if each.source == source.name] if dataset else []
    )
    return max((datetime.fromisoformat(each.recorded_at).timestamp() for each in merged), default=-math.inf)


def poll(database: Database, config: Config, source: Source, stop: Event, only_if_due: bool = False) -> Turn:
    """Of two runners, one does the job. One that is to do it now waits to see how the other fares."""
    before, deadline = _record(database, source), time.monotonic() + RIVAL_PATIENCE_SECONDS
    while True:
        with database.claim(f"source {source.name}") as claimed:
            if claimed:
                record = _record(database, source)
                if only_if_due and not health.is_due(source, record):
                    return Turn.SKIPPED
                if only_if_due or record is None or record == before:
                    return _take_turn(database, config, source, client_for(config, source, stop), record)
                log.info("%s: another runner has just read it", source.name)
                return Turn.FAILED if record["failures"] else Turn.DONE
        if only_if_due:
            return Turn.SKIPPED
        if time.monotonic() > deadline or stop.wait(0.2):
            log.error("%s: not read, as another runner has it; stop that one, or run this again later", source.name)
            return Turn.SKIPPED


def _record(database: Database, source: Source) -> dict[str, Any] | None:
    with database.reading() as connection:
        return sources.every(connection).get(source.name)


def _take_turn(
    database: Database, config: Config, source: Source, client: Client, record: dict[str, Any] | None
) -> Turn:
    started = times.now()
    # What a server last said holds only while we ask for the same thing, and read it the same way.
    asked = [source.table, None if source.reading.include_forecasts else f"{started:%Y-%m}"]
    request = hashlib.sha256(client.redact(json.dumps(asked, sort_keys=True, default=str)).encode()).hexdigest()
    client.validators = json.loads((record or {}).get("validators") or "{}").get(request, {})
    try:
        readings = fetch(config, source, client)
        cause = printable(client.redact(some_of(client.faults))) or None
        with database.writing() as connection:
            receipt = _ingest(connection, config, source, readings)
            news = {"last_new_data": times.stamp(started)} if receipt.new or receipt.revised else {}
            validators = json.dumps({request: client.validators})
            health.note_attempt(connection, config, source, started, cause, validators=validators, **news)
        lines = [*(notes_of(readings) if receipt.changed else ()), str(receipt), *receipt.notes]
    except Stopped:
        return Turn.SKIPPED
    except Exception as error:
        known, unchanged = isinstance(error, PathsurgeError | StorageError), isinstance(error, NotModified)
        cause = None if unchanged else client.redact(str(error) if known else f"unexpected {error!r}")
        lines = ["not modified"] * unchanged
        with suppress(*[StorageError] * bool(cause)), database.writing() as connection:
            health.note_attempt(connection, config, source, started, cause)
            _review(connection, config, source)
    for line in lines:
        log.info("%s: %s", source.name, line)
    if cause:
        log.error("%s: %s", source.name, cause)
    return Turn.FAILED if cause else Turn.DONE
