"""What the brief and the bulletin are both made of: a line for each series, its columns, and the opening."""

from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from monitor.analysis.study import Study
from monitor.method.fitted.forecasts.forecast import RISE_YEARS
from monitor.method.settings import RECENT_YEARS
from monitor.method.states import State
from monitor.report import phrases, svg
from monitor.report.entries import Entry
from monitor.report.phrases import Breadth
from monitor.report.story import Parts, Story
from monitor.results import figures
from monitor.results.board import Board
from monitor.results.lately import is_ranked_by_months, ranked_growth
from monitor.results.rows import StatusRow
from monitor.results.urgency import is_growing, is_quiet_boom
from monitor.series.choosing.choice import Choice
from monitor.series.choosing.selection import Names
from monitor.series.panel import of_measures
from monitor.series.place import JOINER
from monitor.text import printable
from monitor.wording import lately, measures
from monitor.wording.status import HELD_TAG, badge, span_growth, span_noun

LONGEST_NAME = 44

_RATE_HEADINGS = {"year_to_date_growth": "This year", "latest_growth": "Latest year", "recent_growth": "Average year"}


class Rate(NamedTuple):
    """One cell of growth."""

    growth: str
    span: str  # what it compares
    rank: str | None


class Column(NamedTuple):
    """One column of growth."""

    name: str
    heading: str
    span: str | None  # if all the lines have the same, which is then said once


class Line(NamedTuple):
    """One series that is listed."""

    status: StatusRow
    study: Study  # of this series alone
    shared_parts: Sequence[str]  # of the names of all the lines, which the page says once

    @property
    def name(self) -> str:
        """What sets its name apart, cut to fit its cell."""
        return short_name(self.status["name"], self.shared_parts)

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
    def rates(self) -> dict[str, Rate]:
        """Its year to date, its latest year and its last three, by their columns, as far as it has them."""
        status, told = self.status, self.status["told"]
        ranked = "year_to_date_growth" if is_ranked_by_months(status) else "latest_growth"
        rank = lately.rank(status)
        growth_and_span = {
            "year_to_date_growth": (status["year_to_date_growth"], lately.months_in_brief(status, told)),
            "latest_growth": (status["latest_growth"], lately.years(status, told)),
            "recent_growth": (status["recent_growth"], lately.years(status, told, RECENT_YEARS)),
        }
        return {
            column: Rate(lately.signed(growth), span, f"ranks {rank}" if rank and column == ranked else None)
            for column, (growth, span) in growth_and_span.items()
            if growth is not None
        }

    @property
    def remarks(self) -> list[str]:
        """The few words under its state: the chance of a warning, and the growth of its boom."""
        status = self.status
        said = [] if status["probability"] is None else [f"{figures.chance(status['probability'])} chance to confirm"]
        if status["state"] == State.EARLY_WARNING and not is_growing(status):
            said.append(f"but {status['momentum']}")
        elif status["state"] != State.EARLY_WARNING and (growth := span_growth(status)):
            said.append(f"{span_noun(status)}: {growth}")
        if fall := lately.turn(status):
            said.insert(0, f"but newest figure {lately.signed(fall)}")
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


def short_name(name: str, shared: Sequence[str], longest: int = LONGEST_NAME) -> str:
    """Return what sets a name apart, cut to so many characters."""
    own = [part for part in name.split(JOINER) if part not in shared]
    return printable(JOINER.join(own) or name, longest)


def worth_telling(studies: Sequence[Study]) -> Sequence[Study]:
    """Leave out the datasets that are only there to derive others from, unless there is nothing else."""
    judged = [study for study in studies if not of_measures(study.panel.series, attrgetter("only_divides")).all()]
    return judged or studies


def lines_of(entries: Sequence[Entry], shared: Sequence[str]) -> list[Line]:
    """Make a line of each series. The `shared` parts of their names are left out."""
    return [Line(entry, entry["study"].take(np.array([entry["row"]])), shared) for entry in entries]


def shared_terms(lines: Sequence[Line]) -> str | None:
    """Return the terms that all the lines are in, if they are in the same."""
    terms: str | None = measures.common({line.status["terms"] for line in lines})
    return terms


def tally(board: Board[Entry]) -> Markup:
    """Say in one sentence how many series are taking off."""
    return phrases.brief_tally(board.counts, newest(board.rows))


def newest(entries: Sequence[Entry]) -> Entry | None:
    """Return the series whose data reach furthest."""
    return max((entry for entry in entries if entry["period"]), key=_reach, default=None)


def lead(board: Board[Entry], lines: Sequence[Line]) -> Markup:
    """Say how many series are taking off, are full or wait, and how they have fared together."""
    return phrases.brief_lead(board.counts, newest(board.rows), _breadth(board.rows), shared_terms(lines))


def named(studies: Sequence[Study], names: Sequence[str]) -> Sequence[Study]:
    """Keep the series that fit these names, each with its rank among all. If none does, all are kept."""
    kept = [part(study, Choice(names).fitting(Names.of(study.panel.series))) for study in studies] if names else []
    return [study for study in kept if len(study.panel)] or studies


def part(study: Study, rows: Sequence[int]) -> Study:
    """Return a study of some series, which are still ranked among all."""
    study.peers = study.peers or study.own_peers()
    return study.take(np.array(rows, dtype=int))


def columns(lines: Sequence[Line]) -> list[Column]:
    """Return the columns of growth that any of the lines has."""
    rates = [line.rates for line in lines]
    spans = {name: {each[name].span for each in rates if name in each} for name in _RATE_HEADINGS}
    return [
        Column(name, heading, measures.common(spans[name])) for name, heading in _RATE_HEADINGS.items() if spans[name]
    ]


def _breadth(rows: Sequence[Entry]) -> Breadth | None:
    """Sum up the largest group of series that are ranked together, if all of that group are at hand."""
    groups = defaultdict(list)
    for row in rows:
        if row["median_growth"] is not None:
            stretch = row["year_to_date_months"] if is_ranked_by_months(row) else 0
            groups[row["latest_year"], row["dataset"], stretch].append(row)
    group = max(groups.values(), key=len, default=[])
    members = [row for row in group if not row["aggregate"]]
    if not members or len(members) != members[0]["ranked_among"]:
        return None
    pace = members[0]["study"].settings.pace
    total = max((row for row in group if row["aggregate"]), key=lambda row: row["value"] or 0, default=None)
    dataset = members[0]["dataset"] if len({row["dataset"] for row in rows}) > 1 else None
    return Breadth(members[0], pace, sum((ranked_growth(row) or 0) >= pace for row in members), total, dataset)


def _reach(row: StatusRow) -> tuple[str, int]:
    """Return a key that is the larger, the further a series' data reach."""
    return row["period"] or "", row["year_to_date_months"] or 0


def shared_parts(entries: Sequence[Entry]) -> list[str]:
    """Return the parts that the names of several series all have, such as the measure."""
    if len(entries) < 2:
        return []
    first, *others = (entry["name"].split(JOINER) for entry in entries)
    return [part for part in first if all(part in parts for parts in others)]
