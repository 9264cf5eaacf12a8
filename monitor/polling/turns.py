"""One turn of one source: fetch it, ingest it, and keep its record."""

import hashlib
import json
import logging
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from sqlalchemy import Connection

from monitor.config.loading import Config, Source
from monitor.corrections import dataset_names
from monitor.describing.stated import Stated
from monitor.errors import PathsurgeError
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release, too_small
from monitor.ingest.screening.verdicts import ORDER, SERIES, VALUES, YEARS
from monitor.method.settings import Settings
from monitor.notices import review
from monitor.notices.ingesting import ingest
from monitor.polling import records
from monitor.polling.fetching import Stopped, client_for, fetch
from monitor.providers.http import Client, NotModified
from monitor.queries import levels
from monitor.queries.levels import FUTURE_SERIES
from monitor.reading.readings import Reading, notes_of
from monitor.series.panel import Panel
from monitor.series.periods import month_range
from monitor.store import lineage, precedents
from monitor.store.datasets import chosen, names_of
from monitor.terms.chaining import as_stated
from monitor.text import printable, some_of
from storage import times
from storage.database import Database
from storage.errors import StorageError
from storage.tables import datasets, fingerprints, sources

log = logging.getLogger("pathsurge")
# How long `run --once` waits for another runner that is reading the same source, and how often it looks.
RIVAL_PATIENCE_SECONDS = 30
_RIVAL_CHECK_SECONDS = 0.2


class Turn(Enum):
    """How a source's turn ended."""

    DONE = 0
    FAILED = 1
    SKIPPED = 2  # it was not due, another runner had it, or this one is stopping


class _Attempt(NamedTuple):
    """What there is to log about one reading of a source."""

    lines: list[str]
    failure: str | None  # why all or part of it failed


@dataclass(frozen=True)
class Poller:
    """Gives a config's sources their turns. Of two runners, one does the job."""

    database: Database
    config: Config
    stop: Event
    before_storing: Callable[[Source], None] = lambda source: None  # called between a fetch and its ingest
    is_outdated: Callable[[], bool] = lambda: False  # whether the config has changed

    def poll_if_due(self, source: Source) -> Turn:
        """Read a source if it is due, and no other runner is at it."""
        with self.database.claim(f"source {source.name}") as claimed:
            if not claimed:
                return Turn.SKIPPED
            record = self._stored_record(source)
            if not records.is_due(source, record):
                return Turn.SKIPPED
            return self._take_turn(source, record)

    def poll_now(self, source: Source) -> Turn:
        """Read a source. If another runner is at it, wait and take its result for ours."""
        record_before = self._stored_record(source)
        deadline = time.monotonic() + RIVAL_PATIENCE_SECONDS
        while True:
            with self.database.claim(f"source {source.name}") as claimed:
                if claimed:
                    record = self._stored_record(source)
                    if record is None or record == record_before:
                        return self._take_turn(source, record)
                    log.info("%s: another runner has just read it", source.name)
                    return Turn.FAILED if record["failures"] else Turn.DONE
            if time.monotonic() > deadline or self.stop.wait(_RIVAL_CHECK_SECONDS):
                log.error("%s: not read, as another runner has it; stop that one, or run this again later", source.name)
                return Turn.SKIPPED

    def _stored_record(self, source: Source) -> dict[str, Any] | None:
        """Return how a source has fared so far, or None if it has never run."""
        with self.database.reading() as connection:
            return sources.every(connection).get(source.name)

    def _take_turn(self, source: Source, record: dict[str, Any] | None) -> Turn:
        """Fetch a source that this runner has claimed, store the result or the failure, and log it."""
        client = client_for(self.config, source, self.stop)
        started = times.now()
        validators = json.loads(record["validators"]) if record and record["validators"] else {}
        try:
            attempt = self._fetch_and_store(source, client, started, validators)
        except Stopped:
            return Turn.SKIPPED
        except NotModified:
            attempt = _Attempt(["not modified"], failure=None)
            self._note_empty_turn(source, started, attempt.failure)
        except Exception as error:
            attempt = _Attempt([], failure=client.redact(describe_failure(error)))
            self._note_empty_turn(source, started, attempt.failure)

        for line in attempt.lines:
            log.info("%s: %s", source.name, line)
        if attempt.failure:
            log.error("%s: %s", source.name, attempt.failure)
            return Turn.FAILED
        return Turn.DONE

    def _fetch_and_store(
        self, source: Source, client: Client, started: datetime, last_validators: Mapping[str, dict[str, str]]
    ) -> _Attempt:
        """Fetch a source, and store its data and its record in one transaction."""
        with self.database.reading() as connection:
            earlier = precedents.of_dataset(connection, source.dataset)
            request = _request_digest(connection, self.config, source, started)
        client.validators = last_validators.get(request, {})
        readings = fetch(self.config, source, client, earlier)
        self.before_storing(source)
        has_passed_over_files = any(reading.in_folder and reading.in_folder.others_unread for reading in readings)
        with self.database.writing() as connection:
            if client.stop.is_set() or self.is_outdated():
                raise Stopped  # while this source waited for others to be stored
            if not has_passed_over_files or request == _request_digest(connection, self.config, source, started):
                return self._store(connection, source, client, started, readings)
        # The dataset has changed meanwhile, and may no longer hold what those files brought.
        return self._fetch_and_store(source, client_for(self.config, source, self.stop), started, last_validators={})

    def _store(
        self, connection: Connection, source: Source, client: Client, started: datetime, readings: list[Reading]
    ) -> _Attempt:
        """Store what a source's fetch has brought, along with its record."""
        receipt = _ingest(connection, self.config, source, readings, is_whole=not client.faults)
        partial_failure = printable(client.redact(some_of(client.faults + _refusals(receipt)))) or None
        news: dict[str, Any] = {"dataset_id": chosen(connection, source.dataset)[0].id}
        # The server must not be able to call a reply "not modified" that was refused.
        if not receipt.refused:
            request = _request_digest(connection, self.config, source, started)
            validators = {} if partial_failure and source.provider.is_local else client.validators
            news |= {"validators": json.dumps({request: validators}), "definition": source.definition}
        if receipt.new or receipt.revised:
            news["last_new_data"] = times.stamp(started)
        records.note_attempt(connection, self.config, source, started, partial_failure, **news)
        reading_notes = notes_of(readings) if receipt.changed else []
        summary = [str(receipt)] if receipt.series or not receipt.refused else []
        return _Attempt([*reading_notes, *summary, *receipt.notes], partial_failure)

    def _note_empty_turn(self, source: Source, started: datetime, failure: str | None) -> None:
        """Record a turn that brought no data. A channel that is new still hears what stands."""
        try:
            with self.database.writing() as connection:
                records.note_attempt(connection, self.config, source, started, failure)
                if datasets.find(connection, source.dataset):
                    review.after(connection, chosen(connection, source.dataset)[0], self.config.audience)
        except StorageError:
            # The database may be why the turn failed, and then that first error is the one to log.
            if not failure:
                raise


