"""The levels that a user gave for a dataset, in the units that its series have now, and those that wait."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy import Connection

from monitor.capacities.capacity import Assigned, Capacities, Capacity, assign
from monitor.capacities.scale import in_wrong_scale, may_be_in_full
from monitor.describing.asking import Doubt
from monitor.queries import lookup
from monitor.results.rows import Row, Table
from monitor.series import levels, measure
from monitor.series.choosing.selection import Names
from monitor.series.levels import Converted, Level, Role, UnitChange
from monitor.series.periods import ANNUAL
from monitor.store import datasets, lineage, state_layout
from monitor.store.datasets import Dataset
from monitor.wording import levels as wording
from storage.tables import links
from storage.tables import series as stored_series

LEVEL_COLUMNS = ("series", "dataset", "level", "written", "counts_as", "factor", "waits", "why")

# An id that stands for any series which is not stored yet.
FUTURE_SERIES = 2**62


@dataclass(frozen=True)
class GivenLevels:
    """The levels that a config gives. A dataset's ceiling is among its stored settings instead."""

    capacities: Capacities = field(default_factory=dict)
    channel_sizes: Collection[float] = ()  # the least sizes of channels
    source_sizes: Mapping[str, Collection[float]] = field(default_factory=dict)  # and those of sources, by dataset
    is_known: bool = False  # whether there is a config at all


class Units:
    """The changes of unit of one dataset's series: all of them, or those up to a moment."""

    def __init__(self, connection: Connection, dataset: Dataset, moment: str | None = None) -> None:
        self._own: dict[int, list[UnitChange]] = defaultdict(list)
        self._of_table: list[UnitChange] = []
        for row in links.changes_of_unit(connection, dataset.id, moment):
            change = UnitChange(**{**row._asdict(), "levels": json.loads(row.levels)})
            (self._of_table if change.for_later_series else self._own[change.series_id]).append(change)

    def __bool__(self) -> bool:
        return bool(self._own)

    def of(self, series_id: int) -> list[UnitChange]:
        """Return a series' changes, oldest first. One that came after its table's change came in the new unit."""
        before_it_came = [change for change in self._of_table if change.series_id < series_id]
        return [*before_it_came, *self._own.get(series_id, ())]

    def converted(self, level: Level, series_id: int, from_config: bool = True) -> Converted:
        """Put a level into the present unit of one series."""
        return levels.converted(level, self.of(series_id), from_config)


def least_sizes(connection: Connection, dataset: Dataset, written: float, ids: Sequence[int]) -> list[float | None]:
    """Return a config's least size in the unit of each of these series, or None where it waits."""
    units = Units(connection, dataset)
    converted = (units.converted(Level(Role.LEAST_SIZE, written), series_id) for series_id in ids)
    return [None if each.waits else each.value for each in converted]


class SeriesLevel(NamedTuple):
    """One level, as it applies to one series."""

    series_id: int
    name: str
    converted: Converted


def given_capacities(connection: Connection, dataset: Dataset, capacities: Capacities) -> Assigned:
    """Give each capacity to the series that it names, by a present name or a former one, as it was written."""
    if not any(capacities.values()):
        return Assigned({})
    wanted: list[Capacity] = []
    for name in (*datasets.names_of(connection, dataset.name), None):
        wanted += capacities.get(name, ())
    if not wanted:
        return Assigned({})
    known = lookup.named_series(connection, dataset.name)
    if stored_series.dataset_aliases(connection, dataset.id):
        present_names = lookup.present_names(connection, dataset.name, [capacity.series for capacity in wanted])
        wanted = [capacity._replace(series=name) for capacity, name in zip(wanted, present_names, strict=True)]
    assigned = assign(wanted, Names.of_each(known))
    return assigned._replace(of_series={known[row].id: capacity for row, capacity in assigned.of_series.items()})


class WithoutKind(NamedTuple):
    """The series whose capacities wait, since it is not known how their periods make a year."""

    ids: set[int]
    questions: list[str]  # one, or none if there is no such series


def without_kind(connection: Connection, dataset: Dataset, ids: Collection[int]) -> WithoutKind:
    """Find those among the series with these ids on which no capacity can be watched for want of their kind."""
    if not ids or dataset.settings.frequency == "native":
        return WithoutKind(set(), [])
    rows = stored_series.catalog(connection, dataset.id, ["id", "short_name", "frequency", "measure"])
    in_doubt = {
        series_id: name
        for series_id, name, frequency, text in rows
        if frequency != ANNUAL and measure.from_text(text).is_in_doubt(dataset.settings.annual)
    }
    waiting_ids = in_doubt.keys() & ids
    if not waiting_ids:
        return WithoutKind(set(), [])
    # A derived series has its kind from the series that it is made of.
    home = dataset.derivation.of if dataset.derivation else dataset.name
    doubt = Doubt([in_doubt[series_id] for series_id in sorted(waiting_ids)], len(in_doubt) == len(rows), home)
    return WithoutKind(waiting_ids, [doubt.question("a capacity waits, as it")])


