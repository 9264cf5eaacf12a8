"""One turn of one source: fetch it, ingest it, and keep its record."""

import hashlib
import json
import logging
import math
import time
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from threading import Event, Thread

import numpy as np
from sqlalchemy import Connection

from alerts import web
from monitor.config import secrets
from monitor.config.loading import Config, Source
from monitor.errors import PathsurgeError
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.ingest.transaction import ingest
from monitor.mending import dataset_names
from monitor.notices import review
from monitor.runner import health
from monitor.series import selection
from monitor.series.panel import Panel
from monitor.series.periods import month_range
from monitor.sources.providers.http import Client, NotModified
from monitor.sources.reader import Reader, Reading, notes_of
from monitor.store.datasets import chosen
from storage import datasets, sources, times
from storage.database import Database, StorageError

log = logging.getLogger("pathsurge")


class Stopped(Exception):
    """The runner is stopping, and this fetch was given up. It is no fault of the source."""


def client_for(source: Source, stop: Event | None = None) -> Client:
    own = source.polling
    limits = own.timeout, own.max_megabytes, own.retries, own.retry_pause
    return Client(*limits, redact=secrets.redactor(source.table), asked_pause=web.retry_after, stop=stop or Event())


def fetch(config: Config, source: Source, client: Client) -> list[Reading]:
    """Whatever goes wrong comes out as one line without secrets."""
    outcome: Future[list[Reading]] = Future()

    def work() -> None:
        try:
            outcome.set_result(source.live_provider().fetch(source.name, Reader(source.reading), client, config.folder))
        except Exception as error:
            outcome.set_exception(error)

    # In a thread that can be left behind, so that a hanging server holds up neither SIGTERM nor the timeout.
    worker, deadline = Thread(target=work, daemon=True), time.monotonic() + client.seconds + 1
    worker.start()
    while worker.is_alive() and not client.stop.is_set() and time.monotonic() < deadline:
        worker.join(0.1)
    if client.stop.is_set():
        raise Stopped
    if not outcome.done():
        raise PathsurgeError(f"no whole reply within {client.seconds:g} s; ask for less, or raise the timeout")
    try:
        readings = _narrowed(outcome.result(), source)
    except NotModified:
        raise
    except Exception as error:
        cause = (
            str(error).removeprefix(f"{source.name}: ")
            if isinstance(error, PathsurgeError)
            else f"the reply is not as this kind of source expects ({error!r})"
        )
        raise PathsurgeError("".join(filter(str.isprintable, client.redact(cause)))) from None
    if not readings:
        raise PathsurgeError("it has no values, so nothing was changed; check the source's settings")
    return [replace(reading, notes=list(map(client.redact, reading.notes))) for reading in readings]


def _narrowed(readings: list[Reading], source: Source) -> list[Reading]:
    """Those that have any of the values wanted. A series need only be in one of a folder's files."""
    own, every = source.polling, Panel.join([reading.panel for reading in readings])
    wanted = np.full(len(every), not own.series)
    wanted[selection.select(own.series, every.names.tolist(), every.labels.tolist())] = True
    masks = np.split(wanted, np.cumsum([len(reading.panel) for reading in readings[:-1]], dtype=int))
    panels = [
        each.panel.take(mask).between(month_range(own.since, own.until))
        for each, mask in zip(readings, masks, strict=True)
    ]
    return [replace(each, panel=panel) for each, panel in zip(readings, panels, strict=True) if len(panel.values)]


def rehearse(database: Database, config: Config, source: Source) -> tuple[list[Reading], Receipt]:
    """Fetch the source and ingest it, but keep nothing."""
    readings = fetch(config, source, client_for(source))
    with database.writing(keep=False) as connection:
        return readings, _ingest(connection, config, source, readings)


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


def poll(
    database: Database, config: Config, source: Source, stop: Event | None = None, only_if_due: bool = False
) -> bool:
    """Returns False if the source failed."""
    with database.claim(f"source {source.name}") as claimed:
        with database.reading() as connection:
            record = sources.every(connection).get(source.name)
        if not claimed or (only_if_due and not health.is_due(source, record)):
            log.log(logging.DEBUG if only_if_due else logging.INFO, "%s: another runner has it", source.name)
            return True
        started, client = times.now(), client_for(source, stop)
        # What a server last said holds only while we ask for the same thing, and read it the same way.
        request = hashlib.sha256(
            client.redact(json.dumps(source.table, sort_keys=True, default=str)).encode()
        ).hexdigest()
        client.validators = json.loads((record or {}).get("validators") or "{}").get(request, {})
        try:
            readings = fetch(config, source, client)
            with database.writing() as connection:
                receipt = _ingest(connection, config, source, readings)
                news = {"last_new_data": times.stamp(started)} if receipt.new or receipt.revised else {}
                health.note_attempt(
                    connection,
                    config,
                    source,
                    started,
                    None,
                    validators=json.dumps({request: client.validators}),
                    **news,
                )
        except Stopped:
            return True
        except NotModified:
            with database.writing() as connection:
                health.note_attempt(connection, config, source, started, None)
                _review(connection, config, source)
            log.info("%s: not modified", source.name)
            return True
        except Exception as error:
            cause = client.redact(
                str(error) if isinstance(error, PathsurgeError | StorageError) else f"unexpected {error!r}"
            )
            log.error("%s: %s", source.name, cause)
            with suppress(StorageError), database.writing() as connection:
                health.note_attempt(connection, config, source, started, cause)
                _review(connection, config, source)
            return False
        for line in (*(notes_of(readings) if receipt.changed else ()), str(receipt), *receipt.notes):
            log.info("%s: %s", source.name, line)
        return True
