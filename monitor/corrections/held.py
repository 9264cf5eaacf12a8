"""Accepting or dropping what was held back."""

from itertools import groupby
from typing import Any, NamedTuple

from sqlalchemy import Connection

from monitor.corrections import relinking
from monitor.errors import PathsurgeError
from monitor.ingest import holding
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.notices.ingesting import ingest
from monitor.queries.lookup import Wanted
from monitor.series import selection
from monitor.store import datasets
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from storage import held


class _Waiting(NamedTuple):
    """The rows of the `held` table that wait in one dataset."""

    dataset: Dataset
    rows: list[Any]

    @property
    def ids(self) -> list[int]:
        return [row.id for row in self.rows]


def accept(
    connection: Connection, dataset: str | None, series: Wanted, replace: bool, factor: float | None, audience: Audience
) -> list[Receipt]:
    """Ingest the held values of the wanted series without checks, and return a receipt for each dataset.

    With a `factor`, the stored periods that those values lack are linked by it.
    """
    if replace and factor is not None:
        raise PathsurgeError("--replace withdraws the periods that --factor would link; give only one of them")
    receipts = []
    for waiting in _waiting(connection, dataset, series):
        catalog = Catalog.load(connection, waiting.dataset)
        releases = []
        for (source, vintage), rows in groupby(waiting.rows, key=lambda row: (row.source, row.vintage)):
            panel = holding.panel_of(list(rows))
            release = Release(
                panel,
                source,
                waiting.dataset.name,
                vintage=vintage,
                replace=replace,
                checks=(),
                published=False,
                terms=None,
                links=None if factor is None else relinking.of_lacking_periods(catalog, panel, factor),
            )
            releases.append(release)
        held.delete(connection, waiting.ids)
        receipts.append(ingest(connection, releases, audience))
    return receipts


def drop(connection: Connection, dataset: str | None, series: Wanted, audience: Audience) -> int:
    """Drop the held values of the wanted series, and return how many series that was."""
    count = 0
    for waiting in _waiting(connection, dataset, series):
        held.drop(connection, waiting.ids)
        review.after(connection, waiting.dataset, audience)
        count += len(waiting.rows)
    return count


def _waiting(connection: Connection, dataset: str | None, series: Wanted) -> list[_Waiting]:
    """Return what is held of the wanted series, for each dataset that has any. It is an error if nothing is held."""
    datasets_by_id = {chosen.id: chosen for chosen in datasets.chosen(connection, dataset)}
    rows = []
    for dataset_id in datasets_by_id:
        rows += held.waiting(connection, dataset_id)
    if not rows:
        raise PathsurgeError("nothing is held back")
    if series:
        names = [row.name for row in rows]
        labels = [row.label for row in rows]
        rows = [rows[index] for index in selection.select(series, names, labels)]
    by_dataset = groupby(rows, key=lambda row: row.dataset_id)
    return [_Waiting(datasets_by_id[dataset_id], list(group)) for dataset_id, group in by_dataset]
