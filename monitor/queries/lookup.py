"""Finding stored series by what a person types: a name, or one that the series had."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from monitor.series import selection
from monitor.store import datasets
from monitor.store.datasets import Dataset
from storage import series as stored_series

Wanted = str | Sequence[str] | None


class Named(NamedTuple):
    dataset: Dataset
    id: int
    name: str
    label: str


def named_series(
    connection: Connection, dataset: str | None, removed: bool = False, moment: str | None = None
) -> list[Named]:
    """Each watched series, or each removed one; now, or at that moment."""
    return [
        Named(each, series_id, name, label)
        for each in datasets.chosen(connection, dataset)
        for series_id, name, label, watched, removed_at in stored_series.catalog(
            connection, each.id, ["id", "name", "label", "watched", "removed_at"]
        )
        if watched and bool(removed_at and (moment is None or removed_at <= moment)) == removed
    ]


def present_names(connection: Connection, dataset: str | None, wanted: Sequence[str]) -> list[str]:
    """These names, with each that a series had, and none has, changed to that series' present one."""
    former = {
        selection.folded(alias.name): alias.present_name
        for each in datasets.chosen(connection, dataset)
        for alias in stored_series.dataset_aliases(connection, each.id)
    }
    taken = {selection.folded(each.name) for each in named_series(connection, dataset)} if former else set()
    return [name if (text := selection.folded(str(name))) in taken else former.get(text, name) for name in wanted]


def wanted_ids(
    connection: Connection, dataset: str | None, series: Wanted, moment: str | None = None
) -> set[int] | None:
    if series is None or not len(series):
        return None
    known = named_series(connection, dataset, moment=moment)
    names = present_names(connection, dataset, [series] if isinstance(series, str) else series)
    return {known[n].id for n in selection.select(names, [each.name for each in known], [each.label for each in known])}


def find(connection: Connection, dataset: str | None, wanted: str, removed: bool = False) -> tuple[Dataset, int, str]:
    known, (name,) = named_series(connection, dataset, removed), present_names(connection, dataset, [wanted])
    return known[selection.only(name, [each.name for each in known], [each.label for each in known])][:3]
