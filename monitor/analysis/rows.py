"""The public rows of `status` and `events`, from stored or computed figures. Plain Python, for a fast start."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from monitor.method import phases, wording
from monitor.method.periods import FREQUENCY_NAMES
from monitor.method.settings import Settings
from monitor.method.wording import defined, period_label

Row = dict[str, Any]

_FIGURES = ("annual_growth", "doubling_years", "growth", "nc", "ncp", "lgs", "earliest_confirmation")
# What `confirmed` claims goes by the rule; the paper's gate is a claim of its own.
_CLAIMS = ("windows", "path_explosive")
_PROVISIONAL = ("provisional_period", "provisional_state", "provisional_value", "provisional_months")
STATUS_COLUMNS = (
    *("series", "period", "state", "reason", "start", "end", "probability", *_FIGURES),
    *(
        "observations",
        "frequency",
        "why",
        "dataset",
        "label",
        *_CLAIMS,
        "boom_start",
        "boom_growth",
        "hint",
        "chance_half_again",
        *_PROVISIONAL,
    ),
)
EVENT_COLUMNS = (
    *("id", "series", "period", "kind", "start", "end", "reason", "probability", "cause", "state", *_FIGURES),
    *("concurrent", "concurrent_count", "why", "dataset", "ingest", "recorded_at", "vintage", *_CLAIMS),
)
EPISODE_COLUMNS = (
    *("series", "start", "end", "status", "passed", "growth"),
    *("alpha2", "cp", "mg", "beta1", "gp", "gr", "nc", "ncp", "nct", "ll", "lgs", "lgt"),
    *("score", "class", "type", "implied_root", "implied_root_nc", "why"),
)
PERIOD_COLUMNS = ("period", "start", "end", "earliest_confirmation", "boom_start", "provisional_period")
STATES = ("confirmed", "early_warning", "quiet")
LONG_AGO_YEARS = 5
LONG_SHOT = 0.01


@dataclass
class Table:
    columns: tuple[str, ...]
    rows: list[Row]
    notes: list[str] = field(default_factory=list)


def episode_columns(rules: Iterable[Settings]) -> tuple[str, ...]:
    """The columns that follow the usual ones where some episodes are booms, which `passed` does not judge."""
    return _CLAIMS if any(each.sustained for each in rules) else ()


def _standing(record: Mapping[str, Any], settings: Settings) -> Row:
    frequency = record["frequency"]
    growth = wording.annual_growth(record["rate"], frequency)
    return {
        **{name: period_label(record[name], frequency) for name in ("period", "start", "end")},
        **{name: defined(record[name]) for name in ("probability", "growth", "nc", "ncp", "lgs")},
        "state": record["state"],
        "reason": record["reason"],
        "annual_growth": growth,
        "doubling_years": wording.doubling_years(growth),
        "earliest_confirmation": period_label(record["confirmable"], frequency),
        "windows": settings.windows,
        "path_explosive": wording.path_explosive(record, settings),
    }


def status_row(record: Mapping[str, Any], settings: Settings, dataset: str | None) -> Row:
    start = period_label(record["boom_start"], record["frequency"])
    growth = wording.annual_growth(record["boom_rate"], record["frequency"])
    return _standing(record, settings) | {
        "boom_start": start,
        "boom_growth": growth,
        "hint": wording.boom_hint(start, growth)
        if start and growth is not None and record["state"] == "quiet"
        else None,
        "series": record["name"],
        "observations": record["steps"],
        "frequency": FREQUENCY_NAMES[record["frequency"]],
        "why": wording.state_why(record, settings),
        "dataset": dataset,
        "label": record["label"],
        "chance_half_again": defined(record["chance_half_again"]),
        **_provisional(record),
    }


def _provisional(record: Mapping[str, Any]) -> Row:
    if not record["provisional_months"]:
        return dict.fromkeys(_PROVISIONAL)
    figures = phases.STATES[record["provisional_phase"]], record["provisional_value"], record["provisional_months"]
    return dict(zip(_PROVISIONAL, (str(record["period"] + 1), *figures), strict=True))


def event_row(record: Mapping[str, Any], settings: Settings, dataset: str | None) -> Row:
    count, recorded_at = defined(record.get("concurrent_count")), record.get("recorded_at")
    return _standing(record, settings) | {
        "id": record.get("id"),
        "ingest": record.get("ingest_id"),
        "series": record["name"],
        "kind": record["kind"],
        "cause": record.get("cause"),
        "concurrent": json.loads(record["concurrent"]) if record.get("concurrent") else None,
        "concurrent_count": None if count is None else int(count),
        "why": wording.event_why(record, settings),
        "dataset": dataset,
        "recorded_at": recorded_at and recorded_at[:19] + "Z",
        "vintage": record.get("vintage", "")[:10] or None,
    }


def is_long_shot(row: Row) -> bool:
    return bool(row["probability"] is not None and row["probability"] < LONG_SHOT)


def stopped_long_ago(rows: Sequence[Row]) -> Callable[[Row], bool]:
    """Whether a status row's data end years before the newest of these."""

    def year(row: Row) -> int:
        return int(row["period"][0] + row["period"][1:].partition("-")[0])

    newest = max((year(row) for row in rows if row["period"]), default=0)
    return lambda row: year(row) < newest - LONG_AGO_YEARS


def urgency(rows: Sequence[Row]) -> Callable[[Row], tuple[Any, ...]]:
    """A sort key for status rows: confirmed, the likeliest warnings, unwatched booms, then those whose data stopped."""
    stopped = stopped_long_ago(rows)

    def key(row: Row) -> tuple[Any, ...]:
        if row["state"] == "quiet" and not row["hint"]:
            return (2,)
        return (
            stopped(row),
            len(STATES) if is_long_shot(row) else STATES.index(row["state"]),
            -(row["probability"] or 0),
            -(row["boom_growth" if row["hint"] else "annual_growth"] or 0),
        )

    return key
