"""What a channel asks for, and what a silence keeps from all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from sqlalchemy import Row

from alerts.kinds import default_kinds
from alerts.payloads import AnyData, dataset_names_of, names_of

# From the backtest: see docs/quality.md.
DEFAULT_MIN_PROBABILITY = 0.15


@dataclass(frozen=True)
class Filter:
    """The alerts that one channel asks for."""

    datasets: Sequence[str] = ("*",)
    series: Sequence[str] = ("*",)
    kinds: Sequence[str] = field(default_factory=default_kinds)
    min_probability: float = DEFAULT_MIN_PROBABILITY
    exclude: Sequence[str] = ()
    aggregates: bool = True
    min_size: float | None = None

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
        if not _match(dataset_names_of(data), self.datasets):
            return False
        return "series" not in data or self._admits_series(data)

    def _admits_series(self, data: AnyData) -> bool:
        names = names_of(data)
        if not _match(names, self.series) or _match(names, self.exclude):
            return False
        if data.get("aggregate") and not self.aggregates:
            return False
        return self.min_size is None or (data.get("latest_value") or 0) >= self.min_size


# Each channel's filter, by the channel's name.
Filters = Mapping[str, Filter]


def is_silenced(data: AnyData, silences: Sequence[Row[Any]]) -> bool:
    """Say whether one of these silences covers an alert."""
    names = names_of(data)
    datasets = dataset_names_of(data)
    return any(_match(names, [silence.pattern]) and _match(datasets, [silence.dataset]) for silence in silences)


def _match(names: Sequence[str], patterns: Sequence[str]) -> bool:
    """Say whether any name fits any pattern. `*` and `?` are wildcards, and case does not matter."""
    for pattern in patterns:
        # Brackets are plain text, as in `GDP [constant]`.
        escaped = pattern.casefold().replace("[", "[[]")
        if any(fnmatchcase(name.casefold(), escaped) for name in names):
            return True
    return False
