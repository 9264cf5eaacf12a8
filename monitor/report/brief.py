"""The brief: one printed page on which series are taking off, how far they may go, and when they are full."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from monitor.analysis.study import Study
from monitor.method.fitted.forecasts.forecast import RISE_YEARS
from monitor.method.settings import RECENT_YEARS
from monitor.method.states import State
from monitor.report import svg, templates
from monitor.report.entries import Entry
from monitor.report.story import Parts, Story
from monitor.results import figures, orders
from monitor.results.board import Board
from monitor.results.lately import is_ranked_by_months
from monitor.results.rows import StatusRow
from monitor.results.urgency import is_filling, is_growing, is_noteworthy, is_quiet_boom
from monitor.series.place import JOINER
from monitor.text import counted, printable
from monitor.wording import lately, measures
from monitor.wording.status import HELD_TAG, badge, span_growth, span_noun

TITLE = "Take-off brief"
# So many rows and charts fill a sheet of A4 or US Letter.
MOST_ROWS = 10
MOST_CHARTS = 4
LONGEST_NAME = 44


class Line(NamedTuple):
    """A series that needs attention."""

    status: StatusRow
    study: Study  # of this series alone
    shared_parts: Sequence[str]  # of the names of all the lines, which the page says once

    @property
    def name(self) -> str:
        """What sets its name apart, cut to fit its cell."""
        parts = [part for part in self.status["name"].split(JOINER) if part not in self.shared_parts]
        return printable(JOINER.join(parts) or self.status["name"], LONGEST_NAME)

    @property
    def unit(self) -> str | None:
        """The unit of its chart, unless its name gives that."""
        heading = self.status["told"].heading
        return None if heading in self.name else heading

    @property
    def when(self) -> str:
        """Its latest whole period, and how far it then stood below its peak."""
        told = self.status["told"]
        return ", ".join(
            filter(None, [f"in {told.period(self.status['period'])}", lately.below_peak(self.status, told)])
        )

    @property
    def rank(self) -> str | None:
        """Its rank in its dataset, if that is by the growth that the page shows."""
        is_by_that = is_ranked_by_months(self.status) == (self.status["momentum_from"] == "months")
        return lately.rank(self.status) if is_by_that else None

    @property
    def to_date(self) -> str | None:
        """The growth of this year's months, where they are too few to give its momentum."""
        growth, months = self.status["year_to_date_growth"], self.status["year_to_date_months"]
        if growth is None or self.status["momentum_from"] == "months":
            return None
        return f"then {lately.signed(growth)} in {counted(months or 0, 'month')}"

    @property
    def recent_years(self) -> str | None:
        """The years over which its recent growth is measured."""
        has_any = self.status["recent_growth"] is not None
        return lately.years(self.status, self.status["told"], RECENT_YEARS) if has_any else None

    @property
    def remarks(self) -> list[str]:
        """The few words under its state: the chance of a warning, and the growth of its boom."""
        status = self.status
        said = [] if status["probability"] is None else [f"{figures.chance(status['probability'])} chance"]
        if status["state"] == State.EARLY_WARNING and not is_growing(status):
            said.append(f"but {status['momentum']}")
        elif status["state"] != State.EARLY_WARNING and (growth := span_growth(status)):
            said.append(f"{span_noun(status)}: {growth}")
        return [*said, HELD_TAG] if status["held"] else said

    @property
    def badge(self) -> str:
        """The code of the word that stands for it. A boom that its rule calls quiet is shown as a boom."""
        if not is_quiet_boom(self.status):
            return badge(self.status)
        return "in_a_boom" if is_growing(self.status) else str(self.status["momentum"])

    @property
    def forecast(self) -> tuple[str, str, str] | None:
        """The year five ahead, with its median and its 90% range in the digits that they deserve."""
        outlook = self.study.outlook
        if not outlook.possible[0]:
            return None
        told = self.status["told"]
        low, _, median, _, high = outlook.quantiles([RISE_YEARS])[:, 0, 0].tolist()
        shown_low, shown_median, shown_high = (
            told.number(figures.as_deserved(x, low, high)) for x in (low, median, high)
        )
        return told.period(int(outlook.first_year[0]) + RISE_YEARS - 1), shown_median, f"{shown_low} to {shown_high}"

    @property
    def chart(self) -> svg.Chart:
        """The shapes of its chart."""
        story = Story.of(self.study, events=[], parts=Parts(projection=False))
        return svg.chart(story.latest(svg.CARD_YEARS))


def render(studies: Sequence[Study], title: str = TITLE, sort: str | None = None) -> str:
    """Return the page for these studies, in the board's order unless another is named."""
    board = Board(
        Entry(status, study=study, row=row)  # type: ignore[misc]
        for study in studies
        for row, status in enumerate(study.status())
    )
    noteworthy = [entry for entry in board.current if is_noteworthy(entry) or is_filling(entry)]
    # Whoever gave a capacity wants to hear of it, even if it is far off.
    listed = [entry for entry in board.current if is_noteworthy(entry) or entry["capacity"]]
    kept = board.first(orders.in_order(listed, sort), MOST_ROWS)
    shared_parts = _shared_parts([entry["name"] for entry in kept])
    lines = [Line(entry, entry["study"].take(np.array([entry["row"]])), shared_parts) for entry in kept]
    terms = {line.status["terms"] for line in lines}

    return templates.load("brief.html").render(
        title=title,
        written=f"{datetime.now(UTC):%Y-%m-%d}",
        studies=studies,
        subject=shared_parts,
        sources=[name for study in studies for name in study.sources],
        subjects=measures.subjects(kept or board.rows),
        counts=board.counts,
        newest=max((entry for entry in board.rows if entry["period"]), key=_reach, default=None),
        lines=lines,
        left_out=len(set(map(id, noteworthy)).difference(map(id, kept))),
        charted=lines[:MOST_CHARTS],
        has_capacities=any(line.status["capacity"] for line in lines),
        shared_terms=terms.pop() if len(terms) == 1 else None,
        notes=measures.for_readers([line.status for line in lines]),
    )


def _reach(row: StatusRow) -> tuple[str, int, bool]:
    """Return a key that is the larger, the further a series' data reach."""
    return row["period"] or "", row["year_to_date_months"] or 0, row["median_growth"] is not None


def _shared_parts(names: Sequence[str]) -> list[str]:
    """Return the parts that each of several names has, such as the measure."""
    if len(names) < 2:
        return []
    first, *others = (name.split(JOINER) for name in names)
    return [part for part in first if all(part in parts for parts in others)]
