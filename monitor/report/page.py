"""One self-contained HTML page: what needs attention first, then every series, then the detail."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple, NotRequired

import numpy as np

from monitor import progress
from monitor.analysis.comparisons import coexplosion
from monitor.analysis.one_series import explanation, gsadf, slump_dates
from monitor.analysis.study import Study
from monitor.report import svg, templates
from monitor.report.story import Fan, Projection, Story, timeline_rows
from monitor.results.activity import Activity
from monitor.results.rows import EventRow, Row, StatusRow
from monitor.results.urgency import STATES, is_long_shot, stopped_long_ago
from monitor.series.periods import label
from monitor.wording import sentences, setbacks
from monitor.wording.figures import as_deserved

TITLE = "Take-off report"
# These keep the page usable on a whole statistical database. It says so whenever one of them bites.
LIMITS = {
    "cards": 6,  # series on the first screen
    "table": 2000,  # series in the table
    "details": 300,  # series with a page of their own
    "timeline": 40,  # series in a timeline
    "pairs": 15,  # pairs listed
    "events": 20,  # events in one list
    "paired": 1000,  # series among which pairs are sought
    "gsadf_length": 320,  # observations in a series that gets the GSADF test
}
# Half as many as the `gsadf` command draws, since the page tests hundreds of series.
GSADF_REPLICATIONS = 1000


class PeriodLevels(NamedTuple):
    """A row in the table of a projection or a forecast."""

    period: str
    levels: list[float]


class Entry(StatusRow):
    """A series on the page: its status, and what else the template reads of it."""

    study: Study
    row: int  # in the study's panel
    take_offs: int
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


@dataclass
class Timeline:
    """One dataset's episodes over time, with positions in percent of the width."""

    dataset: str | None
    rows: list[tuple[str, list[Row]]]  # each series' name and boxes
    left_out: int
    ticks: list[svg.Tick]


@dataclass
class Pairs:
    """The series of one dataset that took off together."""

    dataset: str | None
    rows: Sequence[object]  # the first pairs, as records
    count: int  # of all the pairs that were found
    partial: bool  # whether some series were not compared


def render(studies: Sequence[Study], activity: Activity | None = None, title: str = TITLE) -> str:
    """Return the page for these studies. With a database's `activity`, it also shows changes and health."""
    entries = _entries_by_urgency(studies)
    cards = _cards(entries)
    listed = _most_urgent(entries, LIMITS["table"], cards)
    for number, entry in enumerate(listed):
        _add_table_cells(entry, anchor=f"s{number}")
    detailed = [entry for entry in _most_urgent(listed, LIMITS["details"], cards) if entry["observations"]]
    for study in studies:
        _add_details([entry for entry in detailed if entry["study"] is study], study, activity)

    rules = {study.settings.rule for study in studies}
    return templates.load("report.html").render(
        title=title,
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        studies=studies,
        cards=cards,
        booming=sum(1 for entry in entries if entry["hint"]),
        rules=rules,
        has_gate_rule=any(not rule.confirms_booms for rule in rules),
        has_boom_rule=any(rule.confirms_booms for rule in rules),
        counts=Counter(entry["state"] for entry in entries),
        listed=listed,
        detailed=detailed,
        anchors={(entry["dataset"], entry["series"]): entry["anchor"] for entry in detailed},
        activity=activity,
        timelines=[_timeline(study) for study in studies if len(study.replay.episodes)],
        pairs=[_pairs(study) for study in studies],
        limits=LIMITS,
        has_capacities=any(entry["capacity"] for entry in listed),
    )


# --- Which series are shown ---


def _entries_by_urgency(studies: Sequence[Study]) -> list[Entry]:
    """Return an entry for every series, ordered by state, then by its chance of a rise, then by its take-offs."""
    entries = []
    for study in studies:
        episodes = study.replay.episodes
        is_take_off = episodes.passed | study.settings.rule.confirms_booms
        take_offs = np.bincount(episodes.row[is_take_off], minlength=len(study.panel))
        for row, status in enumerate(study.status()):
            entry = Entry(status, study=study, row=row, take_offs=int(take_offs[row]))  # type: ignore[misc]
            entries.append(entry)
    entries.sort(key=_urgency)
    return entries


def _urgency(entry: Entry) -> tuple[int, float, int]:
    chance_of_rise = entry["chance_half_again"] or 0
    return STATES.index(entry["state"]), -chance_of_rise, -entry["take_offs"]


