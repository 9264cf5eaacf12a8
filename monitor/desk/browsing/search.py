"""A choice among the series, as an address spells it: words to look for, filters, an order and a page."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from alerts.names import folded
from monitor.desk.browsing.index import Listed
from monitor.errors import PathsurgeError
from monitor.results.urgency import is_filling
from monitor.series.choosing import countries
from monitor.web.site import Visit
from monitor.wording.sentences import growth_now

# More pages than any store has, and few enough rows to skip for any database.
_LAST_PAGE = 1_000_000
Item = TypeVar("Item")


class Showing(NamedTuple):
    """One of the kinds of series that a reader can ask for."""

    words: str
    admits: Callable[[Listed], object]


SHOWINGS = {
    "confirmed": Showing("Confirmed", lambda row: row["state"] == "confirmed"),
    "early_warning": Showing("Early warning", lambda row: row["state"] == "early_warning"),
    "quiet": Showing("Quiet", lambda row: row["state"] == "quiet"),
    "boom": Showing("Quiet, but in a boom", lambda row: row["hint"]),
    "filling": Showing("Full, or likely to be", is_filling),
    "slump": Showing("In a slump", lambda row: row["slump"]),
    "held": Showing("With data held back", lambda row: row["held"]),
    "stale": Showing("Stale", lambda row: row["stale"]),
}

# What each column of the table is sorted by. A series for which that is None comes last, whichever way the rest go.
_SORT_KEYS: dict[str, Callable[[Listed], Any]] = {
    "name": lambda row: folded(row["series"]),
    "value": lambda row: row["value"],
    "period": lambda row: row["period"],
    "growth": lambda row: getattr(growth_now(row), "pace", None),
    "since": lambda row: getattr(growth_now(row), "since", None),
    "chance": lambda row: row["probability"],
    "rise": lambda row: row["chance_half_again"],
    "capacity": lambda row: row["capacity"],
    "full": lambda row: row["capacity_year"],
}
# The order of urgency, in which the series come anyway.
USUAL_SORT = "state"


@dataclass(frozen=True)
class Search:
    """Which series are wanted, and in which order. Each field has the name of its part of the address."""

    q: str = ""
    dataset: str = ""
    state: str = ""
    country: str = ""
    aggregates: str = ""  # "no" leaves them out
    stopped: str = ""  # "no" leaves them out, and "only" leaves out the others
    sort: str = ""  # a column, after a minus sign if the largest come first

    @classmethod
    def of(cls, arguments: Mapping[str, str]) -> "Search":
        """Read a search from an address's query, and refuse a filter or an order that there is not."""
        search = cls(**{name: arguments.get(name, "").strip() for name in cls.__dataclass_fields__})
        require_among("state", search.state, SHOWINGS)
        require_among("sort", search.sort.removeprefix("-"), [USUAL_SORT, *_SORT_KEYS])
        require_among("aggregates", search.aggregates, ["yes", "no"])
        require_among("stopped", search.stopped, ["no", "only"])
        return search

    @property
    def arguments(self) -> dict[str, str]:
        """The query of an address that asks for the same."""
        return {name: value for name, value in vars(self).items() if value}

    def among(self, rows: list[Listed], visit: Visit) -> list[Listed]:
        """Return the wanted ones among these rows. They keep their order, unless another is asked for."""
        for word in folded(self.q).split():
            rows = [row for row in rows if word in row["searchable"]]
        if self.dataset:
            name = visit.dataset(self.dataset).dataset.name
            rows = [row for row in rows if row["dataset"] == name]
        if self.state:
            rows = list(filter(SHOWINGS[self.state].admits, rows))
        if self.country:
            ids = visit.index.ids_by_country.get(countries.typed(self.country), set())
            rows = [row for row in rows if row["id"] in ids]
        if self.aggregates == "no":
            rows = [row for row in rows if row["id"] not in visit.index.aggregate_ids]
        if self.stopped:
            rows = [row for row in rows if visit.index.board.has_stopped(row) == (self.stopped == "only")]
        return self._sorted(rows)

    def _sorted(self, rows: list[Listed]) -> list[Listed]:
        descending = self.sort.startswith("-")
        key = _SORT_KEYS.get(self.sort.removeprefix("-"))
        if key is None:
            return rows[::-1] if descending else rows
        with_value = [row for row in rows if key(row) is not None]
        return sorted(with_value, key=key, reverse=descending) + [row for row in rows if key(row) is None]


def require_among(name: str, value: str, known: Mapping[str, Any] | Sequence[str]) -> None:
    """Refuse a part of an address that is given, and is none of the known words."""
    if value and value not in known:
        raise PathsurgeError(f"there is no {name} '{value}'; choose from {', '.join(known)}")


def whole_number(arguments: Mapping[str, str], name: str, usual: int, most: int) -> int:
    """Read a positive whole number from an address's query."""
    text = arguments.get(name) or str(usual)
    is_number = text.isascii() and text.isdecimal() and len(text) <= len(str(most))
    if not is_number or not 1 <= int(text) <= most:
        raise PathsurgeError(f"{name} is '{text}'; give a whole number from 1 to {most:,}")
    return int(text)


def page_number(arguments: Mapping[str, str]) -> int:
    """Read which page an address asks for, from 1."""
    return whole_number(arguments, "page", 1, _LAST_PAGE)


@dataclass
class Page(Generic[Item]):
    """One stretch of a long list."""

    items: Sequence[Item]
    number: int  # from 1
    size: int
    total: int  # of the items on all the pages

    @classmethod
    def of(cls, items: Sequence[Item], number: int, size: int) -> "Page[Item]":
        """Cut one page out of a whole list."""
        return cls(items[(number - 1) * size : number * size], number, size, len(items))

    @property
    def last(self) -> int:
        """The number of the last page."""
        return max(math.ceil(self.total / self.size), 1)
