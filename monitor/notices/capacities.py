"""Which series each of the config's capacities is meant for."""

from collections.abc import Sequence

from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.notices.audience import Capacity
from monitor.queries import lookup
from monitor.series import selection
from monitor.store.datasets import Dataset


def matched(
    connection: Connection, dataset: Dataset, wanted: Sequence[Capacity]
) -> tuple[dict[int, Capacity], list[str]]:
    """Return the capacity of each series id that has one, and what is wrong with the capacities that fit no series."""
    if not wanted:
        return {}, []
    if dataset.settings.frequency == "native":
        return {}, [f"a capacity is not watched: forecasts need years, and '{dataset.name}' has frequency native"]

    known = lookup.named_series(connection, dataset.name)
    names = [series.name for series in known]
    labels = [series.label for series in known]
    present_names = lookup.present_names(connection, dataset.name, [capacity.series for capacity in wanted])
    renamed = [capacity._replace(series=name) for capacity, name in zip(wanted, present_names, strict=True)]
    patterns = [capacity for capacity in renamed if "*" in capacity.series]
    named = [capacity for capacity in renamed if "*" not in capacity.series]

    by_series_id = {}
    faults = []
    # A series' own name outranks a pattern, so it comes later and overwrites.
    for capacity in patterns + named:
        try:
            for row in _rows_of(capacity.series, names, labels):
                by_series_id[known[row].id] = capacity
        except PathsurgeError as error:
            faults.append(f"a capacity is not watched: {error}")
    return by_series_id, faults


def _rows_of(name_or_pattern: str, names: list[str], labels: list[str]) -> Sequence[int]:
    if "*" in name_or_pattern:
        return selection.matching(name_or_pattern, names, labels)
    return [selection.only(name_or_pattern, names, labels)]
