"""Which stored series each capacity is meant for, and how full those are."""

from collections.abc import Callable, Collection, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from sqlalchemy import Connection

from monitor.capacities.capacity import Capacities, Capacity, Step
from monitor.errors import PathsurgeError
from monitor.queries import levels
from monitor.queries.levels import Units
from monitor.results.rows import Fullness
from monitor.series.levels import Level, Role
from monitor.store.datasets import Dataset
from storage import times
from storage.tables import series as stored_series

NONE_SHOWN: Capacities = MappingProxyType({})
_NOT_WATCHED = "a capacity is not watched: "


class Matched(NamedTuple):
    """The capacities of a dataset's series, by id, and what is wrong with those that are not watched."""

    of_series: dict[int, Capacity]
    faults: Callable[[], list[str]]  # words them, which takes a while
    ids_without_kind: Collection[int]  # of the series whose capacity waits until their kind is known


def matched(connection: Connection, dataset: Dataset, capacities: Capacities, moment: str | None = None) -> Matched:
    """Return the capacity of each series id that has one, and what is wrong with the capacities that fit no series.

    Each is in the unit that its series has by then. One that waits for the user is left out.
    """
    assigned = levels.given_capacities(connection, dataset, capacities)
    if dataset.settings.frequency == "native" and (assigned.of_series or assigned.misfits):
        fault = f"{_NOT_WATCHED}forecasts need years, and '{dataset.name}' has frequency native"
        return Matched({}, lambda: [fault], set())
    unknown = levels.without_kind(connection, dataset, assigned.of_series)
    off_scale = levels.off_scale(connection, dataset, assigned)
    if off_scale and None in capacities:
        raise PathsurgeError(next(iter(off_scale.values())))
    written = {
        series_id: capacity
        for series_id, capacity in assigned.of_series.items()
        if series_id not in unknown.ids and capacity not in off_scale
    }

    def faults() -> list[str]:
        return [*(_NOT_WATCHED + fault for fault in assigned.faults()), *unknown.questions, *off_scale.values()]

    units = Units(connection, dataset, moment) if written else None
    if not units:
        return Matched(written, faults, unknown.ids)
    by_id = {}
    for series_id, capacity in written.items():
        each = [
            units.converted(Level(Role.CAPACITY, level), series_id, None not in capacities) for level in capacity.levels
        ]
        if not any(converted.waits for converted in each):
            first, *later = each
            steps = (
                Step(step.year, new.value, new.former_values) for step, new in zip(capacity.steps, later, strict=True)
            )
            by_id[series_id] = capacity._replace(
                level=first.value, former_levels=first.former_values, steps=tuple(steps)
            )
    return Matched(by_id, faults, unknown.ids)


def left_out(connection: Connection, chosen: Sequence[Dataset], capacities: Capacities) -> list[str]:
    """Say which of the capacities that came with a call fit no series in any of these datasets, if any do."""
    if None not in capacities or not chosen:
        return []
    first, *others = (levels.given_capacities(connection, dataset, capacities) for dataset in chosen)
    fitting = {capacity.series for assigned in others for capacity in assigned.of_series.values()}
    return first._replace(misfits=[misfit for misfit in first.misfits if misfit[0] not in fitting]).left_out()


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
    from monitor.capacities.fullness import columns
    from monitor.store.catalog import Catalog
    from monitor.store.state_records import StateRecords

    ids = sorted(by_id)
    today = times.now().date()
    records = StateRecords.read(Catalog.load(connection, dataset).with_ids(ids)).without_future_values(today)
    found = columns(records.outlook(today), [by_id[series_id] for series_id in ids])
    return dict(zip(ids, found, strict=True))
