"""Getting a source's data, within its time and without showing its secrets."""

import time
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import replace
from threading import Event, Thread

import numpy as np

from monitor.config import secrets
from monitor.config.loading import Config, Source
from monitor.errors import PathsurgeError
from monitor.providers.base import describe
from monitor.providers.http import Client, NotModified
from monitor.reading.precedents import Precedent
from monitor.reading.reader import Reader
from monitor.reading.readings import Reading
from monitor.series import unended
from monitor.series.arrays import Array
from monitor.series.choosing.choice import Choice
from monitor.series.choosing.selection import Names
from monitor.series.panel import Panel
from monitor.series.periods import month_range
from monitor.text import some_of
from storage import times

# How often the wait for a fetch looks at the clock, and at whether the runner is stopping.
_CHECK_SECONDS = 0.1
# A fetch is given this long past its deadline to fail by itself, since its own error says more.
_GRACE_SECONDS = 1


class Stopped(Exception):
    """The runner is stopping, and this fetch was given up. It is no fault of the source."""


def client_for(config: Config, source: Source, stop: Event | None = None) -> Client:
    """Build the client for one fetch of a source. Its time runs from now."""
    polling = source.polling
    return Client(
        config.network,
        seconds=polling.timeout,
        megabytes=polling.max_megabytes,
        retries=polling.retries,
        first_pause=polling.retry_pause,
        redact=secrets.redactor(source.table),
        stop=stop or Event(),
        needs_all_files=_weighs_files_together(source),
    )


def _weighs_files_together(source: Source) -> bool:
    """Say whether what a source makes of one of a folder's files depends on what the others hold."""
    polling = source.polling
    singles_out_series = polling.choice != Choice() or bool(source.stated.patterns)
    may_leave_a_file_empty = bool(polling.since or polling.until)
    return polling.replace or singles_out_series or may_leave_a_file_empty


def fetch(config: Config, source: Source, client: Client, precedents: Sequence[Precedent] = ()) -> list[Reading]:
    """Return the values that are wanted of a source. Whatever goes wrong comes out as one line without secrets."""
    outcome = _fetch_in_thread(config, source, client, Reader(source.reading, None, precedents, is_source=True))
    try:
        readings = _narrowed(outcome.result(), source, client.faults)
    except NotModified:
        raise
    except Exception as error:
        # The caller adds the source's name.
        cause = client.redact(describe(error).removeprefix(f"{source.name}: "))
        raise PathsurgeError("".join(filter(str.isprintable, cause))) from None
    if not readings:
        raise PathsurgeError(
            client.redact(some_of(client.faults))
            or "it has no values, so nothing was changed; check the source's settings"
        )
    return [replace(reading, notes=list(map(client.redact, reading.notes))) for reading in readings]


def _fetch_in_thread(config: Config, source: Source, client: Client, reader: Reader) -> Future[list[Reading]]:
    """Run the provider, and return a finished future with its readings or its error.

    It runs in a thread that can be left behind, so that a hanging server holds up neither SIGTERM nor the timeout.
    """
    outcome: Future[list[Reading]] = Future()

    def work() -> None:
        try:
            provider = source.live_provider()
            outcome.set_result(provider.fetch(source.name, reader, client, config.folder))
        except Exception as error:
            outcome.set_exception(error)

    worker = Thread(target=work, daemon=True)
    worker.start()
    while worker.is_alive() and not client.stop.is_set() and time.monotonic() < client.deadline + _GRACE_SECONDS:
        worker.join(_CHECK_SECONDS)
    if client.stop.is_set():
        raise Stopped
    if not outcome.done():
        raise PathsurgeError(f"no whole reply within {client.seconds:g} s; ask for less, or raise the timeout")
    return outcome


def _narrowed(readings: list[Reading], source: Source, faults: list[str]) -> list[Reading]:
    """Cut the readings to the series and periods that are wanted, and leave out those that then have no values."""
    polling = source.polling
    readings = [replace(reading, panel=source.stated.applied(reading.panel)) for reading in readings]
    months = month_range(polling.since, polling.until)
    narrowed = []
    notes = source.stated.misfits(Names.of(np.concatenate([reading.panel.series for reading in readings])))
    for reading, is_wanted in zip(readings, _wanted_series(readings, polling.choice, notes), strict=True):
        panel = reading.panel.take(is_wanted).between(months)
        part = _without_future_values(replace(reading, panel=panel, notes=reading.notes + notes), source)
        faults += part.settle_disputes()
        if len(part.panel.values):
            narrowed.append(part)
    return narrowed


def _wanted_series(readings: list[Reading], choice: Choice, notes: list[str]) -> list[Array]:
    """Mark, in each reading, the series that are chosen by name, and note a name to exclude that fits none.

    The readings are searched together, since a series need only be in one of a folder's files.
    """
    joined = Panel.join([reading.panel for reading in readings])
    is_wanted = np.zeros(len(joined), dtype=bool)
    is_wanted[choice.rows(Names.of(joined.series), notes)] = True
    boundaries = np.cumsum([len(reading.panel) for reading in readings[:-1]], dtype=int)
    return np.split(is_wanted, boundaries)


def _without_future_values(reading: Reading, source: Source) -> Reading:
    """Leave out the values for periods that have not ended, which providers often do not mark as forecasts."""
    panel = reading.panel
    today = times.now().date()
    is_future = None if source.keeps_future_values else unended.among(panel, today)
    if is_future is None:
        return replace(reading, notes=reading.notes + unended.kept_note(panel, today))
    note = f"left out {unended.described(panel, is_future)}; include_forecasts keeps them"
    return replace(reading, panel=panel.where(~is_future), notes=[*reading.notes, note])
