"""Some series as every output shows them: in one order, and with one count of each kind."""

from collections import Counter
from collections.abc import Iterable
from enum import IntEnum, auto
from functools import cache, cached_property
from typing import Generic, NamedTuple

from alerts.ordering import Claim, fair_order
from monitor.method.states import Momentum, State
from monitor.results.description import ONLY_DIVIDES, RATE_OF_CHANGE
from monitor.results.rows import SomeStatus, StatusRow
from monitor.results.urgency import (
    has_cooled_unconfirmed,
    is_filling,
    is_full,
    is_growing,
    is_growing_quiet_boom,
    is_noteworthy,
    may_be_taking_off,
)
from monitor.series.periods import parse

# A series whose data end more than so many years before the newest series' has stopped.
LONG_AGO_YEARS = 5
# Annual figures often come out a year or two late. Data that are further behind than that never lead a list.
LATE_YEARS = 2
# So many series get a chart on a first screen.
CARDS = 6


class _Group(IntEnum):
    """The groups into which the series are sorted, in their order."""

    HELD = auto()
    CURRENT = auto()
    OLD = auto()
    STOPPED = auto()
    UNREMARKABLE = auto()
    NOT_JUDGED = auto()


class _Tier(IntEnum):
    """The order within a group."""

    WITH_CAPACITY = auto()
    TAKING_OFF = auto()
    WARNING = auto()
    QUIET_BOOM = auto()
    STALLED = auto()
    FALLING = auto()
    COOLED = auto()  # a warning or a quiet boom that is not growing
    LONG_SHOT = auto()
    OTHER = auto()


_TIER_OF_MOMENTUM = {
    Momentum.GROWING: _Tier.TAKING_OFF,
    Momentum.STALLED: _Tier.STALLED,
    Momentum.FALLING: _Tier.FALLING,
}


class Counts(NamedTuple):
    """How many series there are of each kind. One that has stopped is counted as that, and as nothing else."""

    total: int
    of_state: Counter[State]
    of_momentum: Counter[Momentum]  # of the confirmed ones; those that are growing are taking off
    warned: int  # the early warnings that are growing
    cooled: int  # the early warnings, and the quiet series in a boom, that are not
    stopped: int
    not_judged: int  # which are counted in no state
    rates: int  # of those
    divisors: int  # of those too; the others are too short
    booming: int  # the quiet ones that are in a boom, and growing
    full: int
    filling: int  # and not yet full
    held: int


