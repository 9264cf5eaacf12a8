"""Trying the config, each source and each channel, while storing and sending nothing."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from alerts.channels.channel import Unavailable
from monitor.config.loading import Config, Source
from monitor.corrections import future_values
from monitor.desk import health, outbox
from monitor.desk.desk import Desk
from monitor.errors import PathsurgeError
from monitor.polling import turns
from monitor.queries import lookup
from monitor.reading.readings import Reading, notes_of
from monitor.series.choosing import selection
from monitor.series.panel import Panel
from monitor.series.place import NO_PLACE
from monitor.store import datasets
from monitor.text import counted
from monitor.wording import health as health_words
from monitor.wording import sentences
from storage.tables import series as stored_series
from storage.tables import sources

OK, FAILED, NOTE = "ok", "FAILED", "note"


class Check(NamedTuple):
    """One thing that was tried, and how it went."""

    result: str  # OK, FAILED or NOTE
    what: str
    notes: Sequence[str] = ()


def every(desk: Desk) -> Iterator[Check]:
    """Yield each check as soon as it is done, since a source may take a while."""
    config = desk.required_config()
    yield Check(OK, f"database {desk.database}" + ("" if desk.has_database else " (to be created)"))
    standing, notes = [], []
    if desk.has_database:
        with desk.database.reading() as connection:
            standing = health_words.to_settle(health.read(connection, config))
            notes = _stored_forecasts(connection) + _unfed_datasets(connection, config)

    readings: dict[str, list[Reading]] = {}
    for name, source in config.sources.items():
        try:
            readings[name], passed = _rehearse(desk, source, standing)
        except PathsurgeError as error:
            yield Check(FAILED, f"source {name}: {error}")
        else:
            yield passed
    if config.derived:
        yield from _of_derived(desk, readings)
    yield from (Check(FAILED, fault) for fault in standing)
    yield from (Check(NOTE, note) for note in notes)
    # While a source fails, its series are unknown, and a name may well be meant for them.
    known = _known_series(desk, readings) if readings.keys() == config.sources.keys() else None
    if fault := _idle_name(config.brief.series, known):
        yield Check(FAILED, f"brief: {fault}")
    yield from _of_channels(desk, known)


def _rehearse(desk: Desk, source: Source, standing: Sequence[str]) -> tuple[list[Reading], Check]:
    """Rehearse a source's ingest, and raise any fault but the `standing` ones, which are the store's."""
    readings, receipt = turns.rehearse(desk.database, desk.config, source)
    if receipt.held:
        raise PathsurgeError(sentences.held(receipt.held))
    if faults := [fault for fault in receipt.faults if fault not in standing]:
        raise PathsurgeError("; ".join(faults))
    panel = Panel.join([reading.panel for reading in readings]).merged_duplicates()
    notes = [note for note in notes_of(readings) + receipt.notes if note not in standing]
    size = f"{len(panel):,} series, {counted(len(panel.values), 'value')}"
    return readings, Check(OK, f"source {source.name}: {size}", notes)


def _of_derived(desk: Desk, readings: Mapping[str, list[Reading]]) -> Iterator[Check]:
    for receipt in turns.rehearse_derived(desk.database, desk.config, readings):
        values = counted(receipt.new + receipt.revised + receipt.unchanged, "value")
        if receipt.faults:
            yield Check(FAILED, f"dataset {receipt.dataset}: {'; '.join(receipt.faults)}")
        else:
            yield Check(OK, f"dataset {receipt.dataset}: {receipt.series:,} series, {values}", receipt.notes)


def _of_channels(desk: Desk, known: selection.Names | None) -> Iterator[Check]:
    """Open each channel without sending to it."""
    for name, channel in outbox.channels(desk).items():
        if (
            cause := channel.cause
            if isinstance(channel, Unavailable)
            else _idle_name(desk.config.channels[name].series, known)
        ):
            yield Check(FAILED, f"channel {name}: {cause}")
        else:
            yield Check(OK, f"channel {name} (`pathsurge alerts test` sends to it)")


def _known_series(desk: Desk, readings: Mapping[str, list[Reading]]) -> selection.Names:
    """Gather the names of all the series that are stored, or that a source has just given."""
    panels = [reading.panel for of_source in readings.values() for reading in of_source]
    names = [name for panel in panels for name in panel.names]
    labels = [label for panel in panels for label in panel.labels]
    places = [place for panel in panels for place in panel.series["place"]]
    if desk.has_database:
        with desk.database.reading() as connection:
            for series in lookup.named_series(connection, None):
                names.append(series.name)
                labels.append(series.label)
                places.append(series.place)
            for dataset in datasets.chosen(connection, None):
                for alias in stored_series.dataset_aliases(connection, dataset.id):
                    names.append(alias.name)
                    labels.append(alias.label)
                    places.append(NO_PLACE)
    return selection.Names(names, labels, places)


def _idle_name(series: Sequence[str], known: selection.Names | None) -> str | None:
    """Say which of these names fits no known series, if one does not."""
    if known is None or not known.names:
        return None
    try:
        for typed in series:
            selection.matching(typed, known)
    except PathsurgeError as error:
        return f"a name in its `series` fits nothing: {error}"
    return None


def _stored_forecasts(connection: Connection) -> list[str]:
    """Name the datasets with values for periods that have not ended. These are worth knowing of, but stop nothing."""
    notes = []
    for dataset in datasets.chosen(connection, None):
        count = len(future_values.stored(connection, dataset).values)
        if count and not dataset.derivation:
            notes.append(
                f"the dataset '{dataset.name}' has {counted(count, 'value')} for periods that have not ended; "
                "`pathsurge db trim` withdraws them"
            )
    return notes


def _unfed_datasets(connection: Connection, config: Config) -> list[str]:
    """Name the datasets whose source has left the config. These are worth knowing of, but stop nothing."""
    fed = {source.dataset for source in config.sources.values()}
    former_sources = {record["dataset_id"]: name for name, record in sources.every(connection).items()}
    return [
        f"the dataset '{dataset.name}' is no longer updated, as its source '{former_sources[dataset.id]}' has left the "
        "config; if you do not need it, `pathsurge db delete` deletes it"
        for dataset in datasets.chosen(connection, None)
        if dataset.id in former_sources and fed.isdisjoint(datasets.names_of(connection, dataset.name))
    ]
