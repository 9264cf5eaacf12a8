"""A dataset's stored settings, and the moments that `--vintage` and `--as-of` name."""

import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time
from functools import cache
from typing import Any

from sqlalchemy import Connection

from monitor.errors import PathsurgeError, did_you_mean
from monitor.method.settings import Settings, as_called
from monitor.series import measure
from monitor.store.ingest_log import Kind
from monitor.terms.definitions import AS_PUBLISHED, Derivation, Terms
from storage import times
from storage.tables import datasets as stored_datasets
from storage.tables import series as stored_series

DEFAULT = "default"
# The coverage of an entry of the log that spans no series.
NO_COVERAGE = zlib.compress(b"")
Moment = str | date | datetime

_DATE_LENGTH = len("2024-04-30")


@dataclass(frozen=True)
class Dataset:
    """A named group of stored series, with the settings under which they are judged."""

    id: int
    name: str
    settings: Settings
    terms: Terms = AS_PUBLISHED
    derivation: Derivation | None = None
    trouble: str | None = None  # what is wrong with a derived dataset, as the words that follow its name
    given_ceiling: float | None = None  # as the user gave it, if `settings` has another since the unit changed
    remembered: Mapping[str, Any] = field(default_factory=dict)  # the keywords that hold for every later release

    @property
    def given_settings(self) -> Settings:
        """The settings as the user gave them."""
        if self.given_ceiling is None:
            return self.settings
        return replace(self.settings, ceiling=self.given_ceiling)

    @property
    def fault(self) -> str | None:
        """The trouble of a derived dataset, as a whole clause."""
        return self.trouble and f"the dataset '{self.name}' {self.trouble}"


def settings_to_json(settings: Settings) -> str:
    """Return the JSON text in which these settings are stored."""
    return json.dumps(settings.as_dict())


@cache
def settings_from_json(text: str) -> Settings:
    """Build settings from their stored JSON text."""
    return Settings(**json.loads(text))


