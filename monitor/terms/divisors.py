"""What series are divided by: a price index, rates of inflation that are chained into one, or a quantity."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from monitor.errors import PathsurgeError
from monitor.method import steps
from monitor.method.settings import Settings
from monitor.series.arrays import Array, run_starts
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, MONTHLY
from monitor.terms import prices
from monitor.terms.definitions import PER_HEAD, Kind
from monitor.terms.places import JOINER

_POPULATION = re.compile(
    r"popula[tcçz]|poblaci|popolaz|bev(ö|oe?)lk|einwohner|inhabitant|habitant|\bresidents\b|\bpop\b|_pop\b|\bpjan\b",
    re.IGNORECASE,
)
# A label that merely mentions the population, as "Income per inhabitant" does, is not that of a count of people.
_RATIO = re.compile(r"\bper\b|\bpor\b|\bpar\b|%|share|density|growth", re.IGNORECASE)


@dataclass(frozen=True)
class Divisor:
    """Some series to divide by, as published."""

    kind: Kind
    panel: Panel
    source: str  # how notes call it: a file's name, or a dataset's
    partners: Mapping[str, str] = field(default_factory=dict)  # by a series' name or pattern, its partner's name
    notes: Sequence[str] = ()  # on how it was read

    @property
    def is_prices(self) -> bool:
        """Whether dividing by it gives real values."""
        return self.kind != "per"

    def checked(self) -> Panel:
        """Return the series, each at one frequency, and rates in years. The wrong kind of prices is refused."""
        coarsest = steps.watched(self.panel.series, Settings()).judged
        panel = self.panel.take(coarsest)
        if self.kind == "per":
            return panel
        years = coarsened(panel, ANNUAL, "mean")
        if self.kind == "deflate" and prices.look_like_rates(years):
            raise PathsurgeError(
                f"{self.source} looks like rates of inflation, not a price index; give it with --inflation instead, "
                "or choose an index in it with --deflate-series"
            )
        if self.kind == "inflation" and prices.look_like_indices(years):
            raise PathsurgeError(
                f"{self.source} looks like a price index, not rates in percent a year; give it with --deflate "
                "instead, or choose the rates in it with --inflation-series"
            )
        return years if self.kind == "inflation" else panel

    def per_words(self, series: Array) -> str:
        """Say what dividing these series by this quantity gives, such as "per head" or "relative to World"."""
        first = self.panel.series[0]
        is_lone = len(set(self.panel.names)) == 1
        if is_lone and not _POPULATION.search(first["label"]) and not _are_all_of(series, first["label"]):
            return f"relative to {first['name']}"
        description = f"{first['label']} {first['key']} {first['context']} {self.source}"
        if _POPULATION.search(description) and not _RATIO.search(first["label"]):
            return PER_HEAD
        return f"relative to {self.source}"


def _are_all_of(series: Array, divisor_label: str) -> bool:
    """Say whether all these series are of the divisor's own place, so that its name would not say what it is."""
    place = divisor_label.partition(JOINER)[0]
    return all(place in label.split(JOINER) for label in series["label"])


def coarsened(panel: Panel, frequency: int, how: str) -> Panel:
    """Reduce series to whole years, halves or quarters, by the `mean`, the `sum` or the `last` value of each.

    For halves and quarters, all the series must be of one frequency, which is not daily.
    """
    if frequency == ANNUAL:
        return steps.to_steps(panel, Settings.of(annual=how)).panel
    if (panel.frequency == frequency).all():
        return panel
    series = panel.series.copy()
    series["frequency"] = frequency
    if not len(panel.values):
        return replace(panel, series=series)
    rows = panel.rows
    periods = panel.months() // (MONTHLY // frequency)
    first = np.flatnonzero(run_starts(rows, periods))
    counts = np.diff(first, append=len(rows))
    sums = np.add.reduceat(panel.values, first)
    values = {"mean": sums / counts, "sum": sums, "last": panel.values[first + counts - 1]}[how]
    whole = counts == panel.frequency[0] // frequency
    return Panel.from_sorted(series, rows[first][whole], periods[first][whole], values[whole])
