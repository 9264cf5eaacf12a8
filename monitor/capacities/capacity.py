"""Capacities, and which series each is meant for. Plain Python, so that `status` starts fast."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from monitor.results.urgency import WARNING_CHANCE
from monitor.series.choosing import selection
from monitor.text import some_of

# How many years ahead a capacity is looked for by default.
LEAD_YEARS = 5


class Step(NamedTuple):
    """A new level that a capacity has from a year on."""

    year: int
    level: float
    former_levels: tuple[float, ...] = ()


class Capacity(NamedTuple):
    """A level that some series should not reach unannounced."""

    series: str  # as the user wrote it: a name, or a pattern with *
    level: float
    lead_years: int = LEAD_YEARS
    chance: float = WARNING_CHANCE
    former_levels: tuple[float, ...] = ()  # in the units that its series had before
    steps: tuple[Step, ...] = ()  # in the order of their years

    @property
    def levels(self) -> list[float]:
        """Its first level, and that of each step."""
        return [self.level, *(step.level for step in self.steps)]

    def in_year(self, year: int) -> "Capacity":
        """Return the capacity with the level that holds in this year, and only the steps that are still to come."""
        taken = [step for step in self.steps if step.year <= year]
        if not taken:
            return self
        return self._replace(
            level=taken[-1].level, former_levels=taken[-1].former_levels, steps=self.steps[len(taken) :]
        )


# By the name that a dataset has or once had. Those under None were given with a call, for every dataset.
Capacities = Mapping[str | None, Sequence[Capacity]]


# Looking for similar names is slow, so it is done only for the first few that fit no series.
_WITH_SUGGESTIONS = 5


class Assigned(NamedTuple):
    """The capacities that fit some series, and the names of the others, each with the rows that it fits."""

    of_series: dict[int, Capacity]  # by row or by id
    misfits: Sequence[tuple[str, list[int]]] = ()
    names: Sequence[str] = ()  # of the series, by row

    def members(self) -> dict[Capacity, list[int]]:
        """Return the series that each capacity has been given to."""
        found = defaultdict(list)
        for series, capacity in self.of_series.items():
            found[capacity].append(series)
        return found

    def faults(self) -> list[str]:
        """Say what is wrong with each capacity that fits no series, or several."""
        return [
            str(selection.not_just_one(name, rows, self.names))
            if rows or position < _WITH_SUGGESTIONS
            else f"no series is called '{name}'"
            for position, (name, rows) in enumerate(self.misfits)
        ]

    def left_out(self) -> list[str]:
        """Say in one note that those capacities are left out, or in none if there is no such capacity."""
        return [f"a capacity is left out: {some_of(self.faults(), 2)}"] if self.misfits else []


def assign(wanted: Sequence[Capacity], known: selection.Names) -> Assigned:
    """Give each capacity to the series that it names, by row."""
    patterns = [capacity for capacity in wanted if "*" in capacity.series]
    named = [capacity for capacity in wanted if "*" not in capacity.series]
    of_series: dict[int, Capacity] = {}
    misfits = []
    # A series' own name outranks a pattern, so it comes later and overwrites.
    for capacity in patterns + named:
        rows = selection.fitting(capacity.series, known)
        if len(rows) == 1 or (rows and "*" in capacity.series):
            of_series.update(dict.fromkeys(rows, capacity))
        else:
            misfits.append((capacity.series, rows))
    return Assigned(of_series, misfits, known.names)
