"""Getting a source's data, within its time and without showing its secrets."""

import time
from concurrent.futures import Future
from dataclasses import replace
from threading import Event, Thread

import numpy as np

from monitor.config import secrets
from monitor.config.loading import Config, Source
from monitor.errors import PathsurgeError
from monitor.providers.http import Client, NotModified
from monitor.reading.reader import Reader, Reading
from monitor.series import selection, unended
from monitor.series.panel import Panel
from monitor.series.periods import month_range
from storage import times


class Stopped(Exception):
    """The runner is stopping, and this fetch was given up. It is no fault of the source."""


def client_for(config: Config, source: Source, stop: Event | None = None) -> Client:
    own = source.polling
    limits = own.timeout, own.max_megabytes, own.retries, own.retry_pause
    return Client(config.network, *limits, redact=secrets.redactor(source.table), stop=stop or Event())


def fetch(config: Config, source: Source, client: Client) -> list[Reading]:
    """Whatever goes wrong comes out as one line without secrets."""
    outcome: Future[list[Reading]] = Future()

    def work() -> None:
        try:
            outcome.set_result(source.live_provider().fetch(source.name, Reader(source.reading), client, config.folder))
        except Exception as error:
            outcome.set_exception(error)

    # In a thread that can be left behind, so that a hanging server holds up neither SIGTERM nor the timeout.
    worker = Thread(target=work, daemon=True)
    worker.start()
    while worker.is_alive() and not client.stop.is_set() and time.monotonic() < client.deadline + 1:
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
    found = (
        _without_future_values(replace(each, panel=panel), source) for each, panel in zip(readings, panels, strict=True)
    )
    return [reading for reading in found if len(reading.panel.values)]


def _without_future_values(reading: Reading, source: Source) -> Reading:
    """Providers often do not mark them. A file, though, may hold simulated data."""
    panel, today = reading.panel, times.now().date()
    if source.provider.is_local or source.reading.include_forecasts or (ahead := unended.among(panel, today)) is None:
        return replace(reading, notes=reading.notes + unended.kept_note(panel, today))
    note = f"left out {unended.described(panel, ahead)}; include_forecasts keeps them"
    return replace(reading, panel=panel.where(~ahead), notes=[*reading.notes, note])
