"""Which series a user wants: by name, without some, without aggregates, and from a least size.

Plain Python, so that `status` starts fast.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from monitor.errors import PathsurgeError
from monitor.series.choosing import countries, selection
from monitor.series.choosing.aggregates import is_aggregate

# The keywords, the options and the config's keys that make up a choice.
NAMES = ("series", "country", "exclude", "aggregates", "min_size")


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

    def rows(self, names: Sequence[str], labels: Sequence[str], notes: list[str] | None = None) -> list[int]:
        """Return, in order, the indices of the series that are chosen by their names and labels.

        A name to exclude that fits no series is an error. With `notes` it is only noted there, since a series that a
        publisher has dropped must not stop an unattended run.
        """
        rows = selection.select(self.series, names, labels) if self.series else range(len(names))
        if self.country is not None:
            of_country = _of_country(self.country, labels)
            rows = [row for row in rows if row in of_country]
            if names and not rows:
                raise PathsurgeError(f"no series is of the country '{self.country}'; choose by name with --series")
        excluded = set()
        for pattern in self.exclude:
            if notes is None or selection.fitting(pattern, names, labels):
                excluded.update(selection.matching(pattern, names, labels))
            else:
                notes.append(f"no series is called '{pattern}', so there was none to exclude")

        kept = [row for row in rows if row not in excluded]
        if not self.aggregates:
            kept = [row for row in kept if not is_aggregate(labels[row])]
        if names and not kept:
            raise PathsurgeError("every series is excluded, or is an aggregate; leave out fewer")
        return kept


def _of_country(typed: str, labels: Sequence[str]) -> set[int]:
    """Return the indices of the series whose label names this country, or begins with one of its codes."""
    code = countries.typed(typed)
    return {row for row, label in enumerate(labels) if code in countries.in_label(label)}


def none_large_enough(min_size: float) -> PathsurgeError:
    """Build the error for a least size that leaves no series."""
    return PathsurgeError(f"no series has a latest value of {min_size:.10g} or more; give a smaller --min-size")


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
