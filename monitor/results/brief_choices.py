"""What a user may choose of a brief. Plain Python, so that the config and `--help` can have it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from monitor.errors import PathsurgeError, require_among
from monitor.results import orders

# So many rows fill a sheet of A4 or US Letter, and beyond the most a brief is a report.
USUAL_ROWS = 10
MOST_ROWS = 200
# These are the most characters that leave the rest its room on one page. A longer title is cut.
LONGEST_TITLE = 70
LONGEST_INTRO = 600
# The order in which the user named the series.
AS_GIVEN = "given"


@dataclass(frozen=True)
class BriefChoices:
    """A brief's title, paragraph, series, order and length. A bulletin takes the first three."""

    title: str | None = None
    intro: str | None = None
    series: Sequence[str] = ()  # names or patterns, of which each is listed whether or not it needs attention
    sort: str | None = None
    rows: int = USUAL_ROWS

    def __post_init__(self) -> None:
        require_among("sort", self.sort or "", [orders.USUAL, AS_GIVEN, *orders.ORDERS])
        if self.sort == AS_GIVEN and not self.series:
            raise PathsurgeError("no series is named, so there is no order to keep; name the series, in their order")
        if not (isinstance(self.rows, int) and 1 <= self.rows <= MOST_ROWS):
            raise PathsurgeError(f"a brief cannot have '{self.rows}' rows; give a whole number from 1 to {MOST_ROWS}")
        if self.intro and len(self.intro) > LONGEST_INTRO:
            raise PathsurgeError(
                f"the paragraph has {len(self.intro):,} characters; shorten it to {LONGEST_INTRO}, so that it fits"
            )

    def changed(self, **given: Any) -> Self:
        """Return these choices with those that are given in their place."""
        return replace(self, **{name: value for name, value in given.items() if value not in (None, "", ())})