class Board(Generic[SomeStatus]):
    """Status rows, the most urgent first. Where two rank alike, the earlier one comes first."""

    def __init__(self, rows: Iterable[SomeStatus], newest_year: int | None = None) -> None:
        self._given = list(rows)
        if newest_year is None:
            judged = (row for row in self._given if row["not_judged"] != ONLY_DIVIDES)
            newest_year = max(map(_latest_year, judged), default=0)
        self._newest_year = newest_year

    def narrowed(self, rows: Iterable[SomeStatus]) -> "Board[SomeStatus]":
        """Return the board of some of these series, on which the same ones have stopped."""
        return Board(rows, self._newest_year)

    def has_stopped(self, row: StatusRow) -> bool:
        """Say whether a series' state is no longer today's: it is stale, or its data ended long before the others'."""
        if row["held"] or not row["period"] or row["not_judged"] == ONLY_DIVIDES:
            return False
        return row["stale"] or _year_of(row["period"]) < self._newest_year - LONG_AGO_YEARS

    @cached_property
    def rows(self) -> list[SomeStatus]:
        """All the series, in order. Where several datasets have booms, they take turns, the most up to date first."""
        newest_of_dataset: dict[str | None, int] = {}
        for row in self._given:
            newest_of_dataset[row["dataset"]] = max(newest_of_dataset.get(row["dataset"], 0), _latest_year(row))
        claims = [self._claim(row, self._newest_year - newest_of_dataset[row["dataset"]]) for row in self._given]
        return [self._given[position] for position in fair_order(claims)]

    def _claim(self, row: StatusRow, age: int) -> Claim:
        """Weigh a series: a capacity by how full it is, a warning by its chance, and a boom by outlook and size."""
        tier = _tier(row)
        group = self._group(row, tier)
        if group in (_Group.HELD, _Group.UNREMARKABLE, _Group.NOT_JUDGED):
            return Claim((group, row["aggregate"]))
        sort = (group, row["aggregate"], tier)
        if tier == _Tier.WITH_CAPACITY:
            return Claim(sort, strength=_fullness(row))
        if tier in (_Tier.WARNING, _Tier.LONG_SHOT):
            return Claim(sort, row["dataset"], row["probability"] or 0, age=age)
        return Claim(sort, row["dataset"], row["chance_half_again"] or 0, row["value"] or 0, age)

    def _group(self, row: StatusRow, tier: _Tier) -> _Group:
        if row["held"]:
            return _Group.HELD
        if row["not_judged"] and tier != _Tier.WITH_CAPACITY:
            return _Group.NOT_JUDGED
        if tier == _Tier.OTHER:
            return _Group.UNREMARKABLE
        if self.has_stopped(row):
            return _Group.STOPPED
        return _Group.OLD if self._is_old(row) else _Group.CURRENT

    def _is_old(self, row: StatusRow) -> bool:
        return _latest_year(row) < self._newest_year - LATE_YEARS

    @cached_property
    def current(self) -> list[SomeStatus]:
        """The series that have not stopped, in order."""
        return [row for row in self.rows if not self.has_stopped(row)]

    @property
    def timely(self) -> list[SomeStatus]:
        """The series whose growth is known, and whose data are not years behind the others', in order."""
        return [row for row in self.current if row["momentum"] and not self._is_old(row)]

    @cached_property
    def filling(self) -> list[SomeStatus]:
        """The series that are full or likely to be, the fullest first."""
        return sorted(filter(is_filling, self.current), key=lambda row: (row["aggregate"], -_fullness(row)))

    @cached_property
    def counts(self) -> Counts:
        """How many there are of each kind."""
        full = sum(1 for row in self.filling if is_full(row))
        confirmed = [row for row in self.current if row["state"] == State.CONFIRMED]
        return Counts(
            total=len(self.rows),
            of_state=Counter(row["state"] for row in self.current if not row["not_judged"]),
            of_momentum=Counter(row["momentum"] or Momentum.GROWING for row in confirmed),
            warned=sum(map(may_be_taking_off, self.current)),
            cooled=sum(map(has_cooled_unconfirmed, self.current)),
            stopped=len(self._given) - len(self.current),
            not_judged=sum(1 for row in self.current if row["not_judged"]),
            rates=sum(1 for row in self.current if row["not_judged"] == RATE_OF_CHANGE),
            divisors=sum(1 for row in self.current if row["not_judged"] == ONLY_DIVIDES),
            booming=sum(map(is_growing_quiet_boom, self.current)),
            full=full,
            filling=len(self.filling) - full,
            held=sum(1 for row in self.current if row["held"]),
        )

    def first(self, rows: list[SomeStatus], count: int) -> list[SomeStatus]:
        """Cut a list of these series to so many, in its own order, but keep the first of each up-to-date dataset."""
        leaders = {row["dataset"]: row for row in reversed(rows) if not row["aggregate"] and not self._is_old(row)}
        leading = set(map(id, leaders.values()))
        by_claim = sorted(rows, key=lambda row: id(row) not in leading)
        kept = set(map(id, by_claim[:count]))
        return [row for row in rows if id(row) in kept]

    @cached_property
    def cards(self) -> list[SomeStatus]:
        """The few series to chart. Growing booms that their rule calls quiet have a right to half of the room.

        A total of other places is charted only if nothing else needs attention.
        """
        worthy = [row for row in self.current if is_noteworthy(row) or is_filling(row)]
        worthy = [row for row in worthy if not row["aggregate"]] or worthy
        quiet_booms = [row for row in worthy if _tier(row) == _Tier.QUIET_BOOM and not self._is_old(row)]
        kept = set(map(id, self.first(quiet_booms, CARDS // 2)))
        others = [row for row in worthy if id(row) not in kept]
        kept |= set(map(id, self.first(others, CARDS - len(kept))))
        return [row for row in worthy if id(row) in kept]


def _tier(row: StatusRow) -> _Tier:
    """Say what kind of claim a series has on a reader's attention."""
    if row["capacity"]:
        return _Tier.WITH_CAPACITY
    if row["state"] == State.CONFIRMED:
        return _TIER_OF_MOMENTUM[row["momentum"] or Momentum.GROWING]
    if not is_noteworthy(row):
        return _Tier.LONG_SHOT if row["state"].is_live else _Tier.OTHER
    if not is_growing(row):
        return _Tier.COOLED
    return _Tier.WARNING if row["state"].is_live else _Tier.QUIET_BOOM


def _fullness(row: StatusRow) -> float:
    return row["share_of_capacity"] or 0


def _latest_year(row: StatusRow) -> int:
    return _year_of(row["period"]) if row["period"] else 0


@cache
def _year_of(period: str) -> int:
    first_month = parse(period).months[0]
    return first_month // 12
