"""What waits for a person, and keeps a run or a check from succeeding."""

from collections.abc import Collection, Mapping

from sqlalchemy import Connection

from alerts import orphaned
from monitor.config.loading import Config
from monitor.corrections import future_values
from monitor.errors import PathsurgeError
from monitor.queries import levels, lookup, present
from monitor.reading.reader import Reading
from monitor.series.choosing import selection
from monitor.store import datasets, lineage
from monitor.terms.definitions import Definition
from monitor.text import counted
from monitor.wording import sentences
from storage.database import Database
from storage.tables import outbox, sources
from storage.tables import series as stored_series


def waiting(connection: Connection, config: Config) -> list[str]:
    """Describe what waits for a person: alerts whose channel is gone, series that are held back, and levels."""
    reasons_by_series = {row["series"]: row["why"] for row in present.held_back(connection).rows}
    faults = list(orphaned.faults(connection, config.channels))
    if reasons_by_series:
        faults.append(sentences.held(reasons_by_series))
    return faults + waiting_levels(connection, config)


def waiting_levels(connection: Connection, config: Config) -> list[str]:
    """Say, for each dataset that has any, which levels may be in an old unit."""
    every = datasets.chosen(connection, None)
    return [fault for dataset in every for fault in levels.faults(connection, dataset, config.levels)]


def failing_sources(connection: Connection, names: Collection[str]) -> list[str]:
    """Name those of these sources whose latest attempt failed."""
    return [name for name, record in sources.every(connection).items() if record["failures"] and name in names]


def failed_alerts(connection: Connection, channels: Collection[str]) -> list[str]:
    """Name the channel of each alert for one of these that has been tried, and is still undelivered."""
    undelivered = outbox.listed(connection, outbox.UNDELIVERED)
    return [alert.channel for alert in undelivered if alert.last_error and alert.channel in channels]


def of_derived_datasets(connection: Connection, config: Config) -> list[str]:
    """Describe the definitions that cannot be followed, and the derived datasets that are empty or out of date."""
    expected = [source.dataset for source in config.sources.values()] + [each.name for each in config.derived]
    faults = [of_definition(connection, definition, expected) for definition in config.derived]
    faults += [dataset.fault for dataset in datasets.chosen(connection, None)]
    return [fault for fault in faults if fault]


def of_definition(connection: Connection, definition: Definition, expected: Collection[str]) -> str | None:
    """Say why a definition cannot be followed, if it cannot. A parent that is `expected` may still be missing."""
    missing = lineage.missing_parents(connection, definition)
    if not missing:
        return lineage.fault(connection, definition)
    for name in missing:
        if name not in expected:
            return (
                f"the dataset '{definition.name}' is derived from '{name}', but there is no such dataset; "
                f"correct the name, or add [sources.{name}]"
            )
    return None


def idle_filters(database: Database, config: Config, readings: Mapping[str, list[Reading]]) -> dict[str, str]:
    """Say, by channel, which of its `series` fits none that is stored or that a source has just given."""
    panels = [reading.panel for of_source in readings.values() for reading in of_source]
    names = [name for panel in panels for name in panel.names]
    labels = [label for panel in panels for label in panel.labels]
    if database.stored_revision():
        with database.reading() as connection:
            for series in lookup.named_series(connection, None):
                names.append(series.name)
                labels.append(series.label)
            for dataset in datasets.chosen(connection, None):
                for alias in stored_series.dataset_aliases(connection, dataset.id):
                    names.append(alias.name)
                    labels.append(alias.label)

    faults: dict[str, str] = {}
    if not names:
        return faults
    for name, channel in config.channels.items():
        for typed in channel.series:
            try:
                selection.matching(typed, names, labels)
            except PathsurgeError as error:
                faults[name] = f"a name in its `series` fits nothing: {error}"
    return faults


def stored_forecasts(connection: Connection) -> list[str]:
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


def unfed_datasets(connection: Connection, config: Config) -> list[str]:
    """Name the datasets whose source has left the config. These are worth knowing of, but stop nothing."""
    fed = {source.dataset for source in config.sources.values()}
    former_sources = {record["dataset_id"]: name for name, record in sources.every(connection).items()}
    return [
        f"the dataset '{dataset.name}' is no longer updated, as its source '{former_sources[dataset.id]}' has left the "
        "config; if you do not need it, `pathsurge db delete` deletes it"
        for dataset in datasets.chosen(connection, None)
        if dataset.id in former_sources and fed.isdisjoint(datasets.names_of(connection, dataset.name))
    ]
