"""The figures that a table of series shows to people: on the terminal, on the pages and in a workbook."""

from collections.abc import Sequence
from typing import NamedTuple

from monitor.results.rows import StatusRow


class Shown(NamedTuple):
    """One column of such a table."""

    column: str
    heading: str
    short_heading: str | None  # for the terminal, which leaves it out without one
    sort: str  # its name in the address of a page


SHOWN = (
    Shown("value", "Latest value", "latest", "value"),
    Shown("period", "Data to", "in", "period"),
    Shown("year_to_date_growth", "Year to date", "to date", "year_to_date"),
    Shown("latest_growth", "Latest year", "1 year", "latest"),
    Shown("recent_growth", "3-year average", "3y avg", "recent"),
    Shown("growth_rank", "Rank", None, "rank"),
    Shown("probability", "Chance", None, "chance"),
    Shown("chance_half_again", "+50% in 5 years", None, "rise"),
)
# These are left out of a table in which no series has them.
_OCCASIONAL = ("year_to_date_growth", "growth_rank", "probability")


def shown_for(rows: Sequence[StatusRow]) -> list[Shown]:
    """Return the columns to show of these series."""
    absent = [column for column in _OCCASIONAL if all(row.get(column) is None for row in rows)]
    return [shown for shown in SHOWN if shown.column not in absent]
