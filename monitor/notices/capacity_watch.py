"""Alerts on a capacity that draws near, is reached, or recedes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from alerts.message import Payload
from alerts.watches import Watch
from monitor import text
from monitor.analysis.one_series import forecasts
from monitor.errors import PathsurgeError
from monitor.method.outlook import Outlook
from monitor.notices import series_notices
from monitor.notices.audience import Capacity
from monitor.queries import lookup
from monitor.series import selection
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.state_records import StateRecords
from monitor.text import compact
from monitor.wording import figures
from storage import times

# A capacity has clearly receded when its chance is under this share of the one that raised the alert.
RECEDED = 0.5
# Fewer months than this swing with Easter and the weather, too much to move an alert on later years by themselves.
TELLING_MONTHS = 6


def matched(
    connection: Connection, dataset: Dataset, wanted: Sequence[Capacity]
) -> tuple[dict[int, Capacity], list[str]]:
    """The capacity of each series id, and what is wrong with those that fit none."""
    if wanted and dataset.settings.frequency == "native":
        return {}, [f"a capacity is not watched: forecasts need years, and '{dataset.name}' has frequency native"]
    known = lookup.named_series(connection, dataset.name) if wanted else []
    renamed = lookup.present_names(connection, dataset.name, [each.series for each in wanted])
    wanted = [each._replace(series=name) for each, name in zip(wanted, renamed, strict=True)]
    rows, faults = capacities_of(wanted, [each[2] for each in known], [each[3] for each in known])
    return {known[row][1]: capacity for row, capacity in rows.items()}, faults


def capacities_of(
    wanted: Sequence[Capacity], names: list[str], labels: list[str]
) -> tuple[dict[int, Capacity], list[str]]:
    """By position among the names. A series' own name outranks a pattern."""
    found, faults = dict[int, Capacity](), []
    for capacity in sorted(wanted, key=lambda each: "*" not in each.series):
        try:
            pattern = "*" in capacity.series
            rows = (
                selection.matching(capacity.series, names, labels)
                if pattern
                else [selection.only(capacity.series, names, labels)]
            )
            found |= dict.fromkeys(rows, capacity)
        except PathsurgeError as error:
            faults.append(f"a capacity is not watched: {error}")
    return found, faults


class Progress(NamedTuple):
    """How far a series has come: its latest whole year, and any year in progress."""

    year: int
    value: float
    unfinished_year: int
    months: int  # of that year that are in; 0 without one
    counted: float  # the part of its figure that those months make certain
    expected: float  # the median of its forecast
    sinking: bool  # whether it is in a slump, and has not begun to climb


class Chances(NamedTuple):
    """The chance of reaching a capacity, which is NaN for a series without a forecast."""

    in_time: float  # within the lead time
    without_months: float  # the same, from whole years alone
    first_year: float


@dataclass
class CapacityWatch:
    about: Payload
    capacity: Capacity
    progress: Progress
    chances: Chances
    median_year: int | None
    forecast: str | None

    def difference(self, told: Payload | None) -> Payload | None:
        was = "quiet" if told is None else told["state"]
        changed = told is not None and told["capacity"] != self.capacity.level
        kind = self._kind(was, changed)
        if kind is None or (kind == was and not changed):
            return None
        progress = self.progress
        return self.about | {
            "kind": kind,
            "state": "quiet" if kind == "capacity_receded" else kind,
            "capacity": self.capacity.level,
            "value": progress.value,
            "lead_years": self.capacity.lead_years,
            "chance": figures.defined(self.chances.in_time),
            "median_year": self.median_year,
            "forecast": self.forecast,
            "why": self._why(kind),
            "provisional_period": str(progress.unfinished_year) if progress.months else None,
            "provisional_months": progress.months or None,
            "provisional_value": figures.defined(progress.expected),
        }

    def _kind(self, was: str, changed: bool) -> str | None:
        if self.progress.value >= self.capacity.level or self.progress.counted >= self.capacity.level:
            return "capacity_reached"
        if math.isnan(self.chances.in_time):
            return None
        if changed:
            if self.chances.in_time >= self.capacity.chance:
                return "capacity_warning"
            return None if was == "quiet" else "capacity_receded"
        if was == "quiet":
            return "capacity_warning" if self._is_in_sight() else None
        return "capacity_receded" if self._has_receded() else None

    def _is_in_sight(self) -> bool:
        chance = self.chances.in_time
        if self._rests_on_few_months():
            chance = min(chance, max(self.chances.without_months, self.chances.first_year))
        # While a series is still falling, only a guess at its rebound could bring a capacity into sight.
        return chance >= self.capacity.chance and not self.progress.sinking

    def _has_receded(self) -> bool:
        chance = self.chances.in_time
        if self._rests_on_few_months():
            chance = max(chance, self.chances.without_months)
        return chance < RECEDED * self.capacity.chance

    def _rests_on_few_months(self) -> bool:
        return 0 < self.progress.months < TELLING_MONTHS

    def _why(self, kind: str) -> str:
        progress, name = self.progress, self.about["series"]
        capacity = f"its capacity of {compact(self.capacity.level)}"
        months = f"{text.counted(progress.months, 'month')} of {progress.unfinished_year}"
        now = f"{name} stood at {compact(progress.value)} in {progress.year}"
        if kind == "capacity_reached" and progress.value >= self.capacity.level:
            return f"{now}, and has reached {capacity}."
        if kind == "capacity_reached":
            return f"{name} has reached {capacity}: {months} alone bring the year to {compact(progress.counted)}."
        if progress.months:
            now += f", and {months} point to about {compact(progress.expected)} for that year"
        lead = text.counted(self.capacity.lead_years, "year")
        odds = f"{now}. The chance of reaching {capacity} within {lead} is {figures.rough_chance(self.chances.in_time)}"
        if kind == "capacity_receded":
            return f"{odds} now."
        return f"{odds}, and it is more likely than not by {self.median_year}." if self.median_year else f"{odds}."


def watches(catalog: Catalog, capacities: dict[int, Capacity]) -> Iterator[tuple[str, Watch]]:
    series = catalog.having(sorted(capacities))
    today = times.now().date()
    records = StateRecords.read(series).without_future_values(today)
    outlook = records.outlook(today)
    wanted = [capacities[series_id] for series_id in series.ids.tolist()]
    levels = np.array([each.level for each in wanted])
    reach = forecasts.Reach.of(outlook, levels)
    without_months = outlook.without_months().chance_of_reaching(levels)
    sentences, common = forecasts.sentences(outlook), series_notices.about(records)
    for row, progress in enumerate(_progress(outlook)):
        lead = wanted[row].lead_years - 1
        chances = Chances(*map(float, (reach.chances[lead, row], without_months[lead, row], reach.chances[0, row])))
        median_year = None if math.isnan(reach.median_year[row]) else int(reach.median_year[row])
        about = common[row] | {"period": str(progress.year)}
        yield str(series.ids[row]), CapacityWatch(about, wanted[row], progress, chances, median_year, sentences[row])


def _progress(outlook: Outlook) -> Iterator[Progress]:
    estimate = outlook.estimate
    whole = (outlook.last_year, outlook.latest)
    unfinished = (estimate.year, estimate.months, estimate.counted, estimate.median)
    for progress in map(Progress, *(column.tolist() for column in (*whole, *unfinished, outlook.sinking))):
        # Levels are stored as ratios, and the last bit lost must not hide a capacity that is met exactly.
        yield progress._replace(value=float(f"{progress.value:.13g}"))
