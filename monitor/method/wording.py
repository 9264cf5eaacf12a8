"""The reasons behind each verdict, in words. Plain Python, so that `status` starts fast."""

import math
from collections.abc import Mapping
from typing import Any

from monitor.method.periods import ANNUAL, NEVER, label
from monitor.method.probability_scope import caveat
from monitor.method.settings import Settings
from monitor.text import compact

Row = Mapping[str, Any]
_CLOSURES = {
    "slowed": "growth stopped accelerating",
    "max_width": "the window reached its maximum width; growth may well go on",
    "break": "a missing or unusable value broke the series",
    "stopped": "its run stopped before a window opened",
}


_BOOM_CLOSURES = _CLOSURES | {
    "slowed": "growth has slowed or fallen back",
    "stopped": "growth no longer points to a boom",
}
_ADAPTIVE_CLOSURES = _CLOSURES | {"slowed": "growth left its steady path"}
RULE_NAMES = {"paper": "the paper's windows", "adaptive": "adaptive windows", "sustained": "the sustained rule"}
STATE_WORDS = {"quiet": "quiet", "early_warning": "in early warning", "confirmed": "confirmed"}
WATCH_FOR_BOOMS = "--windows sustained watches for it"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 or noun.endswith('s') else 's'}"


def period_label(ordinal: int | None, frequency: int) -> str | None:
    return None if ordinal is None or ordinal == NEVER else label(ordinal, frequency)


def defined(value: float | None) -> float | None:
    return None if value is None or not math.isfinite(value) else value


def annual_growth(rate: float | None, frequency: int) -> float | None:
    """A mean log rate per step, as a fraction a year."""
    return None if rate is None or math.isnan(rate) else math.expm1(min(rate * frequency, 700))


def doubling_years(growth: float | None) -> float | None:
    return math.log(2) / math.log1p(growth) if growth and growth > 0 else None


def chance(probability: float) -> str:
    return "<1%" if probability < 0.005 else ">99%" if probability >= 0.995 else f"{probability:.0%}"


def pace(growth: float | None) -> str:
    if growth is None:
        return "at no defined rate"
    years = doubling_years(growth)
    return f"{growth:.1%} a year" + (f", doubling in {years:.1f} years" if years else "")


def thousandths(lgs: Any) -> Any:
    """Rounded down, so that 0.6996 never reads as meeting 0.7."""
    return (lgs * 1000 + 1e-9) // 1


def _shortfall(lgs: float, settings: Settings) -> str:
    shown = thousandths(lgs) / 1000
    return f"lgs {shown:.3f} is {settings.gate - shown:.2g} short"


def gate_failures(growth: float, nc: float, ncp: float, lgs: float, min_nc: float, settings: Settings) -> list[str]:
    """Each gate condition that fails, and by how much."""
    failures = []
    if settings.require_growth and growth <= 0:
        failures.append(f"not growing ({growth:+.1%})")
    if nc < min_nc - 1e-12:
        failures.append(f"too little curvature (nc {nc:.3g} is {min_nc - nc:.2g} short of {min_nc:.4g})")
    if ncp < settings.min_ncp - 1e-12:
        failures.append(f"too few accelerations (ncp {ncp:.2f} is {settings.min_ncp - ncp:.2g} short)")
    if lgs < settings.gate - 1e-12:
        failures.append(f"uneven growth ({_shortfall(lgs, settings)} of {settings.gate:g})")
    return failures


def gate_verdict(growth: float, nc: float, ncp: float, lgs: float, min_nc: float, settings: Settings) -> str:
    """Why an episode fails the gate, or the margin by which it passes. A boom is one whichever it does."""
    failures = "; ".join(gate_failures(growth, nc, ncp, lgs, min_nc, settings))
    verdict = failures or f"convex and steady (lgs {thousandths(lgs) / 1000:.3f}, needs {settings.gate:g})"
    if not settings.sustained:
        return verdict
    return f"a sustained boom, {'but not' if failures else 'and also'} path-explosive: {verdict}"


def path_explosive(row: Row, settings: Settings) -> bool | None:
    """Whether the span passes the paper's gate; None without a span that is long enough to be an episode."""
    if row["start"] in (None, NEVER) or row["to_open"]:
        return None
    min_nc = settings.min_nc(row["frequency"])
    return not gate_failures(row["growth"], row["nc"], row["ncp"], row["lgs"], min_nc, settings)


