"""The methods that look after the database."""

from pathlib import Path
from typing import Unpack

from monitor.api.keywords import RebuildKeywords, spelled_out
from monitor.api.stored.base import AtDesk
from monitor.config.locations import Location
from monitor.describing.stated import Stated
from monitor.desk import mending, publishing, upkeep
from monitor.desk.inputs.options import Options
from monitor.ingest.receipt import Receipt


class Keeping(AtDesk):
    """Checking, upgrading and copying the database, and getting its data out."""

    @spelled_out
    def rebuild(self, *, dataset: str | None = None, **settings: Unpack[RebuildKeywords]) -> list[Receipt]:
        """Judge all stored history again, which is the way to change a dataset's settings or kinds.

        Parameters
        ----------
        dataset : str, optional
            The dataset to rebuild. By default all datasets are rebuilt.
        **settings : keywords
            Changes to the dataset's settings and to what its series are, which it then keeps.
            Without any, a dataset that a source in the config feeds takes that source's
            settings, and any other keeps its own.

        Returns
        -------
        list of Receipt
            A receipt for each dataset, with its `settings` and the `events` that they caused.

        Raises
        ------
        PathsurgeError
            If there is no such dataset, a setting is not allowed, or settings are given without
            saying which of several datasets they are for.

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
        given = Options.of(settings, store=())
        changes = {name: value for name, value in given.settings.items() if value is not None}
        return mending.rebuild(self._desk, dataset, changes, Stated(given.stated.texts))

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

        Examples
        --------
        >>> import monitor
        >>> watch = monitor.Monitor("verify.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.verify()
        []
        """
        return upkeep.verify(self._desk, dataset)

    def upgrade(self) -> str:
        """Bring the database up to this version, or create it. Any write does so too.

        Returns
        -------
        str
            The revision of its schema.

        Examples
        --------
        >>> import monitor
        >>> monitor.Monitor("upgrade.db").upgrade().isdecimal()
        True
        """
        return upkeep.upgrade(self._desk)[1]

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
        upkeep.backup(self._desk, output)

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
        return upkeep.restore(self._desk, Path(backup))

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
        upkeep.copy(self._desk, target)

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

        Examples
        --------
        >>> import monitor, pandas
        >>> watch = monitor.Monitor("kept.db")
        >>> receipt = watch.ingest({"stays": {2020: 100, 2021: 112}})
        >>> watch.export("tables")
        >>> pandas.read_csv("tables/observations.csv")["value"].tolist()
        [100.0, 112.0]
        """
        publishing.export(self._desk, Path(target), format, dataset)
