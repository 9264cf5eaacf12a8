"""Whole sentences on where a series stands and where it is heading."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from monitor.method.rules import RULES
from monitor.results.rows import StatusRow
from monitor.text import compact, counted, some_of
from monitor.wording.figures import pace, rough_chance

STATE_WORDS = {"quiet": "quiet", "early_warning": "in early warning", "confirmed": "confirmed"}
WATCH_FOR_BOOMS = "--windows sustained watches for it"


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


def provisional(row: StatusRow) -> str | None:
    """Say where a year in progress is heading, if the series has one."""
    state, months, chance = row["provisional_state"], row["provisional_months"], row["provisional_chance"]
    value, low, high = row["provisional_value"], row["provisional_low"], row["provisional_high"]
    if state is None or months is None or chance is None or value is None or low is None or high is None:
        return None
    return (
        f"Provisional: on {counted(months, 'month')}, {row['provisional_period']} is heading for about "
        f"{compact(value)}, with a 90% range of {compact(low)} to {compact(high)}. The chance that it ends the year "
        f"{STATE_WORDS[state]} is {rough_chance(chance)}."
    )


def origin(start: str | None, measured_from: str | None) -> str:
    """Name the point from which growth is measured: the start of a span, or the old peak before it."""
    return str(start) if measured_from in (None, start) else f"its {measured_from} peak"


def rebound_left_out(start: str | None, measured_from: str | None) -> str:
    """The clause that follows a rate which is measured from an old peak; else nothing."""
    return "" if measured_from in (None, start) else f", not counting the ground regained since {start}"


def chance_to_confirm(probability: float) -> str:
    return f"The chance that it is confirmed within three periods is {rough_chance(probability)}."


def also_path_explosive(passed: bool | None) -> str:
    return f"It is {'also' if passed else 'not'} path-explosive, which asks for ever larger gains at a steady rate."


def status_sentence(status: StatusRow) -> str:
    """What `explain` and the report open with."""
    name = status["series"]
    since = f"since {origin(status['start'], status['measured_from'])} it has grown {pace(status['annual_growth'])}"
    since += rebound_left_out(status["start"], status["measured_from"])
    as_of = f" as of {status['period']}" if status["period"] else ""
    if status["state"] == "confirmed" and RULES[status["windows"]].confirms_booms:
        return f"{name} is in a sustained boom{as_of}: {since}. {also_path_explosive(status['path_explosive'])}"
    if status["state"] == "confirmed":
        return f"{name} is confirmed{as_of}: {since}."
    if status["probability"] is not None:
        odds = chance_to_confirm(status["probability"])
        return f"{name} is in early warning{as_of}: {since}. It {status['why']}. {odds}"
    return f"{name} is quiet{as_of}: {status['why']}." + (f" But it is {status['hint']}." if status["hint"] else "")


def forecast_sentence(prospect: Prospect) -> str:
    subject = f"The forecast for {prospect.year}"
    rise = "half as high again"
    if prospect.months:
        subject += f", which takes in {counted(prospect.months, 'month')} of {prospect.year_in_progress},"
        rise += f" as in {prospect.last_whole_year}"
    interval = f"{compact(prospect.low)} to {compact(prospect.high)}"
    level = f"{subject} is {compact(prospect.median)}, with a 90% range of {interval}"
    if math.isnan(prospect.chance_half_again):
        return f"{level}."
    return f"{level}; the chance that it is then {rise} is {rough_chance(prospect.chance_half_again)}."


def boom(start: str | None, measured_from: str | None, growth: float | None) -> str:
    return f"{growth:.1%} a year since {origin(start, measured_from)}"


def boom_hint(start: str | None, measured_from: str | None, growth: float | None) -> str:
    return f"in a boom now ({boom(start, measured_from, growth)}); {WATCH_FOR_BOOMS}"


def held(reasons: Mapping[str, str]) -> str:
    """Of series, by name."""
    listed = some_of([f"'{name}', as {why}" for name, why in reasons.items()], 3)
    return (
        f"held back {listed}. If they measure something else, give --name or another --dataset. "
        "`pathsurge held accept` stores them, and `pathsurge held drop` discards them"
    )