def rough_chance(probability: float) -> str:
    return "under 1%" if probability < 0.01 else "over 99%" if probability > 0.99 else f"about {probability:.0%}"


def provisional(row: Row) -> str | None:
    """For a status row with a year in progress."""
    if row["provisional_state"] is None:
        return None
    return (
        f"Provisional: on {counted(row['provisional_months'], 'month')}, {row['provisional_period']} is heading for "
        f"about {compact(row['provisional_value'])}, which would leave it {STATE_WORDS[row['provisional_state']]}."
    )


def forecast(year: int, low: float, median: float, high: float, chance_half_again: float) -> str:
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


def boom(start: str, growth: float) -> str:
    return f"{growth:.1%} a year since {start}"


def boom_hint(start: str, growth: float) -> str:
    return f"in a boom now ({boom(start, growth)}); {WATCH_FOR_BOOMS}"


def _span_verdict(row: Row, settings: Settings) -> str:
    min_nc = settings.min_nc(row["frequency"])
    return gate_verdict(row["growth"], row["nc"], row["ncp"], row["lgs"], min_nc, settings)


def what_confirms(row: Row, settings: Settings) -> str:
    """For a warning: what must still happen, and the earliest period in which it could."""
    doubt, unit = caveat(settings, row["frequency"]), "year" if row["frequency"] == ANNUAL else "period"
    earliest, aside = period_label(row["confirmable"], row["frequency"]), f" ({doubt})" if doubt else ""
    if settings.sustained:
        return f"needs {counted(row['to_open'], f'more {unit}')} at this pace to be a boom, in {earliest}{aside}"
    needs = []
    if row["reason"] == "unstable":
        needs.append(f"steadier growth ({_shortfall(row['lgs'], settings)})")
    if row["to_open"]:
        more = f"more steady {unit}" if settings.windows == "adaptive" else "more acceleration"
        needs.append(counted(row["to_open"], more))
    if abs(row["growth"]) < settings.min_growth - 1e-12:
        needs.append(f"total growth of {settings.min_growth:.0%} (now {row['growth']:.1%})")
    when = f"could confirm in {earliest} at the earliest" if earliest else "cannot confirm within this window"
    return f"needs {' and '.join(needs) or 'a wider window'}; {when}{aside}"


def too_short(observations: int, settings: Settings) -> str:
    return f"too short to judge: has {counted(observations, 'observation')}, needs {settings.observations_needed}"


def state_why(row: Row, settings: Settings) -> str:
    """`row` also has `steps` (all that were taken), `usable` (those since a break) and `earliest`."""
    if row["state"] == "early_warning":
        return what_confirms(row, settings)
    if row["state"] == "confirmed":
        return _span_verdict(row, settings)
    if row["steps"] < settings.observations_needed:
        return too_short(row["steps"], settings)
    if period_label(row["start"], row["frequency"]):
        return _span_verdict(row, settings)
    if row["usable"] < settings.observations_needed:
        return f"since a missing or unusable value, {too_short(row['usable'], settings)}"
    if settings.sustained:
        return f"a boom takes four years at {settings.pace * 100:g}% a year above the old peak, without a jump"
    if settings.windows == "adaptive":
        return "no recent span is steady, convex growth"
    if row["earliest"] is not None and row["earliest"] > row["period"] - 2:
        resumes = label(row["earliest"] + 2, row["frequency"])
        return f"an episode has just closed; accelerations count again from {resumes}"
    return f"no run of accelerations; {settings.open_run} in a row open a window"


def event_why(row: Row, settings: Settings) -> str:
    if row["kind"] == "retracted":
        what = "confirmation" if row["reason"] == "confirmed" else "warning"
        under = "the new settings" if row["cause"] == "settings" else "the revised data"
        return f"the {what} no longer stands under {under}"
    if row["reason"] in _CLOSURES:
        closures = {"adaptive": _ADAPTIVE_CLOSURES, "sustained": _BOOM_CLOSURES}.get(settings.windows, _CLOSURES)
        return closures[row["reason"]]
    return what_confirms(row, settings) if row["state"] == "early_warning" else _span_verdict(row, settings)
