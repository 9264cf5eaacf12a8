"""One self-contained HTML page: what needs attention first, then every series, then the detail."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from monitor import progress
from monitor.analysis.comparisons import coexplosion
from monitor.analysis.study import Study
from monitor.report import svg, templates
from monitor.report.entries import Entry, board_of, describe, gsadf_summaries
from monitor.report.story import TimelineRow, timeline_rows
from monitor.results import orders
from monitor.results.activity import Activity
from monitor.results.rows import EventRow, Row
from monitor.results.urgency import is_filling, is_noteworthy
from monitor.wording import measures

# The report and the brief both say this under their heading, by which they are known as ours to replace.
SIGNATURE = " by pathsurge"
TITLE = "Take-off report"
# These keep the page usable on a whole statistical database. It says so whenever one of them bites.
LIMITS = {
    "table": 2000,  # series in the table
    "details": 300,  # series with a page of their own
    "timeline": 40,  # series in a timeline
    "pairs": 15,  # pairs listed
    "events": 20,  # events in one list
    "paired": 1000,  # series among which pairs are sought
}


@dataclass
class Timeline:
    """One dataset's episodes over time, with positions in percent of the width."""

    dataset: str | None
    rows: list[tuple[TimelineRow, list[Row]]]  # each series, with its boxes
    left_out: int
    ticks: list[svg.Tick]


@dataclass
class Pairs:
    """The series of one dataset that took off together."""

    dataset: str | None
    rows: Sequence[object]  # the first pairs, as records
    count: int  # of all the pairs that were found
    names: dict[str, str]  # for people
    partial: bool  # whether some series were not compared


def render(
    studies: Sequence[Study], activity: Activity | None = None, title: str = TITLE, sort: str | None = None
) -> str:
    """Return the page for these studies. With a database's `activity`, it also shows changes and health."""
    board = board_of(studies)
    cards = board.cards
    listed = _most_urgent(orders.in_order(board.rows, sort), LIMITS["table"], cards)
    for number, entry in enumerate(listed):
        entry["spark"] = svg.sparkline(*entry["study"].panel.one(entry["row"]))
        entry["anchor"] = f"s{number}"
    detailed = [entry for entry in _most_urgent(listed, LIMITS["details"], cards) if entry["observations"]]
    for study in studies:
        _add_details([entry for entry in detailed if entry["study"] is study], study, activity)

    addresses = {(entry["dataset"], entry["series"]): f"#{entry['anchor']}" for entry in detailed}
    return templates.load("report.html").render(
        title=title,
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        studies=studies,
        sources=[name for study in studies for name in study.sources],
        subjects=measures.subjects(board.rows),
        cards=cards,
        without_card=sum(is_noteworthy(row) or is_filling(row) for row in board.current) - len(cards),
        **templates.about_rules(study.settings.rule for study in studies),
        board=board,
        listed=listed,
        detailed=detailed,
        address_of=lambda dataset, name: addresses.get((dataset, name)),
        activity=activity,
        timelines=[_timeline(study) for study in studies if len(study.replay.episodes)],
        pairs=[_pairs(study) for study in studies],
        limits=LIMITS,
        has_capacities=any(entry["capacity"] for entry in listed),
    )


# --- Which series are shown ---


def _most_urgent(entries: list[Entry], count: int, cards: list[Entry]) -> list[Entry]:
    """Return `count` of the entries, in their order: every one that has a card, and the first of the others."""
    chosen = {id(card) for card in cards}
    for entry in entries:
        if len(chosen) >= count:
            break
        chosen.add(id(entry))
    return [entry for entry in entries if id(entry) in chosen]


def _add_details(entries: list[Entry], study: Study, activity: Activity | None) -> None:
    """Add what its own page needs to each of these entries, which all belong to `study`."""
    if not entries:
        return
    chosen = study.take(np.array([entry["row"] for entry in entries], dtype=int))
    if activity is None:
        events = chosen.events()
    else:
        events = [event for event in activity.events if event["dataset"] == study.dataset]
    events_of_series: dict[str, list[EventRow]] = {}
    for event in events:
        events_of_series.setdefault(event["series"], []).append(event)
    gsadf_of_row = gsadf_summaries(chosen)
    _ = chosen.outlook  # for speed, it is worked out for all at once, and each series then takes its part

    for row, entry in enumerate(progress.track(entries, "Drawing")):
        describe(entry, chosen.take(np.array([row])), events_of_series.get(entry["series"], []))
        entry["gsadf"] = gsadf_of_row.get(row)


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
    return Timeline(study.dataset, [(row, svg.boxes(row.bands, x)) for row in rows], left_out, svg.year_ticks(x))


def _pairs(study: Study) -> Pairs:
    """Find the pairs that took off together, among the series whose passing episodes, or booms, came last."""
    episodes = study.replay.episodes
    took_off = episodes.passed | study.settings.rule.confirms_booms
    rows = episodes.row[took_off][np.argsort(-episodes.end[took_off], kind="stable")]
    candidates = list(dict.fromkeys(rows.tolist()))
    compared = sorted(candidates[: LIMITS["paired"]])
    verdicts = coexplosion.pairs(study.take(np.array(compared, dtype=int)))
    found = verdicts[verdicts["verdict"] != "no"]
    return Pairs(
        dataset=study.dataset,
        rows=found.head(LIMITS["pairs"]).to_dict("records"),
        count=len(found),
        names=study.names_for_people,
        partial=len(compared) < len(candidates),
    )
