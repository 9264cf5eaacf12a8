"""The brief: one printed page on which series are taking off, how far they may go, and when they are full."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from monitor.analysis.study import Study
from monitor.method.fitted.forecasts.forecast import RISE_YEARS
from monitor.method.growth import peaks
from monitor.report import svg, templates
from monitor.report.entries import Entry
from monitor.report.story import Parts, Story
from monitor.results import figures
from monitor.results.board import Board
from monitor.results.rows import StatusRow
from monitor.results.urgency import is_filling, is_heading_down, is_quiet_boom, is_taking_off
from monitor.series.place import JOINER
from monitor.text import printable
from monitor.wording import measures
from monitor.wording.sentences import origin
from monitor.wording.status import growth_now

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
    def lately(self) -> str:
        """Its latest period, with its change unless that is a rebound, and whether this year will likely be lower."""
        said = f"in {self.status['told'].period(self.status['period'])}"
        if (change := peaks.last_change(self.study.panel.one(0))) is not None:
            said += f" ({change:+.1%})"
        return f"{said}; falling since" if is_heading_down(self.status) else said

    @property
    def growth(self) -> tuple[float, str] | None:
        """The pace of what is under way, with the point from which that is measured."""
        growth = growth_now(self.status)
        return growth and (growth.pace, origin(growth.start, growth.since))

    @property
    def is_quiet_boom(self) -> bool:
        """Whether it is in a boom that its rule calls quiet."""
        return is_quiet_boom(self.status)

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


def render(studies: Sequence[Study], title: str = TITLE) -> str:
    """Return the page for these studies."""
    board = Board(
        Entry(status, study=study, row=row)  # type: ignore[misc]
        for study in studies
        for row, status in enumerate(study.status())
    )
    noteworthy = [entry for entry in board.current if is_taking_off(entry) or is_filling(entry)]
    kept = _kept(board, noteworthy)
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
        latest_period=max((entry["period"] or "" for entry in board.rows), default=""),
        lines=lines,
        left_out=max(len(noteworthy) - MOST_ROWS, 0),
        charted=lines[:MOST_CHARTS],
        has_capacities=any(line.status["capacity"] for line in lines),
        shared_terms=terms.pop() if len(terms) == 1 else None,
        notes=measures.for_readers([line.status for line in lines]),
    )


def _kept(board: Board[Entry], noteworthy: list[Entry]) -> list[Entry]:
    """Choose the series that fit on the page, in the board's order."""
    # Whatever is full or filling is kept, before a long list of booms can crowd it out.
    filling_first = sorted(noteworthy, key=lambda entry: not is_filling(entry))
    # Whoever gave a capacity wants to hear of it, even if it is far off.
    with_capacity = [entry for entry in board.current if entry["capacity"]]
    candidates = dict.fromkeys(map(id, [*filling_first, *with_capacity]))
    chosen = set(list(candidates)[:MOST_ROWS])
    return [entry for entry in board.current if id(entry) in chosen]


def _shared_parts(names: Sequence[str]) -> list[str]:
    """Return the parts that each of several names has, such as the measure."""
    if len(names) < 2:
        return []
    first, *others = (name.split(JOINER) for name in names)
    return [part for part in first if all(part in parts for parts in others)]
