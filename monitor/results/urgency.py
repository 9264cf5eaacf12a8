"""Which series people should see first."""

from collections.abc import Callable, Sequence
from typing import Any

from monitor.results.rows import StatusRow
from monitor.series.periods import parse

STATES = ("confirmed", "early_warning", "quiet")
LONG_AGO_YEARS = 5
LONG_SHOT = 0.01


def is_long_shot(row: StatusRow) -> bool:
    return bool(row["probability"] is not None and row["probability"] < LONG_SHOT)


def stopped_long_ago(rows: Sequence[StatusRow]) -> Callable[[StatusRow], bool]:
    """Whether a status row's data end years before the newest of these."""

    def year(row: StatusRow) -> int:
        return parse(row["period"]).months[0] // 12

    newest = max((year(row) for row in rows if row["period"]), default=0)
    return lambda row: year(row) < newest - LONG_AGO_YEARS


def urgency(rows: Sequence[StatusRow]) -> Callable[[StatusRow], tuple[Any, ...]]:
    """A sort key for status rows: confirmed, the likeliest warnings, unwatched booms, then those whose data stopped."""
    stopped = stopped_long_ago(rows)

    def key(row: StatusRow) -> tuple[Any, ...]:
        if row["held"]:
            return (-1,)
        if row["state"] == "quiet" and not row["hint"]:
            return (2,)
        return (
            row["stale"] or stopped(row),
            len(STATES) if is_long_shot(row) else STATES.index(row["state"]),
            -(row["probability"] or 0),
            -((row["boom_growth"] if row["hint"] else row["annual_growth"]) or 0),
        )

    return key
