"""Whole sentences on where a series stands and where it is heading."""

import math
from collections.abc import Mapping

from monitor.method.settings import Settings
from monitor.results.rows import StatusRow
from monitor.text import compact, counted, some_of
from monitor.wording.figures import pace, rough_chance

RULE_NAMES = {"paper": "the paper's windows", "adaptive": "adaptive windows", "sustained": "the sustained rule"}
STATE_WORDS = {"quiet": "quiet", "early_warning": "in early warning", "confirmed": "confirmed"}
WATCH_FOR_BOOMS = "--windows sustained watches for it"


def provisional(row: StatusRow) -> str | None:
    """For a series with a year in progress."""
    state, months, value = row["provisional_state"], row["provisional_months"], row["provisional_value"]
    if state is None or months is None or value is None:
        return None
    return (
        f"Provisional: on {counted(months, 'month')}, {row['provisional_period']} is heading for about "
        f"{compact(value)}, which would leave it {STATE_WORDS[state]}."
    )


def chance_to_confirm(probability: float) -> str:
    return f"The chance that it is confirmed within three periods is {rough_chance(probability)}."


def also_path_explosive(passed: bool | None) -> str:
    return f"It is {'also' if passed else 'not'} path-explosive, which asks for ever larger gains at a steady rate."


def standing(status: StatusRow) -> str:
    """What `explain` and the report open with."""
    name, since = status["series"], f"since {status['start']} it has grown {pace(status['annual_growth'])}"
    as_of = f" as of {status['period']}" if status["period"] else ""
    if status["state"] == "confirmed" and status["windows"] == "sustained":
        return f"{name} is in a sustained boom{as_of}: {since}. {also_path_explosive(status['path_explosive'])}"
    if status["state"] == "confirmed":
        return f"{name} is confirmed{as_of}: {since}."
    if status["probability"] is not None:
        odds = chance_to_confirm(status["probability"])
        return f"{name} is in early warning{as_of}: {since}. It {status['why']}. {odds}"
    return f"{name} is quiet{as_of}: {status['why']}." + (f" But it is {status['hint']}." if status["hint"] else "")


def forecast_sentence(year: int, low: float, median: float, high: float, chance_half_again: float) -> str:
    return (
        f"The forecast for {year} is {compact(median)}, with a 90% range of {compact(low)} to {compact(high)}; the "
        f"chance that it is then half as high again is {rough_chance(chance_half_again)}."
    )


def boom_rule(settings: Settings) -> str:
    return (
        f"A boom begins when a series has risen three years running and stands above its old peak by "
        f"{settings.pace * 100:g}% a year over the last four to eight years, with no one year giving over "
        f"{settings.jump_share:.0%} of the rise. It ends after {counted(settings.close_run, 'year')} in a row under "
        f"{math.expm1(settings.slow_share * math.log1p(settings.pace)):.1%}, or when the series is no higher than four "
        "years before."
    )


def boom(start: str | None, growth: float | None) -> str:
    return f"{growth:.1%} a year since {start}"


def boom_hint(start: str, growth: float) -> str:
    return f"in a boom now ({boom(start, growth)}); {WATCH_FOR_BOOMS}"


def held(reasons: Mapping[str, str]) -> str:
    """Of series, by name."""
    listed = some_of([f"'{name}', as {why}" for name, why in reasons.items()], 3)
    return (
        f"held back {listed}. If they measure something else, give --name or another --dataset. "
        "`pathsurge held accept` stores them, and `pathsurge held drop` discards them"
    )
