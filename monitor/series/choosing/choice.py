"""Which series a user wants: by name, without some, without aggregates, and from a least size.

Plain Python, so that `status` starts fast.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from monitor.errors import PathsurgeError
from monitor.series.choosing import countries, selection
from monitor.series.choosing.selection import Names

# The keywords, the options and the config's keys that make up a choice.
NAMES = ("series", "country", "exclude", "aggregates", "min_size")
_Search = Callable[[str, Names], list[int]]


class NoneChosen(PathsurgeError):
    """A choice is sound, but leaves no series."""


@dataclass(frozen=True)
class Choice:
    """A choice among series. The default one takes them all."""

    series: Sequence[str] = ()  # names or patterns; none for all
    exclude: Sequence[str] = ()
    aggregates: bool = True
    min_size: float | None = None  # the least latest value
    country: str | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Choice":
        """Build a choice from those of these keywords that are in NAMES. None counts as left out."""
        aggregates = keywords.get("aggregates")
        if aggregates not in (None, True, False):
            raise PathsurgeError(f"aggregates is '{aggregates}'; give True or False")
        return cls(
            series=texts(keywords.get("series")),
            exclude=texts(keywords.get("exclude")),
            aggregates=aggregates is None or bool(aggregates),
            min_size=_checked_size(keywords.get("min_size")),
            country=keywords.get("country"),
        )

    @property
    def takes_every_name(self) -> bool:
        """Whether no series is left out for its name."""
        return not self.series and not self.exclude and self.aggregates and self.country is None

    def rows(self, known: Names, notes: list[str] | None = None) -> list[int]:
        """Return, in order, the indices of the series that are chosen by their names and places.

        A name to exclude that fits no series is an error. With `notes` it is only noted there, since a series that a
        publisher has dropped must not stop an unattended run.
        """
        exclude = []
        for pattern in self.exclude:
            if notes is None or selection.fitting(pattern, known):
                exclude.append(pattern)
            else:
                notes.append(f"no series is called '{pattern}', so there was none to exclude")
        rows = replace(self, exclude=exclude).fitting(known, selection.matching)
        if rows or not known.names:
            return rows
        if not replace(self, exclude=(), aggregates=True).fitting(known):
            raise NoneChosen(f"no series is of the country '{self.country}'; choose by name with --series")
        raise NoneChosen("every series is excluded, or is an aggregate; leave out fewer")

    def fitting(self, known: Names, find: _Search = selection.fitting) -> list[int]:
        """Return the same indices, but take it for no error if there are none. `find` looks for one name."""
        wanted = {row for pattern in self.series for row in find(pattern, known)}
        excluded = {row for pattern in self.exclude for row in find(pattern, known)}
        rows = [row for row in (sorted(wanted) if self.series else range(len(known.names))) if row not in excluded]
        if self.country is not None:
            code = countries.typed(self.country)
            rows = [row for row in rows if code in known.places[row].countries]
        if not self.aggregates:
            rows = [row for row in rows if not known.places[row].is_total]
        return rows


def none_large_enough(min_size: float) -> PathsurgeError:
    """Build the error for a least size that leaves no series."""
    return NoneChosen(f"no series has a latest value of {min_size:.10g} or more; give a smaller --min-size")


def texts(given: Any) -> tuple[str, ...]:
    """Turn nothing, one name or many, of any type that a label can have, into texts."""
    if given is None:
        return ()
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(str(name) for name in given)
    return (str(given),)


def _checked_size(given: Any) -> float | None:
    if given is None:
        return None
    try:
        size = float(given)
    except (TypeError, ValueError):
        size = math.nan
    if not 0 < size < math.inf:
        raise PathsurgeError(f"--min-size is '{given}'; give a positive number in the data's unit, such as 100000")
    return size
