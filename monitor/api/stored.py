"""The stored monitor."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Self, Unpack

import pandas as pd
from sqlalchemy import Connection

from alerts import delivery, orphaned
from monitor.analysis import episode_table
from monitor.api.inputs import Data, Options, studies
from monitor.api.keywords import IngestKeywords, SettingKeywords, StoredKeywords, spelled_out
from monitor.config import loading
from monitor.config.locations import Location, database_of
from monitor.corrections import dataset_names, future_values, held, rebuild, removal, series_names
from monitor.errors import PathsurgeError
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.ingest.screening import VALUES, YEARS
from monitor.notices.ingesting import ingest
from monitor.queries import past, present, series_history, verification
from monitor.queries.lookup import Wanted
from monitor.results import frames
from monitor.results.rows import STATUS_COLUMNS, Table
from monitor.store import datasets
from monitor.store.datasets import Moment
from monitor.wording import sentences
from storage import datasets as stored_datasets
from storage import series as stored_series
from storage.upkeep import backup


class Monitor:
    """Series kept in a SQLite file or at a PostgreSQL URL, which the first ingest creates.

    With a `config`, its channels are alerted. Nothing stays open between calls.

    >>> watch = Monitor("stays.db")
    >>> watch.ingest(pd.Series([1.2**n for n in range(6)], range(2000, 2006), name="stays")).new
    6
    >>> watch.status()["state"].tolist(), watch.events()["kind"].tolist()
    (['confirmed'], ['early_warning', 'confirmed'])
    """

    def __init__(self, db: Location | None = None, *, config: Location | None = None) -> None:
        self._config_path = config
        self._where = {"db": db, "config": config}
        self._database = database_of(self._where)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        """There is nothing to close."""

    @cached_property
    def _config(self) -> loading.Config:
        return loading.load(self._config_path) if self._config_path else loading.Config()

    @spelled_out
    def ingest(
        self,
        data: Data,
        *,
        dataset: str = datasets.DEFAULT,
        vintage: Moment | None = None,
        replace: bool = False,
        dry_run: bool = False,
        **options: Unpack[IngestKeywords],
    ) -> Receipt:
        """Store what is new or revised, bring states and events up to date, and send any alerts."""
        chosen, usual = Options.of(options, store=()), None
        audience = self._config.audience
        if self._database.stored_revision():
            with self._database.reading() as connection:
                own = stored_datasets.find(connection, dataset)
                usual = None if own is None else stored_series.usual_frequency(connection, own.id)
        reading = chosen.read(data, usual)
        checks = [YEARS] if replace else [VALUES, YEARS]
        release = Release(
            reading.panel, reading.source, dataset, chosen.settings, vintage, replace, chosen.months, checks
        )
        with self._database.writing(keep=not dry_run) as connection:
            receipt = ingest(connection, [release], audience)
        receipt.notes[:0] = reading.notes
        if chosen.settings.get("max_episodes"):
            receipt.notes.append("a monitor cannot stop after so many episodes, so it keeps them all")
        if not dry_run:
            receipt.notes += self._deliver()
        if receipt.held and not receipt.series:
            raise PathsurgeError(sentences.held(receipt.held))
        return receipt

    def _deliver(self) -> list[str]:
        """Returns a note on each channel that fails."""
        errors = dict.fromkeys(delivery.deliver(self._database, self._config.open_channels()).errors)
        notes = [f"{error}; the alerts are kept for `pathsurge alerts send`" for error in errors]
        if self._config_path:
            with self._database.reading() as connection:
                notes += orphaned.faults(connection, self._config.channels)
        return notes

    @contextmanager
    def _mending(self) -> Iterator[Connection]:
        self._database.require()
        with self._database.writing() as connection:
            yield connection
        self._deliver()

    def status(self, *, series: Wanted = None, dataset: str | None = None, as_of: Moment | None = None) -> pd.DataFrame:
        """Where each series stands, and why."""
        with self._database.reading() as connection:
            rows = (
                present.status(connection, dataset, series)
                if as_of is None
                else past.status(connection, dataset, series, as_of)
            )
        return frames.to_frame(Table(STATUS_COLUMNS, rows))

    def events(
        self,
        *,
        series: Wanted = None,
        dataset: str | None = None,
        since: object = None,
        until: object = None,
        kind: str | Sequence[str] = (),
    ) -> pd.DataFrame:
        """Every change of state, in the order in which it was recorded."""
        with self._database.reading() as connection:
            return frames.to_frame(
                present.events(connection, dataset, series, since, until, [kind] if isinstance(kind, str) else kind)
            )

    def episodes(self, *, series: Wanted = None, dataset: str | None = None) -> pd.DataFrame:
        """The stored episodes. Each keeps its `id` through revisions."""
        with self._database.reading() as connection:
            return frames.to_frame(present.episodes(connection, dataset, series))

    @spelled_out
    def analyze(self, **options: Unpack[StoredKeywords]) -> pd.DataFrame:
        """The batch analysis of the stored data, or of the data `as_of` a date."""
        return episode_table.analysis(studies(None, {**options, **self._where}))

    def history(self, series: str, *, dataset: str | None = None) -> pd.DataFrame:
        """One series' values and events, release by release."""
        with self._database.reading() as connection:
            return frames.to_frame(series_history.revisions(connection, dataset, series))

    def remove(self, series: str, *, dataset: str | None = None, undo: bool = False) -> None:
        """Stop watching a series. Its history is kept, and `undo` watches it again."""
        with self._mending() as connection:
            removal.remove(connection, dataset, series, undo, self._config.audience)

    def rename(self, series: str, name: str, *, dataset: str | None = None) -> None:
        """Show a series under another name. Its old one goes on working."""
        with self._mending() as connection:
            series_names.rename(connection, dataset, series, name)

    def merge(self, old: str, new: str, *, dataset: str | None = None) -> Receipt:
        """Make one series of two, under the second one's name."""
        with self._mending() as connection:
            return series_names.merge(connection, dataset, old, new, self._config.audience)

    def rename_dataset(self, dataset: str, name: str) -> None:
        """Its old name goes on working."""
        with self._mending() as connection:
            dataset_names.rename(connection, dataset, name)

    def merge_datasets(self, old: str, new: str) -> int:
        """Move one dataset's series into another. Returns how many both had, which are merged."""
        with self._mending() as connection:
            return dataset_names.merge(connection, old, new, self._config.audience)

    def trim(self, *, dataset: str | None = None, since: object = None) -> list[Receipt]:
        """Withdraw the values for periods that have not ended, or all from the period `since` on."""
        with self._mending() as connection:
            chosen = datasets.chosen(connection, dataset)
            return [future_values.withdraw(connection, each, since, self._config.audience) for each in chosen]

    def held(self, *, dataset: str | None = None) -> pd.DataFrame:
        """The series whose latest values were held back, and why."""
        with self._database.reading() as connection:
            return frames.to_frame(present.held_back(connection, dataset))

    def accept(self, series: Wanted = None, *, dataset: str | None = None, replace: bool = False) -> list[Receipt]:
        """Store what is held, of these series or of all."""
        with self._mending() as connection:
            return held.accept(connection, dataset, series, replace, self._config.audience)

    def drop(self, series: Wanted = None, *, dataset: str | None = None) -> int:
        """Discard what is held, of these series or of all. Returns how many that is."""
        with self._mending() as connection:
            return held.drop(connection, dataset, series, self._config.audience)

    @spelled_out
    def rebuild(self, *, dataset: str | None = None, **settings: Unpack[SettingKeywords]) -> list[Receipt]:
        """Judge all history again: under these settings, else those of the dataset's source in the config."""
        changes = {name: value for name, value in Options.of(settings, store=()).settings.items() if value is not None}
        self._database.require()
        with self._database.writing() as connection:
            chosen = datasets.chosen(connection, dataset)
            if changes and len(chosen) > 1:
                raise PathsurgeError(
                    f"there are several datasets ({', '.join(each.name for each in chosen)}); choose one with --dataset"
                )
            receipts = [
                rebuild.rebuild(connection, each, changes or self._config.settings_of(each.name), self._config.audience)
                for each in chosen
            ]
        for last in receipts[-1:]:
            last.notes += self._deliver()
        return receipts

    def verify(self, *, dataset: str | None = None) -> list[str]:
        """What is wrong with the store: nothing, if it is sound and equals a batch run."""
        with self._database.reading() as connection:
            return verification.verify(connection, dataset)

    def backup(self, output: Location) -> None:
        """A consistent copy as a SQLite file, also while a writer is at work."""
        backup(self._database, Path(output))
