"""Rates and chances, as people read them."""

import math
from typing import Any

from monitor.results.urgency import LONG_SHOT


def defined(value: float | None) -> float | None:
    return None if value is None or not math.isfinite(value) else value


def annual_growth(rate: float | None, frequency: int) -> float | None:
    """A mean log rate per step, as a fraction a year."""
    return None if rate is None or math.isnan(rate) else math.expm1(min(rate * frequency, 700))


def doubling_years(growth: float | None) -> float | None:
    return math.log(2) / math.log1p(growth) if growth and growth > 0 else None


def thousandths(lgs: Any) -> Any:
    """Rounded down, so that 0.6996 never reads as meeting 0.7."""
    return (lgs * 1000 + 1e-9) // 1


def chance(probability: float) -> str:
    """For a table. Nothing is ever certain, or impossible."""
    return "<1%" if probability < LONG_SHOT else ">99%" if probability > 1 - LONG_SHOT else f"{probability:.0%}"


def rough_chance(probability: float) -> str:
    """The same for a sentence."""
    shown = chance(probability)
    return {"<1%": "under 1%", ">99%": "over 99%"}.get(shown, f"about {shown}")


def pace(growth: float | None) -> str:
    if growth is None:
        return "at no defined rate"
    years = doubling_years(growth)
    return f"{growth:.1%} a year" + (f" (doubling every {years:.1f} years)" if years else "")
