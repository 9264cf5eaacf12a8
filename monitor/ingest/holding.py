"""Keeping the values of a release that were not believed. Each period waits for a decision, or for a release of it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from monitor.ingest.release import Timing
from monitor.ingest.screening.verdicts import part_of
from monitor.ingest.screening.years import FORECAST_GAP, years_of
from monitor.series.arrays import Array
from monitor.series.comparing.similarity import ROUNDING
from monitor.series.panel import SERIES, Identity, Observations, Panel, identities_of
from monitor.store import packing, records
from monitor.store.catalog import Catalog
from storage import times
from storage.tables import held

# The `held` table has a column for each field that describes a series, and packs its periods and values as bytes.
_SERIES_FIELDS = SERIES.names or ()


class Doubt(NamedTuple):
    """The periods of one series that are not believed, and why."""

    why: str
    periods: Array


class Arrival(NamedTuple):
    """Where a release came from, and when."""

    source: str
    given_vintage: str | None  # None unless a user dated it
    timing: Timing


class Held(NamedTuple):
    """What came of a release's doubts."""

    waiting_rows: list[int]  # the series of which something now waits
    newly_held: int  # how many of those were not waiting already with the very same values
    dropped_before: int  # how many series had only values that a user has dropped


def hold(catalog: Catalog, release: Panel, doubts: Mapping[int, Doubt], arrival: Arrival) -> Held:
    """Hold back the doubted periods of the series in these rows, and settle what waited for the release's others.

    Values that a user has dropped before are not held again.
    """
    entries = held.every(catalog.connection, catalog.dataset.id)
    if not entries and not doubts:
        return Held([], 0, 0)
    earlier: dict[Identity, list[Any]] = defaultdict(list)
    for entry in entries:
        earlier[identity_of(entry)].append(entry)

    waiting_rows = []
    new_entries = []
    given: list[tuple[Any, Array]] = []
    for row, identity in enumerate(identities_of(release.series)):
        if row not in doubts and identity not in earlier:
            continue
        released = release.one(row)
        doubted = _undecided(released, doubts.get(row), earlier[identity])
        waiting = [entry for entry in earlier[identity] if not entry.dropped]
        others = [entry for entry in waiting if not _are_same(waiting_values(entry), doubted)]
        given += [(entry, _given_periods(entry, released)) for entry in others if not _is_later(entry, arrival.timing)]
        if not len(doubted.periods):
            continue
        waiting_rows.append(row)
        if len(others) == len(waiting):
            new_entries.append(_entry(catalog, release, row, doubts[row].why, doubted, arrival))
    settle(catalog, given, arrival.timing.ingest_id)
    held.add(catalog.connection, new_entries)
    return Held(waiting_rows, len(new_entries), len(doubts) - len(waiting_rows))


def settle(catalog: Catalog, given: Sequence[tuple[Any, Array]], ingest_id: int) -> None:
    """Let each of these held rows cease to wait for some periods, which this ingest has given."""
    updates = []
    settlements = []
    for entry, periods in given:
        waiting = packing.unpacked_periods(entry.waiting)
        is_given = np.isin(waiting, periods)
        if is_given.any():
            updates.append({"held_id": entry.id, "waiting": packing.packed_periods(waiting[~is_given])})
            settled = packing.packed_periods(waiting[is_given])
            settlements.append({"held_id": entry.id, "ingest_id": ingest_id, "periods": settled})
    held.update_each(catalog.connection, updates)
    held.add_settlements(catalog.connection, settlements)


def _given_periods(entry: Any, released: Observations) -> Array:
    """Return the periods of a release, with any mistyped one of a held row whose value it has put in its place."""
    if not len(released.periods):
        return released.periods
    waiting = waiting_values(entry)
    first, last = years_of(released.periods[[0, -1]], entry.frequency)
    years = years_of(waiting.periods, entry.frequency)
    is_stray = (years < first - FORECAST_GAP) | (years > last + FORECAST_GAP)
    filled_in = released.values[~np.isin(released.periods, packing.unpacked(entry).periods)]
    is_retyped = is_stray & np.isclose(waiting.values[:, None], filled_in, rtol=ROUNDING).any(axis=1)
    return np.append(released.periods, waiting.periods[is_retyped])


def _undecided(released: Observations, doubt: Doubt | None, earlier: Sequence[Any]) -> Observations:
    """Return a series' doubted values, without those that a user has dropped."""
    doubted = part_of(released, np.isin(released.periods, doubt.periods if doubt else []))
    dropped = {cell for entry in earlier if entry.dropped for cell in _cells(waiting_values(entry))}
    return part_of(doubted, np.array([cell not in dropped for cell in _cells(doubted)], dtype=bool))


def _cells(series: Observations) -> list[tuple[int, float]]:
    return list(zip(series.periods.tolist(), series.values.tolist(), strict=True))


def _are_same(one: Observations, other: Observations) -> bool:
    return _cells(one) == _cells(other)


def _is_later(entry: Any, timing: Timing) -> bool:
    """Say whether held values came after a release that is loaded late, which therefore cannot settle them."""
    return timing.overtaken is not None and (entry.vintage or entry.recorded_at) > timing.vintage


def _entry(
    catalog: Catalog, release: Panel, row: int, why: str, doubted: Observations, arrival: Arrival
) -> dict[str, Any]:
    """Build a row of the `held` table. It has all that the release has of the series, which shows what it lacks."""
    return {
        **{field: value for field, (value,) in records.as_columns(release.series[row : row + 1]).items()},
        **packing.packed(release.one(row)),
        "waiting": packing.packed_periods(doubted.periods),
        "dataset_id": catalog.dataset.id,
        "ingest_id": arrival.timing.ingest_id,
        "source": arrival.source,
        "vintage": arrival.given_vintage,
        "why": why,
        "recorded_at": times.stamp(times.now()),
    }


def identity_of(entry: Any) -> Identity:
    """Return what tells a held row's series from every other in its dataset."""
    return entry.key, entry.context, entry.frequency


def waiting_values(entry: Any) -> Observations:
    """Return the values of a held row that have not been settled."""
    released = packing.unpacked(entry)
    return part_of(released, np.isin(released.periods, packing.unpacked_periods(entry.waiting)))


def described(entries: Sequence[Any]) -> Array:
    """Return the series of these held rows, as a panel describes them."""
    series = np.array([tuple(getattr(entry, field) for field in _SERIES_FIELDS) for entry in entries], dtype=SERIES)
    for field in records.FIELDS:
        series[field] = records.decoded(field, series[field])
    return series


def follow(catalog: Catalog, old: Array, new: Array) -> None:
    """Let what is held under these old descriptions of some series go by their new ones."""
    entries = held.of_dataset(catalog.connection, catalog.dataset.id)
    if not entries:
        return
    successors = dict(zip(old[["key", "context"]].tolist(), new, strict=True))
    updates = [
        {"held_id": entry.id, **{field: successor[field] for field in ("key", "context", "name", "label")}}
        for entry in entries
        if (successor := successors.get((entry.key, entry.context))) is not None
    ]
    held.update_each(catalog.connection, updates)
