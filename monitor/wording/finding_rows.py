"""Findings as public rows, each with its `why`."""

import json
from typing import NamedTuple

from monitor.method import phases
from monitor.method.findings import AnySpan, Event, Status
from monitor.method.settings import Settings
from monitor.results.rows import EventRow, SpanRow, StatusRow
from monitor.series.periods import FREQUENCY_NAMES, period_label
from monitor.wording import reasons, sentences, setbacks
from monitor.wording.figures import annual_growth, defined, doubling_years


class LogEntry(NamedTuple):
    """What the store records with an event."""

    id: int | None = None
    ingest: int | None = None
    concurrent: str | None = None  # names, as JSON
    concurrent_count: float | None = None
    recorded_at: str | None = None
    vintage: str | None = None


UNLOGGED = LogEntry()


def _span_row(span: AnySpan, name: str, why: str, settings: Settings, dataset: str | None) -> SpanRow:
    growth = annual_growth(span.rate, span.frequency)
    return {
        "series": name,
        "dataset": dataset,
        "period": period_label(span.period, span.frequency),
        "state": span.state,
        "reason": span.reason,
        "start": period_label(span.start, span.frequency),
        "end": period_label(span.end, span.frequency),
        "probability": defined(span.probability),
        "annual_growth": growth,
        "doubling_years": doubling_years(growth),
        "growth": defined(span.growth),
        "nc": defined(span.nc),
        "ncp": defined(span.ncp),
        "lgs": defined(span.lgs),
        "earliest_confirmation": period_label(span.confirmable, span.frequency),
        "why": why,
        "windows": settings.windows,
        "path_explosive": reasons.path_explosive(span, settings),
        "measured_from": period_label(reasons.measured_from(span, settings), span.frequency),
    }


def status_row(standing: Status, name: str, label: str, settings: Settings, dataset: str | None) -> StatusRow:
    start = period_label(standing.boom_start, standing.frequency)
    origin = period_label(standing.boom_origin_period, standing.frequency) if start else None
    growth = annual_growth(standing.boom_rate, standing.frequency)
    unwatched = growth is not None and standing.state == "quiet"
    unfinished = standing.provisional_months > 0
    return {
        **_span_row(standing, name, reasons.state_why(standing, settings), settings, dataset),
        "observations": standing.steps,
        "frequency": FREQUENCY_NAMES[standing.frequency],
        "label": label,
        "boom_start": start,
        "boom_growth": growth,
        "hint": sentences.boom_hint(start, origin, growth) if unwatched else None,
        "chance_half_again": defined(standing.chance_half_again),
        "provisional_period": str(standing.provisional_period) if unfinished else None,
        "provisional_state": phases.STATES[standing.provisional_phase] if unfinished else None,
        "provisional_value": standing.provisional_value if unfinished else None,
        "provisional_months": standing.provisional_months or None,
        "stale": False,
        "held": None,
        "boom_measured_from": origin,
        "slump_peak": period_label(standing.slump_peak, standing.frequency),
        "share_of_peak": defined(standing.share_of_peak),
        "slump": setbacks.open_slump(standing),
        "hidden_rise": setbacks.hidden_rise(standing, standing.frequency),
        "provisional_chance": defined(standing.provisional_chance),
        "provisional_low": defined(standing.provisional_low),
        "provisional_high": defined(standing.provisional_high),
    }


def event_row(event: Event, name: str, settings: Settings, dataset: str | None, entry: LogEntry = UNLOGGED) -> EventRow:
    count = defined(entry.concurrent_count)
    return {
        **_span_row(event, name, reasons.event_why(event, settings), settings, dataset),
        "id": entry.id,
        "kind": event.kind,
        "cause": event.cause,
        "concurrent": json.loads(entry.concurrent) if entry.concurrent else None,
        "concurrent_count": None if count is None else int(count),
        "ingest": entry.ingest,
        "recorded_at": entry.recorded_at and entry.recorded_at[:19] + "Z",
        "vintage": entry.vintage and entry.vintage[:10],
    }
