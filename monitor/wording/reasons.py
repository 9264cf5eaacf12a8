"""The `why` of each verdict, state and event."""

import math
from functools import cache
from typing import Literal

from monitor.method.findings import AnySpan, Event, Status
from monitor.method.settings import Settings
from monitor.method.states import State
from monitor.results.description import ONLY_DIVIDES, RATE_OF_CHANGE
from monitor.results.figures import annual_growth, defined, thousandths
from monitor.series import TIE
from monitor.series.periods import ANNUAL, FREQUENCY_NAMES, NEVER, UNITS, label, period_label
from monitor.text import counted
from monitor.wording import setbacks
from monitor.wording.spans import SpanGrowth

WHY_UNJUDGED: dict[str | None, str] = {
    RATE_OF_CHANGE: "it is a rate of change, and a rise in a rate is no take-off",
    ONLY_DIVIDES: "it is stored only to derive other series from",
}
TOO_SHORT = "too short"


@cache
def caveat(settings: Settings, frequency: int = ANNUAL) -> str | None:
    """Return a caution if the chances of warnings are used outside what they were fitted for."""
    scope = settings.rule.chance_scope
    unfitted = [name for name in settings.differences(Settings()) if name in scope.fixed]
    if not min(scope.values) <= getattr(settings, scope.varied) <= max(scope.values):
        unfitted.append(scope.varied)
    if frequency != ANNUAL:
        unfitted.append("frequency")
    if not unfitted:
        return None
    return f"the probability is a rough guide: it was not fitted for this {', '.join(unfitted)}"


def _falls_short(value: float, threshold: float) -> bool:
    return value < threshold - TIE


def _shown_lgs(lgs: float) -> float:
    return float(thousandths(lgs) / 1000)


def _lgs_shortfall(lgs: float, settings: Settings) -> str:
    shown = _shown_lgs(lgs)
    return f"lgs {shown:.3f} is {settings.gate - shown:.2g} short"


def gate_failures(growth: float, nc: float, ncp: float, lgs: float, min_nc: float, settings: Settings) -> list[str]:
    """Describe each condition of the gate that fails, and by how much."""
    failures = []
    if settings.require_growth and growth <= 0:
        failures.append(f"not growing ({growth:+.1%})")
    if _falls_short(nc, min_nc):
        failures.append(f"too little curvature (nc {nc:.3g} is {min_nc - nc:.2g} short of {min_nc:.4g})")
    if _falls_short(ncp, settings.min_ncp):
        failures.append(f"too few accelerations (ncp {ncp:.2f} is {settings.min_ncp - ncp:.2g} short)")
    if _falls_short(lgs, settings.gate):
        failures.append(f"uneven growth ({_lgs_shortfall(lgs, settings)} of {settings.gate:g})")
    return failures


def gate_verdict(growth: float, nc: float, ncp: float, lgs: float, min_nc: float, settings: Settings) -> str:
    """Say why an episode fails the gate, or by what margin it passes. Of a boom, only `explain` gives the margins."""
    failures = gate_failures(growth, nc, ncp, lgs, min_nc, settings)
    if settings.rule.confirms_booms:
        return "a sustained boom" if failures else "a sustained boom, and also path-explosive"
    if failures:
        return "; ".join(failures)
    return f"convex and steady (lgs {_shown_lgs(lgs):.3f}, needs {settings.gate:g})"


def path_explosive(span: AnySpan, settings: Settings) -> bool | None:
    """Say whether the span passes the paper's gate; None without a span that is long enough to be an episode."""
    if span.start == NEVER or span.to_open:
        return None
    min_nc = settings.min_nc(span.frequency)
    return not gate_failures(span.growth, span.nc, span.ncp, span.lgs, min_nc, settings)


def measured_from(span: AnySpan, settings: Settings) -> int:
    """Return the period from which a span's growth runs: its start or, for a boom, perhaps an old peak."""
    if not settings.rule.confirms_booms or not defined(span.rate):
        return span.start
    # The total growth and the mean rate together say how long ago that is.
    steps = round(math.log1p(span.growth) / span.rate)
    return span.end - steps


def _span_verdict(span: AnySpan, settings: Settings) -> str:
    if settings.rule.confirms_booms:
        periods = (span.start, measured_from(span, settings), span.end)
        start, origin, end = (label(period, span.frequency) for period in periods)
        pace = annual_growth(span.rate, span.frequency) or 0
        return f"a sustained boom, at {SpanGrowth(pace, start, origin, end)}"
    min_nc = settings.min_nc(span.frequency)
    return gate_verdict(span.growth, span.nc, span.ncp, span.lgs, min_nc, settings)


