"""Alerts on what is foreseen: a capacity that draws near, and a year that is heading for a confirmation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy import Connection

from alerts import routing
from alerts.message import Payload
from monitor.analysis import forecasts, selection
from monitor.errors import PathsurgeError
from monitor.method import outlook, wording
from monitor.method.periods import ANNUAL
from monitor.method.phases import CONFIRMED
from monitor.service import queries, states
from monitor.service.capacities import Capacity
from monitor.service.catalog import Catalog
from monitor.service.datasets import Dataset
from monitor.service.notices import Audience
from monitor.service.receipt import Receipt
from monitor.text import compact
from storage import findings

# A capacity has clearly receded when its chance is under this share of the one that raised the alert.
RECEDED = 0.5
# A single month is too weak a sign to spend the year's one provisional alert on.
FEWEST_MONTHS = 3


def review(connection: Connection, dataset: Dataset, audience: Audience, receipt: Receipt) -> None:
    """Queue whatever differs from what each channel was last told, and add it to the receipt."""
    capacities, faults = matched(connection, dataset, audience.capacities.get(dataset.name, ()))
    receipt.notes += faults
    receipt.faults += faults
    if not audience.filters:
        return
    catalog = Catalog.load(connection, dataset)
    for topic, watches in (
        ("capacity", _capacity_watches(catalog, capacities)),
        ("provisional", _year_watches(catalog, audience)),
    ):
        receipt.alerts += routing.follow(connection, f"{topic} {dataset.id} ", dict(watches), audience.filters)


def matched(
    connection: Connection, dataset: Dataset, wanted: Sequence[Capacity]
) -> tuple[dict[int, Capacity], list[str]]:
    """The capacity of each series id, and what is wrong with those that fit none."""
    if wanted and dataset.settings.frequency == "native":
        return {}, [f"a capacity is not watched: forecasts need years, and '{dataset.name}' has frequency native"]
    known = queries.named_series(connection, dataset.name) if wanted else []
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
        odds = f"within {wording.counted(self.capacity.lead_years, 'year')} is {wording.rough_chance(self.chance)}"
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
            "chance": wording.defined(self.chance),
            "median_year": self.median_year,
            "forecast": self.forecast,
            "why": why,
        }


def _capacity_watches(catalog: Catalog, capacities: dict[int, Capacity]) -> Iterator[tuple[str, routing.Watch]]:
    positions = np.searchsorted(catalog.ids, sorted(capacities))
    records = states.read(catalog, positions)
    values = outlook.annual_values(states.detector_state(records, records["frequency"], catalog.dataset.settings))
    own = [capacities[series_id] for series_id in catalog.ids[positions].tolist()]
    reach = forecasts.Reach.of(values, np.array([each.level for each in own]))
    sentences, names = forecasts.sentences(values, records["period"]), catalog.names(positions)
    for n, capacity in enumerate(own):
        year, wait = int(records["period"][n]), reach.median_years[n]
        about = {"dataset": catalog.dataset.name, "series": names[n], "period": str(year)}
        # Levels are stored as ratios, and the last bit lost must not hide a capacity that is met exactly.
        value, chance = float(f"{values[-1, n]:.13g}"), float(reach.chances[capacity.lead_years - 1, n])
        median_year = None if math.isnan(wait) else year + int(wait)
        yield str(catalog.ids[positions[n]]), CapacityWatch(about, capacity, value, chance, median_year, sentences[n])


@dataclass
class YearWatch:
    """One series and one year, which is in progress or, with an `outcome`, over."""

    about: Payload
    outcome: str | None = None

    def difference(self, told: Payload | None) -> Payload | None:
        if self.outcome is None:
            return self.about | {"kind": "provisional", "state": "provisional"} if told is None else None
        if told is None or told["state"] == "quiet":
            return None
        if self.outcome == "confirmed":
            return routing.SETTLED
        stands = wording.STATE_WORDS[self.outcome]
        why = f"{told['period']} did not turn out as its first months suggested: {told['series']} is {stands}."
        return told | {"kind": "provisional_withdrawn", "state": "quiet", "why": why}


def _year_watches(catalog: Catalog, audience: Audience) -> Iterator[tuple[str, routing.Watch]]:
    told = routing.open_subjects(catalog.connection, f"provisional {catalog.dataset.id} ")
    if not told and not any("provisional" in wants.kinds for wants in audience.filters.values()):
        return
    positions = np.flatnonzero(catalog.active & (catalog.table["frequency"] != ANNUAL))
    records, ids = states.read(catalog, positions), catalog.ids[positions]
    foreseen = (records["provisional_phase"] == CONFIRMED) & (records["phase"] != CONFIRMED)
    chosen = set(ids[foreseen & (records["provisional_months"] >= FEWEST_MONTHS)].tolist())
    subjects = [tuple(map(int, subject.split())) for subject in told]
    wanted = (chosen | {series_id for series_id, _ in subjects}) & set(ids.tolist())
    rows = dict(zip(sorted(wanted), queries.status_rows(catalog.connection, catalog.dataset, wanted), strict=True))
    for series_id in sorted(chosen):
        row = rows[series_id]
        about = {name: row[name] for name in ("dataset", "series", "windows")} | {
            "period": row["provisional_period"],
            "value": row["provisional_value"],
            "months": row["provisional_months"],
            "why": f"{wording.provisional(row)} Nothing is confirmed until the year is complete.",
        }
        yield f"{series_id} {row['provisional_period']}", YearWatch(about)
    for series_id, year in (each for each in subjects if each[0] in rows):
        events = findings.event_identities(catalog.connection, [series_id])
        outcome = "confirmed" if any(each[1:3] == (year, "confirmed") for each in events) else rows[series_id]["state"]
        over = int(rows[series_id]["period"] or 0) >= year or outcome == "confirmed"
        if over or series_id not in chosen:
            yield f"{series_id} {year}", YearWatch({}, outcome) if over else routing.UNCHANGED
