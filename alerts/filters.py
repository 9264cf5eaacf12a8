"""What a channel asks for, and what a silence keeps from all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Row

from alerts.kinds import default_kinds
from alerts.names import any_fits
from alerts.payloads import AnyData, dataset_names_of, names_of

# From the backtest: see docs/quality.md.
DEFAULT_MIN_PROBABILITY = 0.15
EVERY = ("*",)


@dataclass(frozen=True)
class Filter:
    """The alerts that one channel asks for."""

    datasets: Sequence[str] = EVERY
    series: Sequence[str] = EVERY
    kinds: Sequence[str] = field(default_factory=default_kinds)
    min_probability: float = DEFAULT_MIN_PROBABILITY
    exclude: Sequence[str] = ()
    aggregates: bool = True
    min_size: float | None = None
    # The series of the dataset at hand that `series` and `exclude` find by their labels, or by a word of their names.
    found: frozenset[str] = frozenset()
    found_to_exclude: frozenset[str] = frozenset()
    # `min_size` for those of its series whose unit has changed since; None where it waits, and so keeps nothing out.
    min_size_of: Mapping[str, float | None] = field(default_factory=dict)

    def admits(self, data: AnyData) -> bool:
        """Say whether the channel asks for this alert."""
        return self.admits_kind(data["kind"], data.get("probability")) and self.admits_names(data)

    def admits_kind(self, kind: str, probability: float | None) -> bool:
        """Say whether the channel asks for this kind. An early warning must also be likely enough to confirm."""
        if kind not in self.kinds:
            return False
        if kind == "early_warning":
            return probability is not None and probability >= self.min_probability
        return True

    def admits_names(self, data: AnyData) -> bool:
        """Say whether the channel asks for this dataset and, if the alert is on a series, for that series."""
        if not any_fits(dataset_names_of(data), self.datasets):
            return False
        return "series" not in data or self._admits_series(data)

    def _admits_series(self, data: AnyData) -> bool:
        names = names_of(data)
        if data["series"] not in self.found and not any_fits(names, self.series):
            return False
        if data["series"] in self.found_to_exclude or any_fits(names, self.exclude):
            return False
        if data.get("aggregate") and not self.aggregates:
            return False
        min_size = self.min_size_of.get(data["series"], self.min_size)
        return min_size is None or (data.get("latest_value") or 0) >= min_size


# Each channel's filter, by the channel's name.
Filters = Mapping[str, Filter]


def is_silenced(data: AnyData, silences: Sequence[Row[Any]]) -> bool:
    """Say whether one of these silences covers an alert."""
    names = names_of(data)
    datasets = dataset_names_of(data)
    return any(any_fits(names, [silence.pattern]) and any_fits(datasets, [silence.dataset]) for silence in silences)
