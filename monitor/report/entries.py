"""What the report and the monitor's pages show of one series."""

from collections.abc import Sequence
from typing import NamedTuple, NotRequired

import numpy as np

from monitor.analysis.one_series import explanation, gsadf, slump_dates
from monitor.analysis.study import Study, replay_together
from monitor.report import svg
from monitor.report.story import USUAL_PARTS, Fan, Parts, Projection, Story
from monitor.results.board import Board
from monitor.results.figures import as_deserved
from monitor.results.rows import EventRow, Row, StatusRow
from monitor.series.periods import label
from monitor.wording import setbacks
from monitor.wording import status as status_words

# Half as many as the `gsadf` command draws, since a report tests hundreds of series.
GSADF_REPLICATIONS = 1000
# A series with more observations would keep its reader waiting for the test.
LONGEST_FOR_GSADF = 320


class PeriodLevels(NamedTuple):
    """A row in the table of a projection or a forecast."""

    period: str
    levels: list[float]


class Entry(StatusRow):
    """A series on a page: its status, and what else the template reads of it."""

    study: Study
    row: int  # in the study's panel
    take_offs: NotRequired[int]
    # Only the series in the table have these.
    spark: NotRequired[str]
    anchor: NotRequired[str]
    # Only the series with a page of their own have these.
    sentence: NotRequired[str]
    lost_ground: NotRequired[str | None]
    chart: NotRequired[svg.Chart]
    span: NotRequired[str | None]
    gate: NotRequired[list[Row]]
    events: NotRequired[list[EventRow]]
    projection: NotRequired[list[PeriodLevels]]
    forecast: NotRequired[list[PeriodLevels]]
    projection_notes: NotRequired[list[str]]
    gsadf: NotRequired[Row | None]


def board_of(studies: Sequence[Study]) -> Board[Entry]:
    """Put all the series of some studies on one board."""
    replay_together(studies)
    entries = []
    for study in studies:
        episodes = study.replay.episodes
        is_take_off = episodes.passed | study.settings.rule.confirms_booms
        take_offs = np.bincount(episodes.row[is_take_off], minlength=len(study.panel)).tolist()
        for row, status in enumerate(study.status()):
            entries.append(Entry(status, study=study, row=row, take_offs=take_offs[row]))  # type: ignore[misc]
    return Board(entries)


def gsadf_summaries(study: Study) -> dict[int, Row]:
    """Run the GSADF test on each series that is short enough, and return its summary by the series' row."""
    rows = np.flatnonzero(study.panel.counts <= LONGEST_FOR_GSADF)
    opinions = gsadf.opinions(study.take(rows), gsadf.Test(replications=GSADF_REPLICATIONS))
    return {row: opinion.summary for row, opinion in zip(rows.tolist(), opinions, strict=True)}


def card(status: StatusRow, study: Study, events: list[EventRow]) -> Row:
    """Return a series' status with the little more that its card shows, from a study of that series alone."""
    chart = svg.chart(Story.of(study, events, status=status).latest(svg.CARD_YEARS))
    return {**status, "chart": chart}


def describe(entry: Entry, study: Study, events: list[EventRow], log: bool = False, parts: Parts = USUAL_PARTS) -> None:
    """Add a series' words, chart and tables to its entry, from a study of that series alone."""
    story = Story.of(study, events, parts, entry)
    span, statistics = explanation.span_in_focus(study)
    frequency = int(study.panel.frequency[0])
    entry["sentence"] = status_words.in_plain_words(entry)
    entry["lost_ground"] = setbacks.summary(entry, slump_dates.of(study))
    entry["chart"] = svg.chart(story, log)
    entry["span"] = span
    entry["gate"] = explanation.conditions(statistics, frequency, study.settings) if span else []
    entry["events"] = events[::-1]
    entry["projection"] = _projection_rows(story.projection, frequency) if story.projection else []
    entry["projection_notes"] = story.projection.notes if story.projection else []
    entry["forecast"] = _forecast_rows(story.fan) if story.fan else []


def _projection_rows(projection: Projection, frequency: int) -> list[PeriodLevels]:
    """Return a row for each whole year after the latest observation."""
    rows = []
    for step in range(frequency, len(projection.years), frequency):
        period = label(round(projection.years[step] * frequency), frequency)
        rows.append(PeriodLevels(period, [projection.centre[step], projection.low[step], projection.high[step]]))
    return rows


def _forecast_rows(fan: Fan) -> list[PeriodLevels]:
    """Return a row for each year of the fan but its first, which was observed."""
    rows = []
    for year, *levels in zip(*fan, strict=True):
        rows.append(PeriodLevels(f"{year:.0f}", [as_deserved(level, levels[0], levels[-1]) for level in levels]))
    return rows[1:]
