"""Which stored series each capacity is meant for, and how full those are."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

from sqlalchemy import Connection

from monitor.queries import lookup
from monitor.results.rows import Fullness
from monitor.series.capacities import Assigned, Capacity, assign
from monitor.store import datasets
from monitor.store.datasets import Dataset
from storage import links, times
from storage import series as stored_series

# By the name that a dataset has or once had. Those under None are for every dataset that has their series.
Capacities = Mapping[str | None, Sequence[Capacity]]
NONE_SHOWN: Capacities = MappingProxyType({})


def matched(connection: Connection, dataset: Dataset, capacities: Capacities, moment: str | None = None) -> Assigned:
    """Return the capacity of each series id that has one, and what is wrong with the capacities that fit no series."""
    assigned = in_present_units(connection, dataset, capacities, moment)
    if dataset.settings.frequency == "native" and any(assigned):
        cause = f"forecasts need years, and '{dataset.name}' has frequency native"
        return Assigned({}, [f"a capacity is not watched: {cause}"])
    return assigned


def in_present_units(
    connection: Connection, dataset: Dataset, capacities: Capacities, moment: str | None = None
) -> Assigned:
    """Give each capacity to its series, whether it can be watched or not, in the unit that the series has by then."""
    if not any(capacities.values()):
        return Assigned({}, [])
    wanted: list[Capacity] = []
    for name in (*datasets.names_of(connection, dataset.name), None):
        wanted += capacities.get(name, ())
    if not wanted:
        return Assigned({}, [])

    known = lookup.named_series(connection, dataset.name)
    if stored_series.dataset_aliases(connection, dataset.id):
        present_names = lookup.present_names(connection, dataset.name, [capacity.series for capacity in wanted])
        wanted = [capacity._replace(series=name) for capacity, name in zip(wanted, present_names, strict=True)]
    by_row, faults = assign(wanted, [series.name for series in known], [series.label for series in known])
    by_id = {known[row].id: capacity for row, capacity in by_row.items()}
    for change in links.changes_of_unit(connection, dataset.id, moment):
        capacity = by_id.get(change.series_id)
        # A capacity that the user has changed since is in the new unit already.
        if capacity and capacity.written == change.capacity:
            former_levels = (*capacity.former_levels, capacity.level)
            by_id[change.series_id] = capacity._replace(
                level=capacity.level * change.factor, former_levels=former_levels
            )
    return Assigned(by_id, [f"a capacity is not watched: {fault}" for fault in faults])


def by_name(
    connection: Connection, dataset: Dataset, capacities: Capacities, moment: str | None = None
) -> dict[str, Capacity]:
    """Return the capacity of each of a dataset's series that has one, by the series' name."""
    by_id = matched(connection, dataset, capacities, moment).of_series
    ids = sorted(by_id)
    names = stored_series.with_ids(connection, ids, ["short_name"])
    return {name: by_id[series_id] for series_id, (name,) in zip(ids, names, strict=True)}


def fullness(connection: Connection, dataset: Dataset, by_id: Mapping[int, Capacity]) -> dict[int, Fullness]:
    """Work out the status columns on the capacity of each of these series, by its id."""
    if not by_id:
        return {}
    # These load numpy, which `status` does without unless there is a capacity.
    from monitor.analysis.fullness import columns
    from monitor.store.catalog import Catalog
    from monitor.store.state_records import StateRecords

    ids = sorted(by_id)
    today = times.now().date()
    records = StateRecords.read(Catalog.load(connection, dataset).with_ids(ids)).without_future_values(today)
    found = columns(records.outlook(today), [by_id[series_id] for series_id in ids])
    return dict(zip(ids, found, strict=True))