def for_monitoring(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """Apply changes to the settings, but drop any limit on episodes, since a monitor cannot stop after so many."""
    return replace(settings.changed(changes), max_episodes=0)


def chosen(connection: Connection, name: str | None) -> list[Dataset]:
    """Return the dataset of this name in a list of one, or every dataset if no name is given."""
    if name is None:
        return [_dataset(row) for row in stored_datasets.every(connection)]
    found = stored_datasets.find(connection, name)
    if found is None:
        rows = stored_datasets.every(connection)
        hint = did_you_mean(name, [row.name for row in rows]) if rows else "ingest a file first"
        raise PathsurgeError(f"there is no dataset '{name}'; {hint}")
    return [_dataset(found)]


def refuse_several(found: Sequence[Dataset]) -> None:
    """Raise an error if a command that must act on one dataset has found several."""
    if len(found) > 1:
        names = ", ".join(dataset.name for dataset in found)
        raise PathsurgeError(f"there are several datasets ({names}); choose one with --dataset")


def names_of(connection: Connection, name: str) -> list[str]:
    """Return all the names by which a config may mean the dataset that has or had this one, with its present one last.

    Whatever a config says of a dataset is looked up under these, so that a rename loses nothing.
    """
    found = stored_datasets.find(connection, name)
    if found is None:
        return [name]
    return [*stored_datasets.former_names(connection, found.id), found.name]


def _dataset(row: Any) -> Dataset:
    settings = settings_from_json(row.settings)
    derivation = Derivation.from_json(row.derivation) if row.derivation else None
    terms = Terms(row.base_year, row.per)
    remembered = json.loads(row.remembered or "{}")
    return Dataset(row.id, row.name, settings, terms, derivation, row.trouble, row.given_ceiling, remembered)


def checked_name(name: str) -> str:
    """Return the name, or raise an error if it is blank or cannot be printed."""
    if not name.strip() or not name.isprintable():
        raise PathsurgeError("a name must be plain text, and not empty")
    return name


def for_ingest(connection: Connection, name: str, changes: Mapping[str, Any], terms: Terms | None = None) -> Dataset:
    """Return the dataset of this name, creating it if it is new. An existing one refuses other settings and terms.

    `terms` is None for values that were taken from the dataset itself.
    """
    row = stored_datasets.find(connection, checked_name(name))
    if row is None:
        settings = for_monitoring(Settings(), changes)
        dataset_id = stored_datasets.create(connection, name, settings_to_json(settings))
        return with_terms(connection, Dataset(dataset_id, name, settings), terms or AS_PUBLISHED)
    dataset = _dataset(row)
    refuse_derived(dataset)
    refuse_other_settings(name, dataset.given_settings, _without_usual_way(connection, dataset, changes))
    if terms is not None:
        refuse_other_terms(dataset, terms)
    return dataset


def _without_usual_way(connection: Connection, dataset: Dataset, changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """Leave out an `annual` that only says how the kinds of all the dataset's series make their years anyway."""
    if dataset.settings.annual != measure.BY_KIND or changes.get("annual") not in measure.WAYS:
        return changes
    ways = {
        measure.from_text(text).way(measure.BY_KIND) for text in stored_series.finer_measures(connection, dataset.id)
    }
    return {**changes, "annual": None} if ways <= {changes["annual"]} else changes


def remembering(connection: Connection, dataset: Dataset, keywords: Mapping[str, Any]) -> Dataset:
    """Store some keywords that hold for a dataset's later releases, and return it so. None changes nothing."""
    remembered = {**dataset.remembered, **{name: value for name, value in keywords.items() if value is not None}}
    if remembered != dataset.remembered:
        stored_datasets.update(connection, dataset.id, remembered=json.dumps(remembered))
    return replace(dataset, remembered=remembered)


def with_settings(connection: Connection, dataset: Dataset, given: Settings, ceiling: float) -> Dataset:
    """Store the settings that a user gave, with the `ceiling` that holds in today's unit, and return the dataset so."""
    settings = replace(given, ceiling=ceiling)
    given_ceiling = None if settings == given else given.ceiling
    stored_datasets.update(connection, dataset.id, settings=settings_to_json(settings), given_ceiling=given_ceiling)
    return replace(dataset, settings=settings, given_ceiling=given_ceiling)


def with_terms(connection: Connection, dataset: Dataset, terms: Terms) -> Dataset:
    """Store a dataset's terms, and return it with them."""
    if terms != dataset.terms:
        stored_datasets.update(connection, dataset.id, base_year=terms.base_year, per=terms.per)
    return replace(dataset, terms=terms)


def with_trouble(connection: Connection, dataset: Dataset, trouble: str | None) -> Dataset:
    """Store what is wrong with a derived dataset, or that nothing is, and return it so."""
    if trouble != dataset.trouble:
        stored_datasets.update(connection, dataset.id, trouble=trouble)
    return replace(dataset, trouble=trouble)


def refuse_derived(dataset: Dataset) -> None:
    """Raise an error if a dataset is derived, since only its parents can give it values."""
    if dataset.derivation:
        parent = dataset.derivation.of
        raise PathsurgeError(
            f"the dataset '{dataset.name}' is derived from '{parent}', and follows it; change that one"
        )


def refuse_other_terms(dataset: Dataset, terms: Terms) -> None:
    """Raise an error unless values in these terms can stand beside a dataset's own."""
    stored = dataset.terms
    # The words after "per" may hold a file's name, which changes from download to download.
    if terms.base_year == stored.base_year and bool(terms.per) == bool(stored.per):
        return
    raise PathsurgeError(
        f"the values of dataset '{dataset.name}' are {stored.words() or 'as published'}, and these are "
        f"{terms.words() or 'as published'}; put them into the same terms, or use another --dataset"
    )


def refuse_other_settings(name: str, stored: Settings, changes: Mapping[str, Any]) -> None:
    """Raise an error if these changes would alter a dataset's stored settings."""
    wanted = for_monitoring(stored, changes)
    differing = stored.differences(wanted)
    if not differing:
        return
    details = ", ".join(
        f"{as_called(each)} is {getattr(stored, each)}, not {getattr(wanted, each)}" for each in differing
    )
    raise PathsurgeError(
        f"dataset '{name}' has other settings ({details}); apply the new ones to all of its history with "
        "`pathsurge db rebuild`, or use another --dataset"
    )


def record_ingest(
    connection: Connection, dataset: Dataset, vintage: str, kind: Kind, source: str, **details: Any
) -> int:
    """Add an entry to the log of ingests, and return its id. Unless `details` say otherwise, it changed nothing."""
    blank = {"new": 0, "revised": 0, "withdrawn": 0, "unchanged": 0, "checksum": "", "replaces": False}
    return stored_datasets.record_ingest(
        connection,
        dataset_id=dataset.id,
        recorded_at=times.stamp(times.now()),
        vintage=vintage,
        settings=_settings_at(connection, dataset, vintage),
        kind=kind.value,
        source=source,
        **(blank | {"coverage": NO_COVERAGE} | details),
    )


def _settings_at(connection: Connection, dataset: Dataset, vintage: str) -> str:
    """Return the settings, as JSON, that were in force at this vintage. Before any release, they are the first's."""
    releases = stored_datasets.releases(connection, dataset.id)
    if not releases or releases[-1].vintage <= vintage:
        return settings_to_json(dataset.settings)
    earlier = [release for release in releases if release.vintage <= vintage]
    in_force = earlier[-1] if earlier else releases[0]
    settings: str = in_force.settings
    return settings


def present_vintage(releases: Sequence[Any]) -> str:
    """Return the present time, or the latest release's vintage if a host whose clock is ahead stored it."""
    now = times.stamp(times.now())
    vintages: list[str] = [release.vintage for release in releases]
    return max([now, *vintages])


def moment(value: Moment) -> str:
    """Convert a date or a time to a stored timestamp. A date stands for the end of that day, and UTC is the default."""
    try:
        exact = _last_instant(str(value).strip())
    except ValueError:
        raise PathsurgeError(f"'{value}' is not a date; write it as 2024-04-30 or 2024-04-30T12:00") from None
    if exact.tzinfo is None:
        exact = exact.replace(tzinfo=UTC)
    return times.stamp(exact)


def _last_instant(text: str) -> datetime:
    """Return the last microsecond of the day or the second that this ISO text names."""
    if len(text) <= _DATE_LENGTH:
        return datetime.combine(date.fromisoformat(text), time.max)
    exact = datetime.fromisoformat(text)
    if exact.microsecond:
        return exact
    # Times are shown to the second, so one that is typed back must cover all of that second.
    return exact.replace(microsecond=time.max.microsecond)


def day_of(stamp: str) -> str:
    """Return the date part of a stored timestamp."""
    return stamp[:_DATE_LENGTH]
