"""The methods that read what is stored."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import pandas as pd

from monitor.analysis import episode_table
from monitor.api.keywords import NarrowingKeywords, StoredKeywords, spelled_out
from monitor.api.stored.base import AtDesk
from monitor.config.locations import Location
from monitor.desk import answers
from monitor.desk.answers import Moment, Wanted
from monitor.desk.inputs import studies
from monitor.desk.inputs.options import Options, refuse_unknown
from monitor.results import frames
from monitor.series.choosing.choice import Choice, texts
from monitor.series.periods import month_range


class Asking(AtDesk):
    """Where the series stand, and how they came there."""

    @spelled_out
    def status(
        self,
        *,
        series: Wanted = None,
        dataset: str | None = None,
        as_of: Moment | None = None,
        capacities: float | Mapping[str, float] | Location | None = None,
        sort: str | None = None,
        **options: Unpack[NarrowingKeywords],
    ) -> pd.DataFrame:
        """Say where each series stands, and why.

        Parameters
        ----------
        as_of : str, date or datetime, optional
            Answer from the data and settings of this moment. A date is the end of that day, in UTC.
        capacities : float, dict or path, optional
            The capacities to show in place of the config's: one for every series, levels by
            name, or a CSV with the columns `series` and `capacity`.
        sort : str, optional
            Another order than by what needs attention, such as "growth", "value", "full" or "name".

        Returns
        -------
        DataFrame
            A row for each series, the most urgent first: its latest `period`, its `state` and `why`,
            its `momentum`, `latest_growth`, `recent_growth` and `year_to_date_growth`, and the
            further columns that docs/commands.md describes.

        Raises
        ------
        PathsurgeError
            If there is no such series or dataset, `as_of` is no date, or nothing was stored by then.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("status.db")
        >>> receipt = watch.ingest({"stays": [100, 112, 126, 142, 160, 181]}, periods=range(2015, 2021))
        >>> watch.status()[["series", "period", "state", "start"]]
          series  period      state  start
        0  stays    2020  confirmed   2015
        """
        _, table = answers.status(self._desk, dataset, _choice(series, options), as_of, capacities, sort)
        return frames.to_frame(table)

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
        since : str, date or datetime, optional
            Take in the releases from this day on. By default, each dataset's last release.

        Returns
        -------
        DataFrame
            A row for each series that has news, the most important first. `change` says which
            kind, and `what` says it in words. docs/commands.md describes the other columns.

        Raises
        ------
        PathsurgeError
            If there is no such series, country or dataset, or `since` is no date.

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
        return frames.to_frame(answers.news(self._desk, dataset, _choice(series, options), since))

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
        since : int, str or date, optional
            Leave out the events of periods before this one, such as 2020 or "2020-Q1".
        until : int, str or date, optional
            Leave out the events of periods after this one.
        kind : str or sequence of str, optional
            Only events of these kinds: "early_warning", "confirmed", "downgraded", "lapsed",
            "ended" or "retracted". By default all kinds are listed.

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
        months = month_range(since, until)
        return frames.to_frame(answers.events(self._desk, dataset, _choice(series, options), months, texts(kind)))

    @spelled_out
    def episodes(
        self, *, series: Wanted = None, dataset: str | None = None, **options: Unpack[NarrowingKeywords]
    ) -> pd.DataFrame:
        """List the stored episodes.

        Returns
        -------
        DataFrame
            A row for each episode, with the columns of `monitor.analyze`, its `dataset`, and an
            `id` that it keeps through revisions.

        Raises
        ------
        PathsurgeError
            If there is no such series or dataset.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("episodes.db")
        >>> receipt = watch.ingest({"stays": [100, 112, 126, 142, 160, 181]}, periods=range(2015, 2021))
        >>> watch.episodes()[["id", "series", "start", "end", "status"]]
           id series  start   end   status
        0   1  stays   2015  2020  ongoing
        """
        return frames.to_frame(answers.episodes(self._desk, dataset, _choice(series, options)))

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

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("analyze.db")
        >>> receipt = watch.ingest({"stays": [100, 112, 126, 142, 160, 181]}, periods=range(2015, 2021))
        >>> watch.analyze()["passed"].tolist(), watch.analyze(min_root=1.5)["passed"].tolist()
        ([True], [False])
        """
        return episode_table.analysis(studies.of_store(self._desk, Options.of(options)))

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
        return frames.to_frame(answers.history(self._desk, dataset, series))

    def log(self, *, dataset: str | None = None) -> pd.DataFrame:
        """List every release and correction, in the order in which they were stored.

        Returns
        -------
        DataFrame
            A row for each, with the `id` that `undo` takes, its `vintage`, `source` and counts.

        Raises
        ------
        PathsurgeError
            If there is no such dataset.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("log.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.log()[["id", "new"]].values.tolist()
        [[1, 2]]
        """
        return frames.to_frame(answers.log(self._desk, dataset))

    def state(self, series: str, *, dataset: str | None = None) -> dict[str, Any]:
        """Return what the detector remembers of one series.

        Parameters
        ----------
        series : str
            The name of the series, or a part of the name that fits no other.

        Returns
        -------
        dict
            The fields of its stored record, which may change between versions.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, or `series` does not pick out exactly one series.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("state.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.state("stays")["steps"]
        2
        """
        return answers.state(self._desk, dataset, series)


def _choice(series: Wanted, options: Mapping[str, Any]) -> Choice:
    """Build the choice of series that a reading method's keywords make, and refuse any other keyword."""
    refuse_unknown(options, list(NarrowingKeywords.__annotations__))
    return Choice.of({**options, "series": series})
