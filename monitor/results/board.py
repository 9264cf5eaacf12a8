"""Some series as every output shows them: in one order, and with one count of each kind."""

from collections import Counter
from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from monitor.method.states import State
from monitor.results.description import RATE_OF_CHANGE
from monitor.results.rows import StatusRow
from monitor.results.urgency import is_filling, is_long_shot, is_quiet_boom, is_taking_off
from monitor.series.periods import parse

# A series whose data end more than so many years before the newest series' has stopped.
LONG_AGO_YEARS = 5
# So many series get a chart on a first screen.
CARDS = 6

# The groups into which the series are sorted, in their order.
_HELD, _CURRENT, _STOPPED, _UNREMARKABLE, _NOT_JUDGED = range(5)

SomeStatus = TypeVar("SomeStatus", bound=StatusRow)


class Counts(NamedTuple):
    """How many series there are of each kind. One that has stopped is counted as that, and as nothing else."""

    total: int
    of_state: Counter[State]
    stopped: int
    not_judged: int  # which are counted in no state
    rates: int  # of those; the others are too short
    booming: int  # of the quiet ones
    full: int
    filling: int  # and not yet full
    held: int


class Board(Generic[SomeStatus]):
    """Status rows, the most urgent first. Where two rank alike, the earlier one comes first."""

    def __init__(self, rows: Iterable[SomeStatus], newest_year: int | None = None) -> None:
        self._given = list(rows)
        if newest_year is None:
            newest_year = max((_year_of(row["period"]) for row in self._given if row["period"]), default=0)
        self._newest_year = newest_year

    def narrowed(self, rows: Iterable[SomeStatus]) -> "Board[SomeStatus]":
        """Return the board of some of these series, on which the same ones have stopped."""
        return Board(rows, self._newest_year)

    def has_stopped(self, row: StatusRow) -> bool:
        """Say whether a series' state is no longer today's: it is stale, or its data ended long before the others'."""
        if row["held"] or not row["period"]:
            return False
        return row["stale"] or _year_of(row["period"]) < self._newest_year - LONG_AGO_YEARS

    def rank(self, row: StatusRow) -> tuple[Any, ...]:
        """Return the key by which a row is sorted.

        Series with held values lead. Then come the confirmed ones, the warnings by their chance, the booms that the
        rule calls quiet, and the long shots; then the same again for those that have stopped; then the quiet ones; and
        last those that are not judged. Within each of these five groups, the totals of other places come last.
        """
        if row["held"]:
            return (_HELD, row["aggregate"])
        if row["not_judged"]:
            return (_NOT_JUDGED, row["aggregate"])
        if not row["state"].is_live and not is_quiet_boom(row):
            return (_UNREMARKABLE, row["aggregate"])
        group = _STOPPED if self.has_stopped(row) else _CURRENT
        state_rank = len(State) if is_long_shot(row) else row["state"].rank
        growth = row["boom_growth"] if is_quiet_boom(row) else row["annual_growth"]
        return (group, row["aggregate"], state_rank, -(row["probability"] or 0), -(growth or 0))

    @cached_property
    def rows(self) -> list[SomeStatus]:
        """All the series, in order."""
        return sorted(self._given, key=self.rank)

    @cached_property
    def current(self) -> list[SomeStatus]:
        """The series that have not stopped, in order."""
        return [row for row in self.rows if not self.has_stopped(row)]

    @cached_property
    def filling(self) -> list[SomeStatus]:
        """The series that are full or likely to be, the soonest first."""
        return sorted(filter(is_filling, self.current), key=lambda row: (row["aggregate"], row["capacity_year"] or 0))

    @cached_property
    def counts(self) -> Counts:
        """How many there are of each kind."""
        full = sum(1 for row in self.filling if row["capacity_chance"] == 1)
        return Counts(
            total=len(self.rows),
            of_state=Counter(row["state"] for row in self.current if not row["not_judged"]),
            stopped=len(self.rows) - len(self.current),
            not_judged=sum(1 for row in self.current if row["not_judged"]),
            rates=sum(1 for row in self.current if row["not_judged"] == RATE_OF_CHANGE),
            booming=sum(1 for row in self.current if is_quiet_boom(row)),
            full=full,
            filling=len(self.filling) - full,
            held=sum(1 for row in self.current if row["held"]),
        )

    @cached_property
    def cards(self) -> list[SomeStatus]:
        """The few series to chart. Booms that their rule calls quiet get half of the room, or all that is free.

        A total of other places is charted only if nothing else is taking off.
        """
        taking_off = list(filter(is_taking_off, self.current))
        taking_off = [row for row in taking_off if not row["aggregate"]] or taking_off
        live = [row for row in taking_off if not is_quiet_boom(row)]
        booms = [row for row in taking_off if is_quiet_boom(row)][: max(CARDS // 2, CARDS - len(live))]
        return live[: CARDS - len(booms)] + booms


@cache
def _year_of(period: str) -> int:
    first_month = parse(period).months[0]
    return first_month // 12
