"""Accepting or dropping what was held back."""

from itertools import groupby
from typing import Any

from sqlalchemy import Connection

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
from monitor.store.datasets import Dataset
from storage import held


def accept(
    connection: Connection, dataset: str | None, series: Wanted, replace: bool, audience: Audience
) -> list[Receipt]:
    receipts = []
    for own, rows in _chosen(connection, dataset, series):
        releases = [
            Release(holding.panel_of(list(alike)), source, own.name, vintage=vintage, replace=replace, checks=())
            for (source, vintage), alike in groupby(rows, lambda row: (row.source, row.vintage))
        ]
        held.delete(connection, [row.id for row in rows])
        receipts.append(ingest(connection, releases, audience))
    return receipts


def drop(connection: Connection, dataset: str | None, series: Wanted, audience: Audience) -> int:
    chosen = _chosen(connection, dataset, series)
    for own, rows in chosen:
        held.drop(connection, [row.id for row in rows])
        review.after(connection, own, audience)
    return sum(len(rows) for _, rows in chosen)


def _chosen(connection: Connection, dataset: str | None, series: Wanted) -> list[tuple[Dataset, list[Any]]]:
    every = [(own, row) for own in datasets.chosen(connection, dataset) for row in held.waiting(connection, own.id)]
    if not every:
        raise PathsurgeError("nothing is held back")
    if series:
        every = [
            every[n] for n in selection.select(series, [row.name for _, row in every], [row.label for _, row in every])
        ]
    return [(own, [row for _, row in pairs]) for own, pairs in groupby(every, lambda pair: pair[0])]
