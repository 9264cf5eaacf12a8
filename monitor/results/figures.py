"""Rates and chances, as people read them."""

import math
from typing import Any

from monitor.results.telling import PLAINLY, Telling
from monitor.results.urgency import LONG_SHOT

# `math.expm1` overflows a little above this.
_LARGEST_EXPONENT = 700
# Keeps a figure that floating point left just under a thousandth from being rounded down to the one before.
_ROUNDING_SLACK = 1e-9
# A level times its base gives back so many digits of the value.
_RESTORED_DIGITS = 13
# A forecast is rounded to the power of ten that goes at least so many times into its range.
_STEPS_IN_RANGE = 10


def defined(value: float | None) -> float | None:
    """Return the value if it is a finite number, and else None."""
    if value is None or not math.isfinite(value):
        return None
    return value


def as_published(value: float) -> float:
    """Round a value that was restored from a level, so that the last bit lost does not hide an exact figure."""
    return float(f"{value:.{_RESTORED_DIGITS}g}")


def annual_growth(rate: float | None, frequency: int) -> float | None:
    """Turn a mean log rate per step into growth a year, as a fraction."""
    if rate is None or math.isnan(rate):
        return None
    return math.expm1(min(rate * frequency, _LARGEST_EXPONENT))


def doubling_years(growth: float | None) -> float | None:
    """Return the years in which a series doubles at this growth a year, or None if it does not grow."""
    if growth is not None and growth > 0:
        return math.log(2) / math.log1p(growth)
    return None


def thousandths(lgs: Any) -> Any:
    """Count the whole thousandths in a number or an array. Rounding down keeps 0.6996 from reading as 0.7."""
    return (lgs * 1000 + _ROUNDING_SLACK) // 1


def chance(probability: float) -> str:
    """Write a chance for a table. It never reads as certain, or as impossible."""
    if probability < LONG_SHOT:
        return "<1%"
    if probability > 1 - LONG_SHOT:
        return ">99%"
    return f"{probability:.0%}"


def rough_chance(probability: float) -> str:
    """Write a chance for a sentence, as in `about 40%` or `under 1%`."""
    shown = chance(probability)
    extremes = {"<1%": "under 1%", ">99%": "over 99%"}
    return extremes.get(shown, f"about {shown}")


def pace(growth: float | None) -> str:
    """Write growth a year for a sentence, with its doubling time if it has one."""
    if growth is None:
        return "at no defined rate"
    years = doubling_years(growth)
    if years:
        return f"{growth:.1%} a year (doubling every {years:.1f} years)"
    return f"{growth:.1%} a year"


def as_deserved(value: float, low: float, high: float) -> float:
    """Round a forecast to the digits that its range from `low` to `high` deserves, but never to zero."""
    if not (0 < high - low < math.inf and value):
        return value
    of_range = math.floor(math.log10((high - low) / _STEPS_IN_RANGE))
    first_digit = math.floor(math.log10(abs(value)))
    return round(value, -min(of_range, first_digit))


def with_range(median: float, low: float, high: float, told: Telling = PLAINLY) -> str:
    """Write a forecast for a sentence, as in `about 16m nights, with a 90% range of 5m to 47m`."""
    shown_median, shown_low, shown_high = (as_deserved(value, low, high) for value in (median, low, high))
    middle = f"about {told.amount(shown_median)}"
    if told.average:
        middle = f"a {told.average} of {middle}"
    return f"{middle}, with a 90% range of {told.number(shown_low)} to {told.number(shown_high)}"


def share(fraction: float) -> str:
    """Round a share, but never up to 100%, nor down to 0%."""
    if fraction >= 1:
        return f"{fraction:,.0%}"
    if 0 < fraction < 0.01:
        return "under 1%"
    return f"{min(math.floor(100 * fraction + 0.5), 99)}%"