def what_confirms(span: AnySpan, settings: Settings) -> str:
    """Say what must still happen to confirm a warning, and the earliest period in which it could."""
    unit = UNITS[FREQUENCY_NAMES[span.frequency]]
    earliest = period_label(span.confirmable, span.frequency)
    if settings.rule.confirms_booms:
        needs = _needs_for_boom(span, settings, unit, earliest)
    else:
        needs = _needs_for_gate(span, settings, unit, earliest)
    caution = caveat(settings, span.frequency)
    return f"{needs} ({caution})" if caution else needs


def _needs_for_boom(span: AnySpan, settings: Settings, unit: str, earliest: str | None) -> str:
    """Say for how much longer a series must keep its pace to be in a boom."""
    steps = counted(span.to_open, f"more {unit}")
    # A rate that is measured from an old peak is not the one that must hold.
    pace = "this pace" if measured_from(span, settings) == span.start else "its recent pace"
    return f"needs {steps} at {pace} to be a boom, in {earliest}"


def _needs_for_gate(span: AnySpan, settings: Settings, unit: str, earliest: str | None) -> str:
    """Say what a span lacks to be an episode that passes the gate."""
    needs = []
    if span.reason == "unstable":
        needs.append(f"steadier growth ({_lgs_shortfall(span.lgs, settings)})")
    if span.to_open:
        needs.append(counted(span.to_open, f"more {settings.rule.step_to_open(unit)}"))
    if _falls_short(abs(span.growth), settings.min_growth):
        needs.append(f"total growth of {settings.min_growth:.0%} (now {span.growth:.1%})")
    if not needs:
        needs.append("a wider window")
    when = f"could confirm in {earliest} at the earliest" if earliest else "cannot confirm within this window"
    return f"needs {' and '.join(needs)}; {when}"


def too_short(observations: int, settings: Settings) -> str:
    """Say that a series has too few observations to be judged, and how many it needs."""
    return f"too short to judge: has {counted(observations, 'observation')}, needs {settings.observations_needed}"


def not_judged(status: Status, settings: Settings) -> str | None:
    """Return TOO_SHORT if a series is quiet only for want of enough observations in a row."""
    needed = settings.observations_needed
    # A latest value of zero is an answer: there is no growth.
    is_short = status.steps < needed or 0 < status.usable < needed
    return TOO_SHORT if is_short and not status.state.is_live and not lost_ground_told(status, settings) else None


def state_why(span: Status, settings: Settings) -> str:
    """Say why a series is in its present state."""
    if span.state == State.EARLY_WARNING:
        return what_confirms(span, settings)
    if span.state == State.CONFIRMED:
        return _span_verdict(span, settings)
    return _why_quiet(span, settings)


def _why_quiet(status: Status, settings: Settings) -> str:
    """Give the first reason that applies for a series' being quiet."""
    told = lost_ground_told(status, settings)
    if told == "hidden_rise":
        return f"it {setbacks.hidden_rise(status, status.frequency)}; {setbacks.FORGET_OLD_PEAKS}"
    if told == "slump":
        return f"it is {setbacks.open_slump(status)}"
    if status.steps < settings.observations_needed:
        return too_short(status.steps, settings)
    has_span = period_label(status.start, status.frequency) is not None
    if has_span:
        return _span_verdict(status, settings)
    if status.usable == 0:
        return "its latest value is zero or negative, so there is no growth to judge"
    if status.usable < settings.observations_needed:
        return f"since a missing or unusable value, {too_short(status.usable, settings)}"
    return settings.rule.why_quiet(status, settings)


def lost_ground_told(status: Status, settings: Settings) -> Literal["slump", "hidden_rise"] | None:
    """Say what keeps a quiet series from being in a boom, where that is an old peak."""
    if status.state.is_live or not settings.rule.confirms_booms:
        return None
    if status.rise_start != NEVER and status.rise_end == status.period:
        return "hidden_rise"
    return None if status.slump_peak == NEVER else "slump"


def event_why(span: Event, settings: Settings) -> str:
    """Say why an event happened."""
    if span.kind == "retracted":
        retracted = "confirmation" if span.reason == State.CONFIRMED else "warning"
        cause = "the new settings" if span.cause == "settings" else "the revised data"
        return f"the {retracted} no longer stands under {cause}"
    why_closed = {
        "slowed": settings.rule.why_slowed,
        "stopped": settings.rule.why_stopped,
        "max_width": "the window reached its maximum width; growth may well go on",
        "break": "a missing or unusable value broke the series",
    }
    if span.reason is not None and span.reason in why_closed:
        return why_closed[span.reason]
    if span.state == State.EARLY_WARNING:
        return what_confirms(span, settings)
    return _span_verdict(span, settings)
