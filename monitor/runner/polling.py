"""One turn of one source: fetch it, ingest it, and keep its record."""

import hashlib
import json
import logging
import time
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from threading import Event, Thread

from alerts import web
from monitor.analysis.study import narrowed
from monitor.config import secrets
from monitor.config.loading import Config, Source
from monitor.errors import PathsurgeError
from monitor.ingest.receipt import Receipt
from monitor.ingest.transaction import Release, ingest
from monitor.runner import health
from monitor.series.periods import month_range
from monitor.sources.providers.http import Client, NotModified
from monitor.sources.reader import Reader, Reading
from storage import sources, times
from storage.database import Database, StorageError

log = logging.getLogger("pathsurge")


class Stopped(Exception):
    """The runner is stopping, and this fetch was given up. It is no fault of the source."""


def client_for(source: Source, stop: Event | None = None) -> Client:
    own = source.polling
    limits = own.timeout, own.max_megabytes, own.retries, own.retry_pause
    return Client(*limits, redact=secrets.redactor(source.table), asked_pause=web.retry_after, stop=stop or Event())


def fetch(config: Config, source: Source, client: Client) -> Reading:
    """Whatever goes wrong comes out as one line without secrets."""
    outcome: Future[Reading] = Future()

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
        reading = outcome.result()
        panel = narrowed(reading.panel, source.polling.series, month_range(source.polling.since, source.polling.until))
    except NotModified:
        raise
    except Exception as error:
        cause = (
            str(error).removeprefix(f"{source.name}: ")
            if isinstance(error, PathsurgeError)
            else f"the reply is not as this kind of source expects ({error!r})"
        )
        raise PathsurgeError("".join(filter(str.isprintable, client.redact(cause)))) from None
    if not len(panel.values):
        raise PathsurgeError("it has no values, so nothing was changed; check the source's settings")
    return replace(reading, panel=panel, notes=[client.redact(note) for note in reading.notes])


def rehearse(database: Database, config: Config, source: Source) -> tuple[Reading, Receipt]:
    """Fetch the source and ingest it, but keep nothing."""
    reading = fetch(config, source, client_for(source))
    with database.writing(keep=False) as connection:
        return reading, ingest(connection, _release(source, reading), config.audience)


def _release(source: Source, reading: Reading) -> Release:
    own = source.polling
    months = month_range(own.since, own.until)
    return Release(reading.panel, source.name, source.dataset, source.settings, None, own.replace, months)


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
            reading = fetch(config, source, client)
            with database.writing() as connection:
                receipt = ingest(connection, _release(source, reading), config.audience)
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
            log.info("%s: not modified", source.name)
            return True
        except Exception as error:
            cause = client.redact(
                str(error) if isinstance(error, PathsurgeError | StorageError) else f"unexpected {error!r}"
            )
            log.error("%s: %s", source.name, cause)
            with suppress(StorageError), database.writing() as connection:
                health.note_attempt(connection, config, source, started, cause)
            return False
        for line in (*(reading.notes if receipt.changed else ()), str(receipt), *receipt.notes):
            log.info("%s: %s", source.name, line)
        return True
