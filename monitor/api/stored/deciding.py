"""The methods for what waits for a decision."""

from collections.abc import Sequence

import pandas as pd

from monitor.api.stored.base import AtDesk
from monitor.desk import answers, mending
from monitor.desk.answers import Wanted
from monitor.ingest.receipt import Receipt
from monitor.results import frames
from monitor.series.choosing.choice import texts


class Deciding(AtDesk):
    """Values that are held back, and levels whose series have changed their unit."""

    def held(self, *, dataset: str | None = None) -> pd.DataFrame:
        """List the series whose latest values were held back as implausible.

        They wait until `accept` stores them, `drop` discards them, or a release gives their periods.

        Returns
        -------
        DataFrame
            A row for each held `series`: its `dataset`, the `source` and time (`recorded_at`) of
            the release, how many `values` wait, and `why`.

        Raises
        ------
        PathsurgeError
            If there is no such dataset.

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
        return frames.to_frame(answers.held(self._desk, dataset))

    def accept(
        self, series: Wanted = None, *, dataset: str | None = None, replace: bool = False, factor: float | None = None
    ) -> list[Receipt]:
        """Store values that were held back, as they are.

        Parameters
        ----------
        series : str or sequence of str, optional
            Whole names or patterns of the held series to accept. By default all are accepted.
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

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("accept.db")
        >>> receipt = watch.ingest({"stays": [80, 85, 90, 100], "ports": [3, 3, 4, 4]}, periods=range(2017, 2021))
        >>> receipt = watch.ingest({"stays": [112], "ports": [4_000_000]}, periods=[2021])
        >>> [receipt.new for receipt in watch.accept("ports")]
        [1]
        """
        return mending.accept(self._desk, dataset, _names(series), replace, factor)

    def drop(self, series: Wanted = None, *, dataset: str | None = None) -> int:
        """Discard values that were held back. If the same ones come again, they are passed over.

        Parameters
        ----------
        series : str or sequence of str, optional
            The names of the held series whose values to discard. By default all are discarded.

        Returns
        -------
        int
            How many series' held values were discarded.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, nothing is held, or a name fits no held series.

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("drop.db")
        >>> receipt = watch.ingest({"stays": [80, 85, 90, 100], "ports": [3, 3, 4, 4]}, periods=range(2017, 2021))
        >>> receipt = watch.ingest({"stays": [112], "ports": [4_000_000]}, periods=[2021])
        >>> watch.drop("ports")
        1
        """
        return mending.drop(self._desk, dataset, _names(series))

    def levels(self, *, dataset: str | None = None) -> pd.DataFrame:
        """List the capacities, ceilings and least sizes that have followed a new unit, or that wait.

        Returns
        -------
        DataFrame
            A row for each level and series: `series, dataset, level, written, counts_as, factor,
            waits, why`. A level that waits has no `counts_as`, and is compared with nothing.

        Raises
        ------
        PathsurgeError
            If there is no such dataset.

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
        return frames.to_frame(answers.changed_levels(self._desk, dataset))

    def settle_levels(self, series: Wanted = None, *, convert: bool, dataset: str | None = None) -> int:
        """Say which unit the levels that wait are in.

        Parameters
        ----------
        series : str or sequence of str, optional
            Whole names or patterns of the series whose levels are meant. By default all are.
        convert : bool
            If true, the levels are in the old unit, and are multiplied as their series were. If
            false, they are right as they are written.

        Returns
        -------
        int
            How many levels were settled, counting each once for each of its series.

        Raises
        ------
        PathsurgeError
            If there is no such dataset or series, or no such level waits.

        Examples
        --------
        >>> import monitor, pandas as pd
        >>> share = pd.Series([10, 12, 15, 19], range(2020, 2024), name="share")
        >>> watch = monitor.Monitor("settle.db")
        >>> first, second = watch.ingest(share, ceiling=100), watch.ingest(share * 1.5)
        >>> watch.settle_levels(convert=False)
        1
        """
        return mending.settle_levels(self._desk, dataset, _names(series), convert)


def _names(series: Wanted) -> Sequence[str] | None:
    """Return the names that a method which writes was given. Only None means all, and an empty list means none."""
    return None if series is None else texts(series)
