"""The `why` of each verdict, state and event."""

import math
from functools import cache

from monitor.method.findings import AnySpan, Event, Status
from monitor.method.settings import Settings
from monitor.series import TIE
from monitor.series.periods import ANNUAL, NEVER, period_label
from monitor.text import counted
from monitor.wording import setbacks
from monitor.wording.figures import defined, thousandths


@cache
def caveat(settings: Settings, frequency: int = ANNUAL) -> str | None:
    """Say so when the chances of warnings are used outside what they were fitted for."""
    scope = settings.rule.chance_scope
    outside = [name for name in settings.differences(Settings()) if name in scope.fixed]
    if not min(scope.values) <= getattr(settings, scope.varied) <= max(scope.values):
        outside.append(scope.varied)
    if frequency != ANNUAL:
        outside.append("frequency")
    if not outside:
        return None
    return f"the probability is a rough guide: it was not fitted for this {', '.join(outside)}"


def _short(value: float, threshold: float) -> bool:
    return value < threshold - TIE


def _shortfall(lgs: float, settings: Settings) -> str:
    shown = thousandths(lgs) / 1000
    return f"lgs {shown:.3f} is {settings.gate - shown:.2g} short"


def gate_failures(growth: float, nc: float, ncp: float, lgs: float, min_nc: float, settings: Settings) -> list[str]:
    """Each gate condition that fails, and by how much."""
    failures = []
    if settings.require_growth and growth <= 0:
        failures.append(f"not growing ({growth:+.1%})")
    if _short(nc, min_nc):
        failures.append(f"too little curvature (nc {nc:.3g} is {min_nc - nc:.2g} short of {min_nc:.4g})")
    if _short(ncp, settings.min_ncp):
        failures.append(f"too few accelerations (ncp {ncp:.2f} is {settings.min_ncp - ncp:.2g} short)")
    if _short(lgs, settings.gate):
        failures.append(f"uneven growth ({_shortfall(lgs, settings)} of {settings.gate:g})")
    return failures


def gate_verdict(growth: float, nc: float, ncp: float, lgs: float, min_nc: float, settings: Settings) -> str:
    """Why an episode fails the gate, or the margin by which it passes. A boom is one whichever it does."""
    failures = "; ".join(gate_failures(growth, nc, ncp, lgs, min_nc, settings))
    verdict = failures or f"convex and steady (lgs {thousandths(lgs) / 1000:.3f}, needs {settings.gate:g})"
    if not settings.rule.confirms_booms:
        return verdict
    return f"a sustained boom, {'but not' if failures else 'and also'} path-explosive: {verdict}"


def path_explosive(span: AnySpan, settings: Settings) -> bool | None:
    """Whether the span passes the paper's gate; None without a span that is long enough to be an episode."""
    if span.start == NEVER or span.to_open:
        return None
    min_nc = settings.min_nc(span.frequency)
    return not gate_failures(span.growth, span.nc, span.ncp, span.lgs, min_nc, settings)


def measured_from(span: AnySpan, settings: Settings) -> int:
    """The period from which a span's growth runs. Its total and its mean rate together say how long ago that is."""
    if not settings.rule.confirms_booms or not defined(span.rate):
        return span.start
    return span.end - round(math.log1p(span.growth) / span.rate)


def _span_verdict(span: AnySpan, settings: Settings) -> str:
    min_nc = settings.min_nc(span.frequency)
    return gate_verdict(span.growth, span.nc, span.ncp, span.lgs, min_nc, settings)


def what_confirms(span: AnySpan, settings: Settings) -> str:
    """For a warning: what must still happen, and the earliest period in which it could."""
    doubt, unit = caveat(settings, span.frequency), "year" if span.frequency == ANNUAL else "period"
    earliest, aside = period_label(span.confirmable, span.frequency), f" ({doubt})" if doubt else ""
    if settings.rule.confirms_booms:
        # A rate that is measured from an old peak is not the one that must hold.
        pace = "this pace" if measured_from(span, settings) == span.start else "its recent pace"
        return f"needs {counted(span.to_open, f'more {unit}')} at {pace} to be a boom, in {earliest}{aside}"
    needs = []
    if span.reason == "unstable":
        needs.append(f"steadier growth ({_shortfall(span.lgs, settings)})")
    if span.to_open:
        needs.append(counted(span.to_open, f"more {settings.rule.step_to_open(unit)}"))
    if _short(abs(span.growth), settings.min_growth):
        needs.append(f"total growth of {settings.min_growth:.0%} (now {span.growth:.1%})")
    when = f"could confirm in {earliest} at the earliest" if earliest else "cannot confirm within this window"
    return f"needs {' and '.join(needs) or 'a wider window'}; {when}{aside}"


def too_short(observations: int, settings: Settings) -> str:
    return f"too short to judge: has {counted(observations, 'observation')}, needs {settings.observations_needed}"


def state_why(span: Status, settings: Settings) -> str:
    if span.state == "early_warning":
        return what_confirms(span, settings)
    if span.state == "confirmed":
        return _span_verdict(span, settings)
    if settings.rule.confirms_booms and (lost_ground := _lost_ground(span)):
        return lost_ground
    if span.steps < settings.observations_needed:
        return too_short(span.steps, settings)
    if period_label(span.start, span.frequency):
        return _span_verdict(span, settings)
    if span.usable < settings.observations_needed:
        return f"since a missing or unusable value, {too_short(span.usable, settings)}"
    return settings.rule.why_quiet(span, settings)


def _lost_ground(span: Status) -> str | None:
    """Say why a series is in no boom, where the reason is an old peak."""
    if span.rise_start != NEVER and span.rise_end == span.period:
        return f"it {setbacks.hidden_rise(span, span.frequency)}; {setbacks.FORGET_OLD_PEAKS}"
    slump = setbacks.open_slump(span)
    return slump and f"it is {slump}"


def event_why(span: Event, settings: Settings) -> str:
    if span.kind == "retracted":
        what = "confirmation" if span.reason == "confirmed" else "warning"
        under = "the new settings" if span.cause == "settings" else "the revised data"
        return f"the {what} no longer stands under {under}"
    closures = {
        "slowed": settings.rule.why_slowed,
        "stopped": settings.rule.why_stopped,
        "max_width": "the window reached its maximum width; growth may well go on",
        "break": "a missing or unusable value broke the series",
    }
    if span.reason is not None and span.reason in closures:
        return closures[span.reason]
    return what_confirms(span, settings) if span.state == "early_warning" else _span_verdict(span, settings)
