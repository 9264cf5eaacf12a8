"""Which series people should see first."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeVar

from monitor.results.rows import StatusRow
from monitor.series.capacities import WARNING_CHANCE
from monitor.series.periods import parse

# The most urgent comes first.
STATES = ("confirmed", "early_warning", "quiet")
# A series whose data end more than so many years before the newest series' has stopped.
LONG_AGO_YEARS = 5
# A warning with a smaller chance than this is shown as "<1%", and comes after the others.
LONG_SHOT = 0.01

# The groups into which `urgency` sorts the series, in their order.
_HELD, _CURRENT, _STOPPED, _UNREMARKABLE = range(4)

SomeStatus = TypeVar("SomeStatus", bound=StatusRow)


def is_long_shot(row: StatusRow) -> bool:
    """Say whether a series has a warning that will hardly be confirmed."""
    probability = row["probability"]
    return bool(probability is not None and probability < LONG_SHOT)


def is_filling(row: StatusRow) -> bool:
    """Say whether a series has reached its capacity, or is likely to within its lead time."""
    return (row["capacity_chance"] or 0) >= WARNING_CHANCE


def is_taking_off(row: StatusRow) -> bool:
    """Say whether a series is confirmed, has a warning worth heeding, or is in a boom that its rule calls quiet."""
    if row["hint"]:
        return True
    return row["state"] != "quiet" and not is_long_shot(row)


def prospects(row: StatusRow) -> tuple[int, float]:
    """Return a key that sorts series by their state, and then by their chance of a further rise."""
    return STATES.index(row["state"]), -(row["chance_half_again"] or 0)


def first_screen(rows: Sequence[SomeStatus], room: int) -> list[SomeStatus]:
    """Choose the few series to show first, from rows that are in order of their prospects.

    Booms that their rule does not watch for get up to half of the room, and any that the other series leave free.
    """
    candidates = [row for row in rows if is_taking_off(row)]
    candidates.sort(key=stopped_long_ago(rows))
    live = [row for row in candidates if not row["hint"]]
    booms = [row for row in candidates if row["hint"]]

    room_for_booms = max(room // 2, room - len(live))
    booms = booms[:room_for_booms]
    return live[: room - len(booms)] + booms


@cache
def _year_of(period: str | None) -> int:
    first_month = parse(period).months[0]
    return first_month // 12


def stopped_long_ago(rows: Sequence[StatusRow]) -> Callable[[StatusRow], bool]:
    """Return a test of whether a series' data end years before the newest data among these rows."""
    newest_year = max((_year_of(row["period"]) for row in rows if row["period"]), default=0)

    def has_stopped(row: StatusRow) -> bool:
        return _year_of(row["period"]) < newest_year - LONG_AGO_YEARS

    return has_stopped


def urgency(rows: Sequence[StatusRow]) -> Callable[[StatusRow], tuple[Any, ...]]:
    """Return a key that sorts these status rows, the most urgent first.

    Series with held values lead. Then come the confirmed ones, the warnings by their chance, the booms that the rule
    calls quiet, and the long shots; then the same again for series whose data have stopped; and last the quiet ones.
    """
    has_stopped = stopped_long_ago(rows)

    def key(row: StatusRow) -> tuple[Any, ...]:
        if row["held"]:
            return (_HELD,)
        if row["state"] == "quiet" and not row["hint"]:
            return (_UNREMARKABLE,)
        group = _STOPPED if row["stale"] or has_stopped(row) else _CURRENT
        state_rank = len(STATES) if is_long_shot(row) else STATES.index(row["state"])
        probability = row["probability"] or 0
        growth = row["boom_growth"] if row["hint"] else row["annual_growth"]
        return (group, state_rank, -probability, -(growth or 0))

    return key
