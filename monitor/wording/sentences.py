"""Sentences and clauses that statuses, news and alerts share."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from monitor.method.states import Momentum
from monitor.results.figures import rough_chance, with_range
from monitor.results.telling import Telling
from monitor.series.periods import UNITS
from monitor.text import counted, some_of
from monitor.wording.spans import SpanGrowth

WATCH_FOR_BOOMS = "--rule sustained watches for it"
_MOST_HELD_NAMED = 3


class Prospect(NamedTuple):
    """The figures of a forecast's sentence."""

    year: int
    low: float
    median: float
    high: float
    chance_half_again: float  # NaN where the latest year is zero
    last_whole_year: int
    year_in_progress: int
    months: int  # of that year; 0 without one


def chance_to_confirm(probability: float, frequency: str) -> str:
    """Say how likely a warning is to be confirmed, for a series that is judged at the frequency of this name."""
    return f"The chance that it is confirmed within three {UNITS[frequency]}s is {rough_chance(probability)}."


def forecast_sentence(prospect: Prospect, told: Telling) -> str:
    """Say what a series' forecast is, with its range and the chance of a rise by half."""
    subject = f"The forecast for {told.period(prospect.year)}"
    rise = f"at least 50% higher than in {told.period(prospect.last_whole_year)}"
    if prospect.months:
        subject += f", which takes in {counted(prospect.months, 'month')} of {told.period(prospect.year_in_progress)},"
    level = f"{subject} is {with_range(prospect.median, prospect.low, prospect.high, told)}"
    if math.isnan(prospect.chance_half_again):
        return f"{level}."
    return f"{level}; the chance that it is then {rise} is {rough_chance(prospect.chance_half_again)}."


def boom_hint(growth: SpanGrowth) -> str:
    """Point to a boom that the rule in force calls quiet."""
    return f"in a boom ({growth}); {WATCH_FOR_BOOMS}"


def held(reasons: Mapping[str, str]) -> str:
    """Say which series were held back and what to do about it, given the reason for each by its name."""
    names_by_reason: dict[str, list[str]] = {}
    for name, why in reasons.items():
        names_by_reason.setdefault(why, []).append(name)
    # What was said of a whole table comes first.
    groups = sorted(names_by_reason.items(), key=lambda group: -len(group[1]))
    listed = some_of([f"{_some_names(names)}, as {why}" for why, names in groups], _MOST_HELD_NAMED)
    return (
        f"held back {listed}. If they measure something else, give --name or another --dataset. "
        "`pathsurge held accept` stores them, and `pathsurge held drop` discards them"
    )


def _some_names(names: Sequence[str]) -> str:
    """Name one series, or the first of several with a count of the others."""
    if len(names) == 1:
        return f"'{names[0]}'"
    return f"'{names[0]}' and {len(names) - 1:,} more"


def cut_short(closure: str | None, latest_value: float | None, momentum: str | None) -> str | None:
    """Say why a take-off that has closed in this way may not be over, as a clause that follows "but"."""
    if closure == "break" and (latest_value or 0) > 0:
        return "only by a missing or unusable value"
    if closure == "max_width" and momentum == Momentum.GROWING:
        return "only by the rule's limit on its length"
    return None
