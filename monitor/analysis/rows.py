"""The public rows of `status` and `events`, from stored or computed figures. Plain Python, for a fast start."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from monitor.method import wording
from monitor.method.periods import FREQUENCY_NAMES
from monitor.method.settings import Settings
from monitor.method.wording import defined, period_label

Row = dict[str, Any]

_FIGURES = ("annual_growth", "doubling_years", "growth", "nc", "ncp", "lgs", "earliest_confirmation")
STATUS_COLUMNS = (
    *("series", "period", "state", "reason", "start", "end", "probability", *_FIGURES),
    *("observations", "frequency", "why", "dataset", "label"),
)
EVENT_COLUMNS = (
    *("id", "series", "period", "kind", "start", "end", "reason", "probability", "cause", "state", *_FIGURES),
    *("concurrent", "concurrent_count", "why", "dataset", "ingest", "recorded_at", "vintage"),
)
EPISODE_COLUMNS = (
    *("series", "start", "end", "status", "passed", "growth"),
    *("alpha2", "cp", "mg", "beta1", "gp", "gr", "nc", "ncp", "nct", "ll", "lgs", "lgt"),
    *("score", "class", "type", "implied_root", "implied_root_nc", "why"),
)
PERIOD_COLUMNS = ("period", "start", "end", "earliest_confirmation")
STATES = ("confirmed", "early_warning", "quiet")
LONG_AGO_YEARS = 5


@dataclass
class Table:
    columns: tuple[str, ...]
    rows: list[Row]
    notes: list[str] = field(default_factory=list)


def _standing(record: Mapping[str, Any]) -> Row:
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
    }


def status_row(record: Mapping[str, Any], settings: Settings, dataset: str | None) -> Row:
    return _standing(record) | {
        "series": record["name"],
        "observations": record["steps"],
        "frequency": FREQUENCY_NAMES[record["frequency"]],
        "why": wording.state_why(record, settings),
        "dataset": dataset,
        "label": record["label"],
    }


def event_row(record: Mapping[str, Any], settings: Settings, dataset: str | None) -> Row:
    count, recorded_at = defined(record.get("concurrent_count")), record.get("recorded_at")
    return _standing(record) | {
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


def urgency(rows: Sequence[Row]) -> Callable[[Row], tuple[Any, ...]]:
    """A sort key for status rows: confirmed, then the likeliest warnings, then series whose data stopped long ago."""

    def year(row: Row) -> int:
        return int(row["period"][0] + row["period"][1:].partition("-")[0])

    newest = max((year(row) for row in rows if row["period"]), default=0)

    def key(row: Row) -> tuple[Any, ...]:
        if row["state"] == "quiet":
            return (2,)
        return (
            year(row) < newest - LONG_AGO_YEARS,
            STATES.index(row["state"]),
            -(row["probability"] or 0),
            -(row["annual_growth"] or 0),
        )

    return key