def review_unfed_datasets(database: Database, config: Config) -> None:
    """Queue what stands in the datasets that no source feeds or once fed, since no turn will do so."""
    fed = {source.dataset for source in config.sources.values()}
    with database.writing() as connection:
        for dataset in chosen(connection, None):
            if dataset.name not in fed and dataset.name not in sources.every(connection):
                review.after(connection, dataset, config.audience)


def rehearse(database: Database, config: Config, source: Source) -> tuple[list[Reading], Receipt]:
    """Fetch the source and ingest it, but keep nothing."""
    client = client_for(config, source)
    with database.writing(keep=False) as connection:  # the database need not exist yet
        earlier = precedents.of_dataset(connection, source.dataset)
    readings = fetch(config, source, client, earlier)
    with database.writing(keep=False) as connection:
        receipt = _ingest(connection, replace(config, derived=[]), source, readings, is_whole=not client.faults)
    receipt.faults += map(client.redact, client.faults + _refusals(receipt))
    return readings, receipt


def rehearse_derived(database: Database, config: Config, readings: Mapping[str, list[Reading]]) -> list[Receipt]:
    """Derive each of the config's derived datasets, once the sources' readings are in, but keep nothing."""
    receipts = []
    with database.writing(keep=False) as connection:
        written = {parent for definition in config.derived for parent in definition.derivation.parents}
        parents = {name for parent in written for name in names_of(connection, parent)}
        for name, source in config.sources.items():
            if name in readings and source.dataset in parents:
                _ingest(connection, replace(config, derived=[]), source, readings[name], is_whole=False)
        lineage.define(connection, config.derived)
        for definition in config.derived:
            if fault := lineage.obstacle(connection, definition, expected=()):
                receipts.append(Receipt(definition.name, Settings(), faults=[fault]))
            else:
                receipts.append(review.follow(connection, chosen(connection, definition.name)[0], config.audience))
    return receipts


def describe_failure(error: Exception) -> str:
    """Put an error that ended a turn into one line."""
    is_expected = isinstance(error, PathsurgeError | StorageError)
    return str(error) if is_expected else f"unexpected {error!r}"


