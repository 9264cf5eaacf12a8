"""The methods that change stored series and datasets by hand."""

from collections.abc import Sequence

from monitor.api.stored.base import AtDesk
from monitor.desk import mending
from monitor.ingest.receipt import Receipt
from monitor.series.choosing.choice import texts


class Correcting(AtDesk):
    """Putting right what is stored."""

    def undo(self, release: int | None = None, *, dataset: str | None = None, dry_run: bool = False) -> Receipt:
        """Take back a release, with the series that it added, its links, and what followed from it.

        The history keeps both steps, and channels are told of whatever no longer stands. A period
        that a later release has given keeps its value. No source brings the same data in again.

        Parameters
        ----------
        release : int, optional
            The `id` of the release, as `log` gives it. The default is the dataset's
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
        return mending.undo(self._desk, dataset, release, dry_run)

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
        return mending.remove(self._desk, dataset, texts(series), undo, dry_run)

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

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("rename.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.rename("stays", "Overnight stays")
        >>> watch.status()["series"].tolist()
        ['Overnight stays']
        """
        mending.rename(self._desk, dataset, series, name)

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
        return mending.merge(self._desk, dataset, old, new)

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

        Returns
        -------
        Receipt
            What this changed.

        Raises
        ------
        PathsurgeError
            If the name fits no series or several, the factor is not positive, or there is no link to change.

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
        return mending.link(self._desk, dataset, series, factor, before, undo)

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

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("rename_dataset.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.rename_dataset("default", "tourism")
        >>> watch.status()["dataset"].tolist()
        ['tourism']
        """
        mending.rename_dataset(self._desk, dataset, name)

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
        return mending.merge_datasets(self._desk, old, new)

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

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("delete.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}}, dataset="trial")
        >>> watch.delete_dataset("trial")
        1
        """
        return mending.delete_dataset(self._desk, dataset, dry_run)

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

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("trim.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> [receipt.withdrawn for receipt in watch.trim(since=2021)]
        [1]
        """
        return mending.trim(self._desk, dataset, since)
