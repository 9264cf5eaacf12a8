"""The brief: one printed page on which series are taking off, how far they may go, and when they are full."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from monitor.analysis.study import Study
from monitor.method.fitted.forecasts.forecast import RISE_YEARS
from monitor.report import svg, templates
from monitor.report.story import Parts, Story
from monitor.results.rows import StatusRow
from monitor.results.urgency import is_long_shot, stopped_long_ago, urgency
from monitor.series.capacities import WARNING_CHANCE
from monitor.text import compact, printable
from monitor.wording import figures, measures

TITLE = "Take-off brief"
# So many rows and charts fill a sheet of A4 or US Letter.
MOST_ROWS = 10
MOST_CHARTS = 4
LONGEST_NAME = 44
# A chart shows only its latest years, in which the take-off lies.
CHART_YEARS = 20


class Line(NamedTuple):
    """A series that needs attention."""

    status: StatusRow
    study: Study  # of this series alone

    @property
    def name(self) -> str:
        """Its name, cut to fit its cell."""
        return printable(self.status["series"], LONGEST_NAME)

    @property
    def forecast(self) -> tuple[int, str, str] | None:
        """The year five ahead, with its median and its 90% range in the digits that they deserve."""
        outlook = self.study.outlook
        if not outlook.possible[0]:
            return None
        low, _, median, _, high = outlook.quantiles([RISE_YEARS])[:, 0, 0].tolist()
        shown_low, shown_median, shown_high = (compact(figures.as_deserved(x, low, high)) for x in (low, median, high))
        return int(outlook.first_year[0]) + RISE_YEARS - 1, shown_median, f"{shown_low} to {shown_high}"

    @property
    def chart(self) -> svg.Chart:
        """The shapes of its chart."""
        story = Story.of(self.study, events=[], parts=Parts(projection=False))
        return svg.chart(story.latest(CHART_YEARS))


def render(studies: Sequence[Study], title: str = TITLE) -> str:
    """Return the page for these studies."""
    located = [(status, study, row) for study in studies for row, status in enumerate(study.status())]
    statuses = [status for status, _, _ in located]
    has_stopped = stopped_long_ago(statuses)
    current = [each for each in located if each[0]["period"] and not has_stopped(each[0])]
    noteworthy = [each for each in current if _needs_attention(each[0])]
    by_urgency = urgency(statuses)
    noteworthy.sort(key=lambda each: by_urgency(each[0]))
    # Whatever is full or filling is kept, before a long list of booms can crowd it out.
    kept = sorted(noteworthy, key=lambda each: not _is_filling(each[0]))[:MOST_ROWS]
    kept.sort(key=lambda each: (by_urgency(each[0]), each[0]["capacity_year"] or 0))
    lines = [Line(status, study.take(np.array([row]))) for status, study, row in kept]
    terms = {line.status["terms"] for line in lines}

    return templates.load("brief.html").render(
        title=title,
        written=f"{datetime.now(UTC):%Y-%m-%d}",
        studies=studies,
        total=len(statuses),
        stopped=len(located) - len(current),
        counts=Counter(status["state"] for status, _, _ in current),
        booming=sum(1 for status, _, _ in current if status["hint"]),
        full=sum(1 for status, _, _ in current if status["capacity_chance"] == 1),
        filling=sum(1 for status, _, _ in current if _is_filling(status) and status["capacity_chance"] != 1),
        lines=lines,
        left_out=len(noteworthy) - len(lines),
        charted=lines[:MOST_CHARTS],
        has_capacities=any(line.status["capacity"] for line in lines),
        shared_terms=terms.pop() if len(terms) == 1 else None,
        notes=measures.for_readers([line.status for line in lines]),
    )


def _needs_attention(status: StatusRow) -> bool:
    if status["hint"] or _is_filling(status):
        return True
    return status["state"] != "quiet" and not is_long_shot(status)


def _is_filling(status: StatusRow) -> bool:
    """Say whether a series has reached its capacity, or is likely to within its lead time."""
    return (status["capacity_chance"] or 0) >= WARNING_CHANCE