def _request_digest(connection: Connection, config: Config, source: Source, started: datetime) -> str:
    """Return the key under which a source's validators are kept.

    What a server last said holds only while we ask for the same thing, and read it the same way. The month is part of
    that where periods are left out until they have ended. A folder is also read again once anything else has changed
    its dataset, or the settings for it.
    """
    month = None if source.keeps_future_values else f"{started:%Y-%m}"
    asked: list[object] = [source.table, month]
    if source.provider.is_local and (dataset := datasets.find(connection, source.dataset)):
        asked += [
            fingerprints.of_datasets(connection)[dataset.id],
            config.settings_of(names_of(connection, source.dataset)),
        ]
    request = json.dumps(asked, sort_keys=True, default=str)
    return hashlib.sha256(request.encode()).hexdigest()


def _refusals(receipt: Receipt) -> list[str]:
    return [
        f"{name} seems to be cut short, as {cause}, so none of it was stored; save it again, or if it is whole, "
        f"store it once with `pathsurge ingest`"
        for name, cause in receipt.refused.items()
    ]


def _ingest(connection: Connection, config: Config, source: Source, readings: list[Reading], is_whole: bool) -> Receipt:
    """Store a source's readings in its dataset. If the source was renamed, it takes over its old dataset first.

    `is_whole` is false if some parts are known to have failed, whose series are then bound to be missing.
    """
    datasets_in_use = {other.dataset for other in config.sources.values()}
    former_name = dataset_names.adopt_orphan(connection, source.dataset, readings[-1].panel, datasets_in_use)
    record = sources.every(connection).get(source.name)
    # After a change to the config, other series are just what the user has asked for.
    is_as_before = bool(record and record["last_success"] and record["definition"] in (None, source.definition))
    checks = [VALUES, YEARS, ORDER, *([SERIES] if is_whole and is_as_before else [])]
    receipt = ingest(connection, _releases(connection, config, source, readings, checks, is_as_before), config.audience)
    if former_name:
        note = f"these are the series of the dataset '{former_name}', which now has this source's name"
        receipt.notes.insert(0, note)
    return receipt


def _releases(
    connection: Connection,
    config: Config,
    source: Source,
    readings: list[Reading],
    checks: list[str],
    is_as_before: bool,
) -> list[Release]:
    """Make one release of a source's reading, or one of each of a folder's files."""
    polling = source.polling
    settings = config.settings_of(names_of(connection, source.dataset))
    stored = chosen(connection, source.dataset) if datasets.find(connection, source.dataset) else []
    stated = Stated.of(stored[0].remembered if stored else {}).then(source.stated)
    readings = [replace(reading, panel=as_stated(reading.panel, stated)) for reading in readings]
    release = Release(
        readings[0].panel,
        source.name,
        source.dataset,
        settings,
        checks=checks,
        file=Path(readings[0].source).name,
        too_small=_too_small(connection, source, readings, Settings.of(**settings)),
        replace=polling.replace,
        months=month_range(polling.since, polling.until),
        stated=source.stated,
        aggregates=polling.aggregates,
        precedents=readings[0].precedents,
    )
    if readings[0].in_folder is None:
        return [release]

    merged_until = _merged_until(connection, source) if is_as_before else -math.inf
    return [
        replace(
            release,
            panel=reading.panel,
            source=Path(reading.source).name,
            file=Path(reading.source).name,
            precedents=reading.precedents,
            once=True,
            stored_already=reading.in_folder.changed_at <= merged_until,
            is_one_of_several=len(readings) > 1 or reading.in_folder.others_unread,
            beside=[other.panel for other in readings if other is not reading] if polling.replace else (),
        )
        for reading in readings
        if reading.in_folder
    ]


def _too_small(
    connection: Connection, source: Source, readings: list[Reading], settings: Settings
) -> set[tuple[str, str]] | None:
    """Find the series that are below the least size in today's unit, going by all of a folder's files together."""
    min_size = source.polling.min_size
    if min_size is None:
        return None
    if datasets.find(connection, source.dataset):
        (converted,) = levels.least_sizes(connection, chosen(connection, source.dataset)[0], min_size, [FUTURE_SERIES])
        min_size = math.inf if converted is None else converted  # while it waits, no new series comes in
    return too_small(Panel.join([reading.panel for reading in readings]).merged_duplicates(), min_size, settings)


def _merged_until(connection: Connection, source: Source) -> float:
    """Return the timestamp at which a folder was last stored as one release, under the source's name.

    Version 0.1 stored folders so, and an upgrade cannot log their files, since it does not see them. If the folder was
    never stored so, the result is before any time.
    """
    dataset = datasets.find(connection, source.dataset)
    if dataset is None:
        return -math.inf
    merged = [release for release in datasets.releases(connection, dataset.id) if release.source == source.name]
    return max((datetime.fromisoformat(release.recorded_at).timestamp() for release in merged), default=-math.inf)