def off_scale(connection: Connection, dataset: Dataset, assigned: Assigned) -> dict[Capacity, str]:
    """Find the capacities that are plainly written in full for figures in thousands or millions, each with why.

    Once a series has changed its unit, the user is asked about its levels instead.
    """
    texts = stored_series.measures(connection, dataset.id) if assigned.of_series else []
    if all(measure.from_text(text).scale == 1 for text in texts):
        return {}
    large = {capacity: ids for capacity, ids in assigned.members().items() if may_be_in_full(max(capacity.levels))}
    if not large or Units(connection, dataset):
        return {}
    stored = {row.series_id: row for row in stored_series.with_states(connection, dataset.id, watched_only=False)}
    found = {}
    for capacity, ids in large.items():
        scale = min(measure.from_text(stored[each].measure).scale for each in ids)
        highest = max(state_layout.highest_value(stored[each].version, stored[each].record) for each in ids)
        if fault := in_wrong_scale(max(capacity.levels), highest, scale):
            found[capacity] = f"the capacity of '{capacity.series}' is not clear, as {fault}"
    return found


def common_levels(connection: Connection, dataset: Dataset, given: GivenLevels) -> list[Level]:
    """List the levels that hold for all of a dataset's series: its ceiling, and the least sizes."""
    sizes = {*given.channel_sizes, *_source_sizes(connection, dataset, given)}
    for derived in lineage.derived_from(connection, dataset):
        if derived.derivation and derived.derivation.choice.min_size:
            sizes.add(derived.derivation.choice.min_size)
    found = [Level(Role.LEAST_SIZE, size) for size in sorted(sizes)]
    if dataset.given_settings.ceiling:
        found.append(Level(Role.CEILING, dataset.given_settings.ceiling))
    return found


def _source_sizes(connection: Connection, dataset: Dataset, given: GivenLevels) -> list[float]:
    names = datasets.names_of(connection, dataset.name) if given.source_sizes else []
    return [size for name in names for size in given.source_sizes.get(name, ())]


def ceiling(connection: Connection, dataset: Dataset, written: float) -> float:
    """Return a ceiling in the present unit of a dataset's series, or 0, which is none, while it waits."""
    units = Units(connection, dataset) if written else None
    if not units:
        return written
    each = [found.converted for found in _ceilings(connection, dataset, units, written)]
    if any(converted.waits for converted in each):
        return 0
    return each[0].value if each else written


def _ceilings(connection: Connection, dataset: Dataset, units: Units, written: float) -> list[SeriesLevel]:
    """Convert a ceiling for each series. It is one number, so it waits if only some of them have changed their unit."""
    level = Level(Role.CEILING, written)
    # Every change knew the ceiling of its time, since that is stored.
    found = [
        SeriesLevel(series.id, series.name, units.converted(level, series.id, from_config=False))
        for series in lookup.named_series(connection, dataset.name)
    ]
    if len({f"{each.converted.value:.6g}" for each in found}) <= 1:
        return found
    return [
        each._replace(converted=Converted(level, doubts=[*each.converted.followed, *each.converted.doubts]))
        for each in found
    ]


def every(connection: Connection, dataset: Dataset, given: GivenLevels) -> Iterator[SeriesLevel]:
    """Yield each level of each watched series, in a dataset in which any series has changed its unit."""
    units = Units(connection, dataset)
    if not units:
        return
    capacities = given_capacities(connection, dataset, given.capacities).of_series
    common = common_levels(connection, dataset, given)
    sizes = [level for level in common if level.role is Role.LEAST_SIZE]
    for series in lookup.named_series(connection, dataset.name):
        for capacity in capacities[series.id].levels if series.id in capacities else ():
            level = Level(Role.CAPACITY, capacity)
            from_config = None not in given.capacities
            yield SeriesLevel(series.id, series.name, units.converted(level, series.id, from_config))
        for level in sizes:
            yield SeriesLevel(series.id, series.name, units.converted(level, series.id))
    for size in _source_sizes(connection, dataset, given):
        yield SeriesLevel(FUTURE_SERIES, "new series", units.converted(Level(Role.LEAST_SIZE, size), FUTURE_SERIES))
    if written := dataset.given_settings.ceiling:
        yield from _ceilings(connection, dataset, units, written)


def waiting(connection: Connection, dataset: Dataset, given: GivenLevels) -> list[SeriesLevel]:
    """List the levels that wait for the user, series by series."""
    return [each for each in every(connection, dataset, given) if each.converted.waits]


def faults(connection: Connection, dataset: Dataset, given: GivenLevels) -> list[str]:
    """Say which of a dataset's levels wait, for a unit, a kind or a scale, if any do."""
    assigned = given_capacities(connection, dataset, given.capacities)
    return [
        *faults_of(waiting(connection, dataset, given)),
        *without_kind(connection, dataset, assigned.of_series).questions,
        *off_scale(connection, dataset, assigned).values(),
    ]


def faults_of(found: Sequence[SeriesLevel]) -> list[str]:
    """Say in one sentence that these levels wait, if there are any."""
    return [wording.waiting((each.name, each.converted) for each in found)] if found else []


def table(connection: Connection, dataset: str | None, given: GivenLevels) -> Table:
    """List the levels that have followed a new unit or that wait, in one dataset or in all."""
    rows = []
    for chosen in datasets.chosen(connection, dataset):
        for _, name, converted in every(connection, chosen, given):
            if converted.waits or converted.value != converted.level.written:
                rows.append(_row(name, chosen.name, converted))
    return Table(LEVEL_COLUMNS, rows)


def _row(series: str, dataset: str, converted: Converted) -> Row:
    return {
        "series": series,
        "dataset": dataset,
        "level": converted.level.role.value,
        "written": converted.level.written,
        "counts_as": None if converted.waits else converted.value,
        "factor": levels.net_factor(converted.doubts or converted.followed),
        "waits": converted.waits,
        "why": wording.why_it_waits(converted) if converted.waits else "it has followed the series' new unit",
    }
