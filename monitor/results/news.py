"""The rows of `news`, and their order. Plain Python, so that `--help` starts fast."""

from collections.abc import Mapping
from typing import Any, TypedDict

from monitor.method.states import Momentum, State
from monitor.results.description import Description
from monitor.results.telling import Telling
from monitor.results.urgency import is_growing

# What can be new about a series, the most important first. A series gets the first that applies.
CHANGES = (
    *("began", "stalled", "resumed", "ended", "retracted", "held", "early_warning", "lapsed"),
    *("revised", "updated", "added"),
)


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
    name: str
    unit: str | None
    momentum: Momentum | None
    latest_growth: float | None
    year_to_date_growth: float | None
    # These are no public columns.
    turn: str | None  # the sentence on its change of state, with its newest growth
    outlook: float  # of a live series, its chance of being half as high again
    described: Description
    told: Telling


_NO_COLUMNS = ("turn", "outlook", "described", "told")
NEWS_COLUMNS = tuple(name for name in NewsRow.__annotations__ if name not in _NO_COLUMNS)


def importance(row: Mapping[str, Any]) -> tuple[int, bool, int, bool, float, float]:
    """Return a sort key by the kind of change, with totals last; then as on a board, and by the size of a revision."""
    is_total = row["described"].place.is_total
    has_cooled = row["state"].is_live and not is_growing(row)
    revision = abs(row["largest_revision"] or 0)
    return CHANGES.index(row["change"]), is_total, row["state"].rank, has_cooled, -row["outlook"], -revision
