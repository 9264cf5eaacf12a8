"""The stored monitor. Its methods are thin, and most of this file is their documentation."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self, Unpack

import pandas as pd
from sqlalchemy import Connection

from alerts import delivery, orphaned
from alerts.kinds import EVENT_KINDS
from monitor.analysis import episode_table
from monitor.api.keywords import IngestKeywords, NarrowingKeywords, SettingKeywords, StoredKeywords, spelled_out
from monitor.config import loading, shown_capacities
from monitor.config.locations import Location, database_of
from monitor.corrections import (
    dataset_names,
    deletion,
    future_values,
    held,
    level_decisions,
    rebuild,
    relinking,
    removal,
    series_names,
)
from monitor.corrections.undoing import choosing
from monitor.corrections.undoing import transaction as undoing
from monitor.desk import upkeep as exporting
from monitor.desk.inputs.studies import Data, Options, refuse_unknown, studies
from monitor.errors import PathsurgeError, did_you_mean, warn
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release, too_small
from monitor.ingest.screening.verdicts import VALUES, YEARS
from monitor.method.settings import Settings
from monitor.notices.ingesting import ingest
from monitor.queries import levels, lookup, news, past, present, series_history, verification
from monitor.queries.lookup import Wanted
from monitor.results import frames
from monitor.results.rows import STATUS_COLUMNS, Table
from monitor.runner.attachments import open_channels
from monitor.series.choosing.choice import Choice, texts
from monitor.store import datasets, lineage
from monitor.store.datasets import Dataset, Moment
from monitor.terms.dividing import divide
from monitor.wording import sentences
from storage import upkeep
from storage.database import StorageError
from storage.tables import datasets as stored_datasets
from storage.tables import series as stored_series


class _StoredSoFar(NamedTuple):
    """What is known of a dataset before an ingest. The defaults are those of a new one."""

    settings: Settings = Settings()
    usual_frequency: int | None = None
    base_year: int | None = None


class Monitor:
    """A watch on series that are kept in a database, with their revisions, states and events.

    The first ingest creates the database. Nothing stays open between calls, and a call that
    writes stores all of its changes or none.

    Parameters
    ----------
    db : path or str, optional
        A SQLite file, or a PostgreSQL URL. The default is the first of: the variable
        PATHSURGE_DB, the config's `database`, and pathsurge.db.
    config : path, optional
        A config file, whose channels are alerted. Without it no alert is queued or sent.

    Raises
    ------
    PathsurgeError
        If the config is needed to find the database, and cannot be read.
    StorageError
        If `db` names neither a file nor a PostgreSQL database.

    Examples
    --------
    >>> import monitor, pandas as pd
    >>> stays = pd.Series([100, 112, 126, 142, 160, 181], range(2015, 2021), name="stays")
    >>> watch = monitor.Monitor("stays.db")
    >>> watch.ingest(stays).new
    6
    >>> watch.status()["state"].tolist()
    ['confirmed']
    """

    def __init__(self, db: Location | None = None, *, config: Location | None = None) -> None:
        self._config_path = config
        self._location_options = {"db": db, "config": config}
        self._database = database_of(self._location_options)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        """Do nothing, as there is nothing to close."""

    # Storing data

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
        """Store what is new or revised, bring states and events up to date, and send any alerts.

        The same data again change nothing. A series whose values are implausible is held back,
        while the rest go in: see `held`.

        Parameters
        ----------
        data : table, dict, array, path or list of paths
            The release, in any form that `monitor.read` takes.
        dataset : str, default "default"
            The dataset to store it in. A new one is created, and keeps this call's settings.
        vintage : str, date or datetime, optional
            When the release was published; by default, now. Old releases may come in any order.
        replace : bool, default False
            Withdraw the stored periods that the data lack, for their own series and within
            `since` and `until`. Implausible values are then taken at their word.
        dry_run : bool, default False
            Only say what would happen; store and send nothing.
        **options : keywords
            The choice of data, the method's settings, and overrides for the reader's guesses.

        Returns
        -------
        Receipt
            The counts of `new`, `revised`, `withdrawn` and `unchanged` values, the tables
            `changes` and `events`, the series that were `held`, and `notes`. A channel that
            fails gives a note, not an error, and its alerts are kept.

        Raises
        ------
        PathsurgeError
            If the data or the config cannot be read, an option is not allowed, the settings
            differ from the dataset's, or values of every series were held back.
        StorageError
            If the database cannot be created or written.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("ingest.db")
        >>> spring = watch.ingest({"stays": {2020: 100, 2021: 112}}, vintage="2022-04-01")
        >>> autumn = watch.ingest({"stays": {2021: 113, 2022: 126}}, vintage="2023-10-01")
        >>> autumn.new, autumn.revised
        (1, 1)
        """
        chosen = Options.of(options, store=())
        audience = self._config.audience
        stored = self._stored_so_far(dataset)
        reading = chosen.read(data, stored.usual_frequency)
        settings = stored.settings.changed(chosen.settings)
        division = chosen.terms.division(self._location_options)._replace(usual_base_year=stored.base_year)
        quotient = divide(reading.panel, division, settings.annual)
        release = Release(
            panel=quotient.panel,
            source=reading.source,
            dataset=dataset,
            settings=chosen.settings,
            vintage=vintage,
            replace=replace,
            months=chosen.months,
            checks=[YEARS] if replace else [VALUES, YEARS],
            terms=quotient.terms,
            too_small=too_small(reading.panel, chosen.choice.min_size, settings),
        )
        with self._database.writing(keep=not dry_run) as connection:
            receipt = ingest(connection, [release], audience)

        receipt.notes = [*reading.notes, *quotient.notes, *receipt.notes]
        if chosen.settings.get("max_episodes"):
            receipt.notes.append("a monitor cannot stop after so many episodes, so it keeps them all")
        if not dry_run:
            receipt.notes += self._deliver()
        if receipt.held and len(receipt.held) >= (quotient.panel.counts > 0).sum():
            rest = ". The other values were stored" if receipt.changed and not dry_run else ""
            raise PathsurgeError(sentences.held(receipt.held) + rest)
        return receipt

    # Reading what is stored

    @spelled_out
    def status(
        self,
        *,
        series: Wanted = None,
        dataset: str | None = None,
        as_of: Moment | None = None,
        capacities: float | Mapping[str, float] | Location | None = None,
        **options: Unpack[NarrowingKeywords],
    ) -> pd.DataFrame:
        """Say where each series stands, and why.

        Parameters
        ----------
        series : str or sequence of str, optional
            Only the series with these names, in which `*` stands for any text.
        dataset : str, optional
            The dataset to look in. By default all datasets are used.
        as_of : str, date or datetime, optional
            Answer from the data and settings of this moment. A date is the end of that day, in UTC.
        capacities : float, dict or path, optional
            The capacities to show in place of the config's: one for every series, levels by
            name, or a CSV with the columns `series` and `capacity`.
        **options : keywords
            The series to leave out.

        Returns
        -------
        DataFrame
            A row for each series: its latest `period`, its `state` and `why`, the `start`, `end`
            and `annual_growth` of its span, a warning's `probability`, and the further columns
            that docs/commands.md describes.

        Raises
        ------
        PathsurgeError
            If there is no such series or dataset, `as_of` is no date, or nothing was stored by then.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("status.db")
        >>> receipt = watch.ingest({"stays": [100, 112, 126, 142, 160, 181]}, periods=range(2015, 2021))
        >>> watch.status()[["series", "period", "state", "start"]]
          series  period      state  start
        0  stays    2020  confirmed   2015
        """
        choice = _choice(series, options)
        shown = shown_capacities.of_call({"config": self._config_path, "capacities": capacities})
        with self._database.reading() as connection:
            if as_of is None:
                rows = present.status(connection, dataset, choice, shown)
            else:
                rows = past.status(connection, dataset, choice, as_of, shown)
            notes = present.status_notes(connection, dataset, rows, shown)
        return frames.to_frame(Table(STATUS_COLUMNS, rows, notes))

    @spelled_out
    def news(
        self,
        *,
        series: Wanted = None,
        dataset: str | None = None,
        since: Moment | None = None,
        **options: Unpack[NarrowingKeywords],
    ) -> pd.DataFrame:
        """Say what is new: which series began or ceased to take off, were revised, or are held.

        Parameters
        ----------
        series : str or sequence of str, optional
            Only the series with these names, in which `*` stands for any text.
        dataset : str, optional
            The dataset to look in. By default all datasets are used.
        since : str, date or datetime, optional
            Take in the releases from this day on. By default, each dataset's last release.
        **options : keywords
            The series to leave out.

        Returns
        -------
        DataFrame
            A row for each series that has news, the most important first. `change` says which
            kind, and `what` says it in words. docs/commands.md describes the other columns.

        Raises
        ------
        PathsurgeError
            If there is no such series, country or dataset, or `since` is no date.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("news.db")
        >>> receipt = watch.ingest({"stays": [100, 112, 126, 142, 160]}, periods=range(2015, 2020))
        >>> receipt = watch.ingest({"stays": {2020: 181}})
        >>> watch.news()[["series", "change", "previous_state", "new"]]
          series change previous_state  new
        0  stays  began  early_warning    1
        """
        with self._database.reading() as connection:
            return frames.to_frame(news.table(connection, dataset, _choice(series, options), since))

    @spelled_out
    def events(
        self,
        *,
        series: Wanted = None,
        dataset: str | None = None,
        since: object = None,
        until: object = None,
        kind: str | Sequence[str] = (),
        **options: Unpack[NarrowingKeywords],
    ) -> pd.DataFrame:
        """List every change of state, in the order in which it was recorded.

        Parameters
        ----------
        series : str or sequence of str, optional
            Only the series with these names, in which `*` stands for any text.
        dataset : str, optional
            The dataset to look in. By default all datasets are used.
        since : int, str or date, optional
            Leave out the events of periods before this one, such as 2020 or "2020-Q1".
        until : int, str or date, optional
            Leave out the events of periods after this one.
        kind : str or sequence of str, optional
            Only events of these kinds: "early_warning", "confirmed", "downgraded", "lapsed",
            "ended" or "retracted". By default all kinds are listed.
        **options : keywords
            The series to leave out.

        Returns
        -------
        DataFrame
            A row for each event: its `id` and `series`, the fields that `Event` describes, its
            `cause` ("backfill", "observation", "revision" or "settings"), and the further
            columns of docs/commands.md.

        Raises
        ------
        PathsurgeError
            If there is no such series or dataset, or `since` and `until` are no periods in order.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("events.db")
        >>> receipt = watch.ingest({"stays": [100, 112, 126, 142, 160, 181]}, periods=range(2015, 2021))
        >>> watch.events()[["period", "kind", "cause"]]
           period           kind     cause
        0    2018  early_warning  backfill
        1    2020      confirmed  backfill
        """
        kinds = [kind] if isinstance(kind, str) else kind
        for name in kinds:
            if name not in EVENT_KINDS:
                raise PathsurgeError(f"there is no kind of event '{name}'; {did_you_mean(name, EVENT_KINDS)}")
        with self._database.reading() as connection:
            return frames.to_frame(present.events(connection, dataset, _choice(series, options), since, until, kinds))

    @spelled_out
    def episodes(
        self, *, series: Wanted = None, dataset: str | None = None, **options: Unpack[NarrowingKeywords]
    ) -> pd.DataFrame:
        """List the stored episodes.

        Parameters
        ----------
        series : str or sequence of str, optional
            Only the series with these names, in which `*` stands for any text.
        dataset : str, optional
            The dataset to look in. By default all datasets are used.
        **options : keywords
            The series to leave out.

        Returns
        -------
        DataFrame
            A row for each episode, with the columns of `monitor.analyze`, its `dataset`, and an
            `id` that it keeps through revisions.

        Raises
        ------
        PathsurgeError
            If there is no such series or dataset.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("episodes.db")
        >>> receipt = watch.ingest({"stays": [100, 112, 126, 142, 160, 181]}, periods=range(2015, 2021))
        >>> watch.episodes()[["id", "series", "start", "end", "status"]]
           id series  start   end   status
        0   1  stays   2015  2020  ongoing
        """
        with self._database.reading() as connection:
            return frames.to_frame(present.episodes(connection, dataset, _choice(series, options)))

    @spelled_out
    def analyze(self, **options: Unpack[StoredKeywords]) -> pd.DataFrame:
        """Find and judge the episodes of the stored data afresh, without storing anything.

        Use it to try other settings, or to see the data `as_of` an earlier date.

        Parameters
        ----------
        **options : keywords
            The choice of data, and changes to each dataset's stored settings.

        Returns
        -------
        DataFrame
            A row for each episode, with the columns of `monitor.analyze` and its `dataset`.

        Raises
        ------
        PathsurgeError
            If there is no such series or dataset, nothing was stored, or an option is not allowed.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("analyze.db")
        >>> receipt = watch.ingest({"stays": [100, 112, 126, 142, 160, 181]}, periods=range(2015, 2021))
        >>> watch.analyze()["passed"].tolist(), watch.analyze(min_root=1.5)["passed"].tolist()
        ([True], [False])
        """
        return episode_table.analysis(studies(None, {**options, **self._location_options}))

    def history(self, series: str, *, dataset: str | None = None) -> pd.DataFrame:
        """List the changes to one series' values, and its events, release by release.

        Parameters
        ----------
        series : str
            The name of the series, or a part of the name that fits no other.
        dataset : str, optional
            The dataset of the series. It is needed only if several have that name.

        Returns
        -------
        DataFrame
            A row for each `change`, with the `vintage` and `source` of its release. One that is
            "new", "revised" or "withdrawn" has the `previous` and the new `value` of a `period`.
            An "event" has its `kind`, `cause` and `why`.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, or `series` does not pick out exactly one series.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("history.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> receipt = watch.ingest({"stays": {2021: 113}})
        >>> watch.history("stays")[["period", "change", "previous", "value"]]
           period   change  previous  value
        0    2020      new       NaN  100.0
        1    2021      new       NaN  112.0
        2    2021  revised     112.0  113.0
        """
        with self._database.reading() as connection:
            return frames.to_frame(series_history.revisions(connection, dataset, series))

    # Corrections by hand

    def undo(self, release: int | None = None, *, dataset: str | None = None, dry_run: bool = False) -> Receipt:
        """Take back a release, with the series that it added, its links, and what followed from it.

        The history keeps both steps, and channels are told of whatever no longer stands. A period
        that a later release has given keeps its value. No source brings the same data in again.

        Parameters
        ----------
        release : int, optional
            The `id` of the release, as `pathsurge db log` gives it. The default is the dataset's
            latest. The id of an acceptance, a link or a trim takes back just that.
        dataset : str, optional
            The dataset whose latest release is meant. It is needed only if there are several.
        dry_run : bool, default False
            Work out what would change, and store nothing.

        Returns
        -------
        Receipt
            What changed. Its `undone` says which release was taken back.

        Raises
        ------
        PathsurgeError
            If there is no such release or dataset, or the release has been undone already.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("undo.db")
        >>> first = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> second = watch.ingest({"stays": {2021: 121, 2022: 126}})
        >>> watch.undo().changes
          series  period  previous  value
        0  stays    2021     121.0  112.0
        1  stays    2022     126.0    NaN
        """
        with self._correcting(keep=not dry_run) as connection:
            return undoing.undo(connection, choosing.target(connection, dataset, release), self._config.audience)

    def remove(
        self, series: str | Sequence[str], *, dataset: str | None = None, undo: bool = False, dry_run: bool = False
    ) -> list[str]:
        """Stop watching some series, and withdraw their standing alerts. Their history is kept.

        Parameters
        ----------
        series : str or sequence of str
            Whole names, or patterns in which `*` and `?` are wildcards.
        dataset : str, optional
            The dataset of the series. It is needed only if several have such names.
        undo : bool, default False
            Watch removed series again. They catch up with the releases that came meanwhile.
        dry_run : bool, default False
            Only find the series, and change nothing.

        Returns
        -------
        list of str
            The names of the series.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, or a name fits no watched series or, with `undo`, no
            removed one.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("remove.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.remove("st*")
        ['stays']
        >>> len(watch.status())
        0
        >>> watch.remove("stays", undo=True)
        ['stays']
        """
        with self._database.reading() if dry_run else self._correcting() as connection:
            chosen = removal.chosen(connection, dataset, _names(series) or (), undo)
            faults = [] if dry_run or not chosen else removal.remove(connection, chosen, undo, self._config.audience)
        warn(faults)
        return [found.name for found in chosen]

    def rename(self, series: str, name: str, *, dataset: str | None = None) -> None:
        """Show a series under another name. Its old name goes on working, also in releases.

        Parameters
        ----------
        series : str
            The whole name of the series.
        name : str
            The name to show from now on.
        dataset : str, optional
            The dataset of the series. It is needed only if several have that name.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, `series` does not pick out exactly one series, or `name`
            is empty, unprintable or that of another series in the dataset.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("rename.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.rename("stays", "Overnight stays")
        >>> watch.status()["series"].tolist()
        ['Overnight stays']
        """
        with self._correcting() as connection:
            series_names.rename(connection, dataset, series, name, self._config.audience)

    def merge(self, old: str, new: str, *, dataset: str | None = None) -> Receipt:
        """Make one series of two that a change of name had parted.

        Where both have a period, the series whose data end later gives the value.

        Parameters
        ----------
        old : str
            The name of the series that is to lose its name.
        new : str
            The name of the other series, in the same dataset. The merged one is called so.
        dataset : str, optional
            The dataset of both. It is needed only if several have a series called `new`.

        Returns
        -------
        Receipt
            The changes and events that came of adding the later series to the earlier one.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, a name does not pick out exactly one series, both name
            the same, or their values are too unlike to be one series.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("merge.db")
        >>> receipt = watch.ingest({"stays": {2018: 80, 2019: 90}, "nights": {2020: 100, 2021: 112}})
        >>> watch.merge("stays", "nights").new
        2
        >>> watch.status()[["series", "observations"]]
           series  observations
        0  nights             4
        """
        with self._correcting() as connection:
            return series_names.merge(connection, dataset, old, new, self._config.audience)

    def link(
        self,
        series: str,
        *,
        factor: float | None = None,
        before: object = None,
        undo: bool = False,
        dataset: str | None = None,
    ) -> Receipt:
        """Give a series' latest link another factor, undo it, or make a link by hand.

        Parameters
        ----------
        series : str
            The name of the series.
        factor : float, optional
            The factor by which the publisher's values are multiplied.
        before : int or str, optional
            Make a new link, of all the stored values before this period.
        undo : bool, default False
            Put back the values as they were before the latest link.
        dataset : str, optional
            The dataset to look in. By default all datasets are used.

        Returns
        -------
        Receipt
            What this changed.

        Raises
        ------
        PathsurgeError
            If the name fits no series or several, the factor is not positive, or there is no link to change.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("link.db")
        >>> receipt = watch.ingest({"stays": {2019: 200, 2020: 220, 2021: 120}})
        >>> watch.link("stays", factor=0.5, before=2021).changes["value"].tolist()
        [100.0, 110.0]
        >>> watch.link("stays", undo=True).changes["value"].tolist()
        [200.0, 220.0]
        """
        if undo == (factor is not None) or (undo and before is not None):
            raise PathsurgeError("give either --factor, perhaps with --before, or --undo")
        with self._correcting() as connection:
            return relinking.relink(connection, dataset, series, factor, before, self._config.audience)

    def rename_dataset(self, dataset: str, name: str) -> None:
        """Give a dataset another name. Its old name goes on working.

        Parameters
        ----------
        dataset : str
            The present name of the dataset.
        name : str
            The name that it has from now on.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, or `name` is empty, unprintable or that of another one.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("rename_dataset.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.rename_dataset("default", "tourism")
        >>> watch.status()["dataset"].tolist()
        ['tourism']
        """
        with self._correcting() as connection:
            dataset_names.rename(connection, dataset, name)

    def merge_datasets(self, old: str, new: str) -> int:
        """Move one dataset's series into another, and merge the series that both have.

        Parameters
        ----------
        old : str
            The name of the dataset whose series move.
        new : str
            The name of the dataset that takes them. It must have the same settings.

        Returns
        -------
        int
            How many series both datasets had.

        Raises
        ------
        PathsurgeError
            If either dataset does not exist, both names are of one dataset, the settings differ,
            or a series that both have is too unlike in them to be merged.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("merge_datasets.db")
        >>> receipt = watch.ingest({"ports": {2020: 3, 2021: 4}}, dataset="shipping")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}}, dataset="tourism")
        >>> watch.merge_datasets("shipping", "tourism")
        0
        >>> watch.status()[["series", "dataset"]]
          series  dataset
        0  ports  tourism
        1  stays  tourism
        """
        with self._correcting() as connection:
            return dataset_names.merge(connection, old, new, self._config.audience)

    def delete_dataset(self, dataset: str, *, dry_run: bool = False) -> int:
        """Delete a dataset with all of its history, and withdraw its standing alerts. This cannot be undone.

        Parameters
        ----------
        dataset : str
            The name of the dataset.
        dry_run : bool, default False
            Only check that it can be deleted, and count its series.

        Returns
        -------
        int
            How many series it was watching.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, a source in the config feeds it, or another is derived from it.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("delete.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}}, dataset="trial")
        >>> watch.delete_dataset("trial")
        1
        """
        # What needs the dataset counts even where the caller has named no config.
        config = loading.load(self._config_path)
        fed_by = {source.dataset: name for name, source in config.sources.items()}
        with self._database.reading() if dry_run else self._correcting() as connection:
            chosen = deletion.deletable(connection, dataset, fed_by, config.audience)
            count = len(lookup.named_series(connection, chosen.name))
            if not dry_run:
                deletion.delete(connection, chosen, self._config.audience)
        return count

    def trim(self, *, dataset: str | None = None, since: object = None) -> list[Receipt]:
        """Withdraw the stored values for periods that have not ended. The history keeps them.

        Parameters
        ----------
        dataset : str, optional
            The dataset to trim. By default all datasets are trimmed.
        since : int, str or date, optional
            Withdraw all values from this period on instead, whether it has ended or not.

        Returns
        -------
        list of Receipt
            A receipt for each dataset, which counts the values that were `withdrawn`.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, or `since` is no period.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("trim.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> [receipt.withdrawn for receipt in watch.trim(since=2021)]
        [1]
        """
        with self._correcting() as connection:
            chosen = [stored for stored in datasets.chosen(connection, dataset) if dataset or not stored.derivation]
            return [future_values.withdraw(connection, stored, since, self._config.audience) for stored in chosen]

    # Values that were held back

    def held(self, *, dataset: str | None = None) -> pd.DataFrame:
        """List the series whose latest values were held back as implausible.

        They wait until `accept` stores them, `drop` discards them, or a release gives their periods.

        Parameters
        ----------
        dataset : str, optional
            The dataset to look in. By default all datasets are used.

        Returns
        -------
        DataFrame
            A row for each held `series`: its `dataset`, the `source` and time (`recorded_at`) of
            the release, how many `values` wait, and `why`.

        Raises
        ------
        PathsurgeError
            If there is no such dataset.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("held.db")
        >>> receipt = watch.ingest({"stays": [80, 85, 90, 100], "ports": [3, 3, 4, 4]}, periods=range(2017, 2021))
        >>> receipt = watch.ingest({"stays": [112], "ports": [4_000_000]}, periods=[2021])
        >>> watch.held()[["series", "values"]]
          series  values
        0  ports       1
        """
        with self._database.reading() as connection:
            return frames.to_frame(present.held_back(connection, dataset))

    def accept(
        self, series: Wanted = None, *, dataset: str | None = None, replace: bool = False, factor: float | None = None
    ) -> list[Receipt]:
        """Store values that were held back, as they are.

        Parameters
        ----------
        series : str or sequence of str, optional
            Whole names or patterns of the held series to accept. By default all are accepted.
        dataset : str, optional
            The dataset to look in. By default all datasets are used.
        replace : bool, default False
            Also withdraw the stored periods of these series that the held values lack.
        factor : float, optional
            Link the stored periods that the held values lack, by multiplying them by this.

        Returns
        -------
        list of Receipt
            A receipt for each dataset in which something was accepted.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, nothing is held, or a name fits no held series.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("accept.db")
        >>> receipt = watch.ingest({"stays": [80, 85, 90, 100], "ports": [3, 3, 4, 4]}, periods=range(2017, 2021))
        >>> receipt = watch.ingest({"stays": [112], "ports": [4_000_000]}, periods=[2021])
        >>> [receipt.new for receipt in watch.accept("ports")]
        [1]
        """
        with self._correcting() as connection:
            return held.accept(connection, dataset, _names(series), replace, factor, self._config.audience)

    def drop(self, series: Wanted = None, *, dataset: str | None = None) -> int:
        """Discard values that were held back. If the same ones come again, they are passed over.

        Parameters
        ----------
        series : str or sequence of str, optional
            The names of the held series whose values to discard. By default all are discarded.
        dataset : str, optional
            The dataset to look in. By default all datasets are used.

        Returns
        -------
        int
            How many series' held values were discarded.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, nothing is held, or a name fits no held series.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("drop.db")
        >>> receipt = watch.ingest({"stays": [80, 85, 90, 100], "ports": [3, 3, 4, 4]}, periods=range(2017, 2021))
        >>> receipt = watch.ingest({"stays": [112], "ports": [4_000_000]}, periods=[2021])
        >>> watch.drop("ports")
        1
        """
        with self._correcting() as connection:
            return held.drop(connection, dataset, _names(series), self._config.audience)

    # Levels whose series have changed their unit

    def levels(self, *, dataset: str | None = None) -> pd.DataFrame:
        """List the capacities, ceilings and least sizes that have followed a new unit, or that wait.

        Parameters
        ----------
        dataset : str, optional
            The dataset to look in. By default all datasets are used.

        Returns
        -------
        DataFrame
            A row for each level and series: `series, dataset, level, written, counts_as, factor,
            waits, why`. A level that waits has no `counts_as`, and is compared with nothing.

        Raises
        ------
        PathsurgeError
            If there is no such dataset.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor, pandas as pd
        >>> share = pd.Series([10, 12, 15, 19], range(2020, 2024), name="share")
        >>> watch = monitor.Monitor("levels.db")
        >>> first, second = watch.ingest(share, ceiling=100), watch.ingest(share * 1000)
        >>> watch.levels()[["level", "written", "counts_as"]]
             level  written  counts_as
        0  ceiling    100.0   100000.0
        """
        with self._database.reading() as connection:
            return frames.to_frame(levels.table(connection, dataset, loading.load(self._config_path).levels))

    def settle_levels(self, series: Wanted = None, *, convert: bool, dataset: str | None = None) -> int:
        """Say which unit the levels that wait are in.

        Parameters
        ----------
        series : str or sequence of str, optional
            Whole names or patterns of the series whose levels are meant. By default all are.
        convert : bool
            If true, the levels are in the old unit, and are multiplied as their series were. If
            false, they are right as they are written.
        dataset : str, optional
            The dataset to look in. By default all datasets are used.

        Returns
        -------
        int
            How many levels were settled, counting each once for each of its series.

        Raises
        ------
        PathsurgeError
            If there is no such dataset or series, or no such level waits.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor, pandas as pd
        >>> share = pd.Series([10, 12, 15, 19], range(2020, 2024), name="share")
        >>> watch = monitor.Monitor("settle.db")
        >>> first, second = watch.ingest(share, ceiling=100), watch.ingest(share * 1.5)
        >>> watch.settle_levels(convert=False)
        1
        """
        audience = replace(self._config.audience, levels=loading.load(self._config_path).levels)
        with self._correcting() as connection:
            return level_decisions.decide(connection, dataset, _names(series), convert, audience)

    # Upkeep

    @spelled_out
    def rebuild(self, *, dataset: str | None = None, **settings: Unpack[SettingKeywords]) -> list[Receipt]:
        """Judge all stored history again, which is the way to change a dataset's settings.

        Parameters
        ----------
        dataset : str, optional
            The dataset to rebuild. By default all datasets are rebuilt.
        **settings : keywords
            Changes to the dataset's settings, which it then keeps. Without any, a dataset that
            a source in the config feeds takes that source's settings, and any other keeps its own.

        Returns
        -------
        list of Receipt
            A receipt for each dataset, with its `settings` and the `events` that they caused.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, a setting is not allowed, or settings are given without
            saying which of several datasets they are for.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("rebuild.db")
        >>> receipt = watch.ingest({"stays": [100, 112, 126, 142, 160, 181]}, periods=range(2015, 2021))
        >>> (receipt,) = watch.rebuild(min_root=1.5)
        >>> receipt.events[["kind", "cause"]]
                kind     cause
        0  retracted  settings
        """
        given = Options.of(settings, store=()).settings
        changes = {name: value for name, value in given.items() if value is not None}
        self._database.require()
        receipts = []
        with self._database.writing() as connection:
            chosen = datasets.chosen(connection, dataset)
            if changes:
                datasets.refuse_several(chosen)
            for stored in chosen:
                wanted = changes or self._configured_settings(connection, stored)
                receipts.append(rebuild.rebuild(connection, stored, wanted, self._config.audience))
        if receipts:
            receipts[-1].notes += self._deliver()
        return receipts

    def verify(self, *, dataset: str | None = None) -> list[str]:
        """Check that the database is sound, and that its states and episodes equal a batch run.

        Parameters
        ----------
        dataset : str, optional
            The dataset to check. By default all datasets are checked.

        Returns
        -------
        list of str
            A line on each fault. It is empty if all is well.

        Raises
        ------
        PathsurgeError
            If there is no such dataset.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("verify.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.verify()
        []
        """
        self._database.require()
        with self._database.reading() as connection:
            return verification.verify(connection, dataset)

    def backup(self, output: Location) -> None:
        """Copy the database to a SQLite file. The copy is consistent even while a writer is at work.

        Parameters
        ----------
        output : path
            The file to create. It works as a database itself.

        Raises
        ------
        StorageError
            If `output` exists or its folder does not, or the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("backup.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.backup("copy.db")
        >>> monitor.Monitor("copy.db").status()["series"].tolist()
        ['stays']
        """
        if "://" in str(output):
            raise StorageError("a backup is a SQLite file; to copy the store into a database, use `pathsurge db copy`")
        exporting.backup(self._database, Path(output))

    def restore(self, backup: Location) -> Path | None:
        """Put a backup in the place of a SQLite store, once it has been checked.

        Parameters
        ----------
        backup : path
            A file that `backup` wrote.

        Returns
        -------
        Path or None
            The file in which the store is kept as it was until now, or None if there was none.

        Raises
        ------
        StorageError
            If the backup is missing or damaged, or the store is in PostgreSQL or cannot be written.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("restore.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.backup("monday.db")
        >>> receipt = watch.ingest({"stays": {2022: 126}})
        >>> kept = watch.restore("monday.db")
        >>> watch.status()["period"].tolist()
        [2021]
        """
        return exporting.restore(self._database, Path(backup))

    def copy(self, target: Location) -> None:
        """Copy the whole store into another database, with its vintages and what each channel was told.

        Parameters
        ----------
        target : str or Path
            A new SQLite file, or the URL of an empty PostgreSQL database.

        Raises
        ------
        StorageError
            If either database cannot be used, this one is damaged, or the target holds a store already.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("here.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.copy("there.db")
        >>> monitor.read(db="there.db")["value"].tolist()
        [100.0, 112.0]
        """
        other = database_of({"db": target})
        if other.path:
            exporting.backup(self._database, other.path)
        else:
            upkeep.copy_to_server(self._database, other)

    def export(self, target: Location, *, format: str | None = None, dataset: str | None = None) -> None:
        """Write the values, versions, states, episodes, events and forecasts as plain tables.

        Parameters
        ----------
        target : str or Path
            A SQLite file, or a folder for CSV or Parquet files. An earlier export there is replaced.
        format : {"sqlite", "csv", "parquet"}, optional
            By default it is SQLite for a name such as `tables.db`, and CSV for any other.
        dataset : str, optional
            The dataset to write. By default all datasets are written.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, or the target cannot be written or is some other file.
        StorageError
            If the database is missing or cannot be used.

        Examples
        --------
        >>> import monitor, pandas
        >>> watch = monitor.Monitor("kept.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.export("tables")
        >>> pandas.read_csv("tables/observations.csv")["value"].tolist()
        [100.0, 112.0]
        """
        self._database.require()
        shown = shown_capacities.of_call(self._location_options)
        exporting.export(self._database, self._location_options, Path(target), format, dataset, shown)

    @cached_property
    def _config(self) -> loading.Config:
        if self._config_path:
            return loading.load(self._config_path)
        return loading.Config()

    def _stored_so_far(self, name: str) -> _StoredSoFar:
        """Read what an ingest must know of its dataset before the data are read."""
        if not self._database.stored_revision():
            return _StoredSoFar()
        with self._database.reading() as connection:
            if stored_datasets.find(connection, name) is None:
                return _StoredSoFar()
            (dataset,) = datasets.chosen(connection, name)
            frequency = stored_series.usual_frequency(connection, dataset.id)
            return _StoredSoFar(dataset.settings, frequency, dataset.terms.base_year)

    def _configured_settings(self, connection: Connection, dataset: Dataset) -> dict[str, Any]:
        """Return the settings that the config asks of a dataset, or none if it neither feeds nor derives it."""
        names = datasets.names_of(connection, dataset.name)
        for definition in self._config.derived:
            if dataset.derivation and definition.name in names:
                return lineage.wanted_settings(connection, definition).as_dict()
        return self._config.settings_of(names)

    @contextmanager
    def _correcting(self, keep: bool = True) -> Iterator[Connection]:
        """Write to a database that must exist already, send the alerts that this queued, and warn if that fails."""
        self._database.require()
        with self._database.writing(keep) as connection:
            yield connection
        if keep:
            warn(self._deliver())

    def _deliver(self) -> list[str]:
        """Send the alerts that are due, and return a note on each failure. The write before it stands in any case."""
        try:
            return self._deliver_or_fail()
        except StorageError as error:
            cause = str(error).partition(";")[0]
            return [f"the changes are stored, but their alerts may wait ({cause}); `pathsurge alerts send` sends them"]

    def _deliver_or_fail(self) -> list[str]:
        errors = delivery.deliver(self._database, open_channels(self._database, self._config)).errors
        if not self._config_path:
            return []
        with self._database.reading() as connection:
            # An alert that failed before, and is not yet due again, is no more delivered than one that just did.
            errors = errors or delivery.standing_errors(connection, self._config.channels)
            notes = [f"{error}; the alerts are kept for `pathsurge alerts send`" for error in dict.fromkeys(errors)]
            notes += orphaned.faults(connection, self._config.channels)
        return notes


def _choice(series: Wanted, options: Mapping[str, Any]) -> Choice:
    """Build the choice of series that a reading method's keywords make, and refuse any other keyword."""
    refuse_unknown(options, list(NarrowingKeywords.__annotations__))
    return Choice.of({**options, "series": series})


def _names(series: Wanted) -> Sequence[str] | None:
    """Return the names that a method which writes was given. Only None means all, and an empty list means none."""
    return None if series is None else texts(series)
