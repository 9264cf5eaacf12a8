"""Data on their way into a dataset."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from monitor.ingest.screening import VALUES, YEARS
from monitor.series.panel import Panel
from monitor.series.periods import month_range
from monitor.store import datasets


@dataclass(frozen=True)
class Release:
    panel: Panel
    source: str
    dataset: str = datasets.DEFAULT
    settings: Mapping[str, Any] = field(default_factory=dict)
    vintage: datasets.Moment | None = None
    replace: bool = False
    months: range = field(default_factory=month_range)  # within which `replace` withdraws
    checks: Sequence[str] = (VALUES, YEARS)  # for which a series is held back
    once: bool = False  # whether content that was seen before is passed over
    stored_already: bool = False  # as part of an earlier release, so that it is only logged as seen
    beside: Sequence[Panel] = ()  # the other files of its folder, whose periods `replace` leaves alone


class Timing(NamedTuple):
    """Where a release falls among those that are stored."""

    vintage: str
    overtaken: str | None  # the vintage of the next one, if it is not the latest

    @property
    def as_of(self) -> str | None:
        """The moment of the store with which it is compared; None for the present."""
        return self.overtaken and self.vintage
