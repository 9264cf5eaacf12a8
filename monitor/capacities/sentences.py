"""The `why` of an alert on a capacity."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from monitor.capacities.capacity import Capacity, Step
from monitor.results.figures import rough_chance, share
from monitor.results.rows import Fullness, StatusRow
from monitor.results.telling import Telling
from monitor.text import counted

# Each begins with a year and a level.
Steps = Sequence[Step | tuple[int, float]]


class Progress(NamedTuple):
    """How far a series has come: its latest whole year, and any year in progress."""

    year: int
    value: float
    unfinished_year: int
    months: int  # of that year that are in; 0 without one
    counted: float  # what that year has come to already
    expected: float  # the median of its forecast
    sinking: bool  # whether it is in a slump, and has not begun to climb
    told: Telling


def when_full(columns: Fullness, told: Telling) -> str | None:
    """Say how full a series is and when it may be full, if it has a capacity."""
    level = columns["capacity"]
    fraction = columns["share_of_capacity"]
    chance = columns["capacity_chance"]
    steps = columns.get("capacity_steps", ())
    if level is None:
        return None
    if chance == 1 or (fraction or 0) >= 1:
        return f"It has reached {_capacity(level, told, steps)}."
    position = f"It has a capacity of {amounts(level, told, steps)}"
    if fraction is not None:
        position = f"It is at {share(fraction)} of {_capacity(level, told, steps)}"
    if columns["capacity_year"]:
        return f"{position}, and is more likely than not to reach it by {told.period(columns['capacity_year'])}."
    if chance is None:
        return f"{position}."
    lead = counted(columns["lead_years"] or 0, "year")
    return f"{position}; the chance of reaching it within {lead} is {rough_chance(chance)}."


def when_so_full(row: StatusRow) -> str:
    """Name the year of a series' share of its capacity: the latest whole one, or this one once it has come to more."""
    told = row["told"]
    of_whole_year = (row["value"] or 0) / (row["capacity"] or 1)
    if row["provisional_period"] and not math.isclose(row["share_of_capacity"] or 0, of_whole_year):
        return f"so far in {told.period(row['provisional_period'])}"
    return f"in {told.period(row['period'])}"


def reached(name: str, progress: Progress, capacity: Capacity) -> str:
    """Say that a series has reached its capacity, in a whole year or already in the months of this one."""
    told = progress.told
    its_capacity = _capacity(capacity.level, told, capacity.steps)
    if progress.value >= capacity.level:
        return f"{_stood_at(name, progress)}, and has reached {its_capacity}."
    so_far = f"{told.period(progress.unfinished_year)} has come to {told.amount(progress.counted)} already"
    if progress.months:
        verb = "brings" if progress.months == 1 else "bring"
        so_far = f"{_months(progress)} alone {verb} the year to {told.amount(progress.counted)}"
    return f"{name} has reached {its_capacity}: {so_far}."


def odds(name: str, progress: Progress, capacity: Capacity, chance: float) -> str:
    """Say where a series stands and how likely it is to reach its capacity. `in_sight` or `receded` ends the text."""
    position = _stood_at(name, progress)
    if progress.months:
        verb = "points" if progress.months == 1 else "point"
        position += f", and {_months(progress)} {verb} to about {progress.told.amount(progress.expected)} for that year"
    lead = counted(capacity.lead_years, "year")
    its_capacity = _capacity(capacity.level, progress.told, capacity.steps)
    return f"{position}. The chance of reaching {its_capacity} within {lead} is {rough_chance(chance)}"


def in_sight(odds: str, median_year: int | None) -> str:
    """End the odds of a capacity that has come into sight."""
    if median_year:
        return f"{odds}, and it is more likely than not by {median_year}."
    return f"{odds}."


def receded(odds: str) -> str:
    """End the odds of a capacity that has receded."""
    return f"{odds} now."


def _stood_at(name: str, progress: Progress) -> str:
    return f"{name} stood at {progress.told.phrase(progress.value)} in {progress.told.period(progress.year)}"


def _capacity(level: float, told: Telling, steps: Steps) -> str:
    return f"its capacity of {amounts(level, told, steps)}"


def amounts(level: float, told: Telling, steps: Steps) -> str:
    """Write a capacity with any levels that are to come, as in `30m nights (40m from 2029)`."""
    return f"{told.amount(level)} ({to_come(steps, told)})" if steps else told.amount(level)


def to_come(steps: Steps, told: Telling) -> str:
    """Write the levels that a capacity is going to have."""
    return ", ".join(f"{told.number(level)} from {told.period(year)}" for year, level, *_ in steps)


def _months(progress: Progress) -> str:
    return f"{counted(progress.months, 'month')} of {progress.told.period(progress.unfinished_year)}"
