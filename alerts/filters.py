"""What a channel asks for, and what a silence keeps from all."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from alerts.message import KINDS, Payload, names_of

# From the backtest: see docs/quality.md.
DEFAULT_MIN_PROBABILITY = 0.15


@dataclass(frozen=True)
class Filter:
    datasets: Sequence[str] = ("*",)
    series: Sequence[str] = ("*",)
    kinds: Sequence[str] = KINDS
    min_probability: float = DEFAULT_MIN_PROBABILITY

    def admits(self, data: Payload) -> bool:
        names, datasets = names_of(data)
        return (
            data["kind"] in self.kinds
            and (data["kind"] != "early_warning" or data["probability"] >= self.min_probability)
            and _match(datasets, self.datasets)
            and ("series" not in data or _match(names, self.series))
        )


def is_silenced(data: Payload, silences: Sequence[Any]) -> bool:
    names, datasets = names_of(data)
    return any(_match(names, [each.pattern]) and _match(datasets, [each.dataset]) for each in silences)


def _match(names: Sequence[str], patterns: Sequence[str]) -> bool:
    """`*` and `?` are wildcards and case does not matter; brackets are plain text, as in `GDP [constant]`."""
    return any(fnmatchcase(name.casefold(), each.casefold().replace("[", "[[]")) for name in names for each in patterns)
