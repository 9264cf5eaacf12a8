"""What a channel asks for, and what a silence keeps from all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Row

from alerts.kinds import BULLETIN, default_kinds
from alerts.names import any_fits
from alerts.payloads import AnyData, dataset_names_of, names_of

# From the backtest: see docs/quality.md.
DEFAULT_MIN_PROBABILITY = 0.15


@dataclass(frozen=True)
class Filter:
    """The alerts that one channel asks for."""

    datasets: Sequence[str] = ("*",)
    kinds: Sequence[str] = field(default_factory=default_kinds)
    min_probability: float = DEFAULT_MIN_PROBABILITY
    series: frozenset[str] | None = None  # the names of those that it has chosen in the dataset at hand; None for all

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
        return self.series is None or "series" not in data or data["series"] in self.series


# Each channel's filter, by the channel's name.
Filters = Mapping[str, Filter]


def is_silenced(data: AnyData, silences: Sequence[Row[Any]]) -> bool:
    """Say whether one of these silences covers an alert. None covers a bulletin."""
    if data["kind"] == BULLETIN:
        return False
    names = names_of(data)
    datasets = dataset_names_of(data)
    return any(any_fits(names, [silence.pattern]) and any_fits(datasets, [silence.dataset]) for silence in silences)
