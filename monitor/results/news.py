"""The rows of `news`, and their order. Plain Python, so that `--help` starts fast."""

from collections.abc import Mapping
from typing import Any, TypedDict

from monitor.method.states import State

# What can be new about a series, the most important first. A series gets the first that applies.
CHANGES = ("began", "ended", "retracted", "held", "early_warning", "lapsed", "revised", "updated", "added")


class NewsRow(TypedDict):
    """What is new about one series. docs/commands.md says what each column means."""

    series: str
    dataset: str | None
    change: str
    what: str
    value: float | None
    period: str | None
    annual_growth: float | None
    measured_from: str | None
    state: State
    previous_state: State | None
    new: int
    revised: int
    withdrawn: int
    largest_revision: float | None
    revised_period: str | None
    held: str | None
    terms: str | None
    vintage: str


NEWS_COLUMNS = tuple(NewsRow.__annotations__)


def importance(row: Mapping[str, Any]) -> tuple[int, float, float]:
    """Return a sort key by the kind of change, then by the pace, and then by the size of a revision."""
    return CHANGES.index(row["change"]), -(row["annual_growth"] or 0), -abs(row["largest_revision"] or 0)