def _cards(entries: list[Entry]) -> list[Entry]:
    """Choose the series for the first screen.

    Booms that their rule does not watch for get up to half of the cards, and any that the other series leave free.
    """
    candidates = [entry for entry in entries if _deserves_card(entry)]
    candidates.sort(key=stopped_long_ago(entries))
    live = [entry for entry in candidates if not entry["hint"]]
    booms = [entry for entry in candidates if entry["hint"]]

    room = LIMITS["cards"]
    room_for_booms = max(room // 2, room - len(live))
    booms = booms[:room_for_booms]
    return live[: room - len(booms)] + booms


def _deserves_card(entry: Entry) -> bool:
    if entry["hint"]:
        return True
    return entry["state"] != "quiet" and not is_long_shot(entry)


def _most_urgent(entries: list[Entry], count: int, cards: list[Entry]) -> list[Entry]:
    """Return `count` of the entries, in their order: every one that has a card, and the first of the others."""
    chosen = {id(card) for card in cards}
    for entry in entries:
        if len(chosen) >= count:
            break
        chosen.add(id(entry))
    return [entry for entry in entries if id(entry) in chosen]


# --- What is shown of each series ---


def _add_table_cells(entry: Entry, anchor: str) -> None:
    """Add what a series' row in the table needs."""
    periods, values = entry["study"].panel.one(entry["row"])
    entry["spark"] = svg.sparkline(periods, values)
    entry["anchor"] = anchor


def _add_details(entries: list[Entry], study: Study, activity: Activity | None) -> None:
    """Add what its own page needs to each of these entries, which all belong to `study`."""
    chosen = study.take(np.array([entry["row"] for entry in entries], dtype=int))
    if activity is None:
        events = chosen.events()
    else:
        events = [event for event in activity.events if event["dataset"] == study.dataset]
    events_of_series: dict[str, list[EventRow]] = {}
    for event in events:
        events_of_series.setdefault(event["series"], []).append(event)
    gsadf_of_row = _gsadf_summaries(chosen)

    for row, entry in enumerate(progress.track(entries, "Drawing")):
        _describe(entry, chosen.take(np.array([row])), events_of_series.get(entry["series"], []))
        entry["gsadf"] = gsadf_of_row.get(row)


def _gsadf_summaries(study: Study) -> dict[int, Row]:
    """Run the GSADF test on each series that is short enough, and return its summary by the series' row."""
    rows = np.flatnonzero(study.panel.counts <= LIMITS["gsadf_length"])
    opinions = gsadf.opinions(study.take(rows), gsadf.Test(replications=GSADF_REPLICATIONS))
    return {row: opinion.summary for row, opinion in zip(rows.tolist(), opinions, strict=True)}


def _describe(entry: Entry, study: Study, events: list[EventRow]) -> None:
    """Add a series' words, chart and tables to its entry, from a study of that series alone."""
    story = Story.of(study, events)
    span, statistics = explanation.span_in_focus(study)
    frequency = int(study.panel.frequency[0])
    entry["sentence"] = sentences.status_sentence(entry)
    entry["lost_ground"] = setbacks.summary(entry, slump_dates.of(study))
    entry["chart"] = svg.chart(story)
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


# --- The sections about many series ---


def _timeline(study: Study) -> Timeline:
    """Lay out the timeline of a study that has episodes."""
    rows, left_out = timeline_rows(study, LIMITS["timeline"])
    bands = []
    for row in rows:
        bands += row.bands
    first_year = min(band.start for band in bands) - 1
    last_year = max(band.end for band in bands) + svg.FADE_YEARS
    x = svg.Scale(first_year, last_year, start=0, end=100)
    return Timeline(study.dataset, [(row.name, svg.boxes(row.bands, x)) for row in rows], left_out, svg.year_ticks(x))


def _pairs(study: Study) -> Pairs:
    """Find the pairs that took off together, among the series whose episodes passed most recently."""
    episodes = study.replay.episodes
    latest_first = np.argsort(-episodes.end[episodes.passed], kind="stable")
    rows = episodes.row[episodes.passed][latest_first]
    candidates = list(dict.fromkeys(rows.tolist()))
    compared = sorted(candidates[: LIMITS["paired"]])
    verdicts = coexplosion.pairs(study.take(np.array(compared, dtype=int)))
    found = verdicts[verdicts["verdict"] != "no"]
    return Pairs(
        dataset=study.dataset,
        rows=found.head(LIMITS["pairs"]).to_dict("records"),
        count=len(found),
        partial=len(compared) < len(candidates),
    )
