"""Sentences and clauses that statuses, news and alerts share."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from monitor.results.figures import rough_chance, with_range
from monitor.results.telling import Telling
from monitor.series.periods import UNITS
from monitor.text import counted, some_of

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


def _is_from_old_peak(start: str | None, measured_from: str | None) -> bool:
    return measured_from not in (None, start)


def origin(start: str | None, measured_from: str | None) -> str:
    """Name the point from which growth is measured: the start of a span, or the old peak before it."""
    if _is_from_old_peak(start, measured_from):
        return f"its {measured_from} peak"
    return str(start)


def rebound_left_out(start: str | None, measured_from: str | None) -> str:
    """Return the clause that follows a rate which is measured from an old peak, and else an empty text."""
    if _is_from_old_peak(start, measured_from):
        return f", not counting the ground regained since {start}"
    return ""


def chance_to_confirm(probability: float, frequency: str) -> str:
    """Say how likely a warning is to be confirmed, for a series that is judged at the frequency of this name."""
    return f"The chance that it is confirmed within three {UNITS[frequency]}s is {rough_chance(probability)}."


def also_path_explosive(passed: bool | None) -> str:
    """Say whether a boom passes the paper's gate too."""
    adverb = "also" if passed else "not"
    return f"It is {adverb} path-explosive, which asks for ever larger gains at a steady rate."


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


def boom(start: str | None, measured_from: str | None, growth: float | None) -> str:
    """Describe a boom by its pace and its origin, as in `12.0% a year since 2015`."""
    return f"{growth:.1%} a year since {origin(start, measured_from)}"


def boom_hint(start: str | None, measured_from: str | None, growth: float | None) -> str:
    """Point to a boom that the rule in force calls quiet."""
    return f"in a boom now ({boom(start, measured_from, growth)}); {WATCH_FOR_BOOMS}"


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
