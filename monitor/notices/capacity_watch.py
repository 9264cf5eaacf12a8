"""Alerts on a capacity that draws near, is reached, or recedes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from alerts.message import Payload
from alerts.watches import Watch
from monitor import text
from monitor.analysis.one_series import forecasts
from monitor.errors import PathsurgeError
from monitor.method.standing import annual_values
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


@dataclass
class CapacityWatch:
    about: Payload
    capacity: Capacity
    value: float
    chance: float  # NaN for a series too short to forecast
    median_year: int | None
    forecast: str | None

    def difference(self, told: Payload | None) -> Payload | None:
        level, was = self.capacity.level, "quiet" if told is None else told["state"]
        changed = told is not None and told["capacity"] != level
        now = f"{self.about['series']} stood at {compact(self.value)} in {self.about['period']}"
        odds = f"within {text.counted(self.capacity.lead_years, 'year')} is {figures.rough_chance(self.chance)}"
        if self.value >= level:
            kind, why = "capacity_reached", f"{now}, and has reached its capacity of {compact(level)}."
        elif self.chance >= self.capacity.chance and (was == "quiet" or changed):
            even = f", and it is more likely than not by {self.median_year}" if self.median_year else ""
            kind, why = (
                "capacity_warning",
                f"{now}. The chance of reaching its capacity of {compact(level)} {odds}{even}.",
            )
        elif was != "quiet" and (self.chance < RECEDED * self.capacity.chance or (changed and self.chance >= 0)):
            kind, why = (
                "capacity_receded",
                f"{now}. The chance of reaching its capacity of {compact(level)} {odds} now.",
            )
        else:
            return None
        if kind == was and not changed:
            return None
        return self.about | {
            "kind": kind,
            "state": "quiet" if kind == "capacity_receded" else kind,
            "capacity": level,
            "value": self.value,
            "lead_years": self.capacity.lead_years,
            "chance": figures.defined(self.chance),
            "median_year": self.median_year,
            "forecast": self.forecast,
            "why": why,
        }


def watches(catalog: Catalog, capacities: dict[int, Capacity]) -> Iterator[tuple[str, Watch]]:
    series = catalog.having(sorted(capacities))
    records = StateRecords.read(series).without_forecasts(times.now().date())
    state, own = records.state(), [capacities[series_id] for series_id in series.ids.tolist()]
    values = annual_values(state)
    reach = forecasts.Reach.of(values, np.array([each.level for each in own]))
    sentences, common = forecasts.sentences(values, state.last), series_notices.about(records)
    for n, capacity in enumerate(own):
        year, wait = int(state.last[n]), reach.median_years[n]
        about = common[n] | {"period": str(year)}
        # Levels are stored as ratios, and the last bit lost must not hide a capacity that is met exactly.
        value, chance = float(f"{values[-1, n]:.13g}"), float(reach.chances[capacity.lead_years - 1, n])
        median_year = None if math.isnan(wait) else year + int(wait)
        yield str(series.ids[n]), CapacityWatch(about, capacity, value, chance, median_year, sentences[n])
