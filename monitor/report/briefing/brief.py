"""The brief: one printed page on which series are taking off, how far they may go, and when they are full."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from monitor.analysis.study import Study
from monitor.method.states import Momentum, State
from monitor.report import templates
from monitor.report.briefing import parts
from monitor.report.entries import Entry, board_of
from monitor.results import orders
from monitor.results.brief_choices import AS_GIVEN, LONGEST_TITLE, USUAL_ROWS, BriefChoices
from monitor.results.lately import newest_growth
from monitor.results.rows import StatusRow
from monitor.results.urgency import is_filling, is_noteworthy
from monitor.series.choosing import selection
from monitor.series.choosing.selection import Names
from monitor.text import printable
from monitor.wording import measures

TITLE = "Take-off brief"
# So many charts fit under the usual rows. A paragraph, or further rows, take the room of half of them.
MOST_CHARTS = 4
MOST_NAMED = 3


def render(studies: Sequence[Study], day: date, choices: BriefChoices) -> str:
    """Return the page that is written on this day."""
    studies = parts.worth_telling(studies)
    board = board_of(studies)
    noteworthy = [entry for entry in board.current if is_noteworthy(entry) or is_filling(entry)]
    # Whoever named a series, or gave it a capacity, wants to hear of it however it stands.
    listed = [entry for entry in board.current if choices.series or is_noteworthy(entry) or entry["capacity"]]
    if choices.sort == AS_GIVEN:
        kept = _as_given(listed, choices.series)[: choices.rows]
    else:
        kept = board.first(orders.in_order(listed, choices.sort), choices.rows)
    shared_parts = parts.shared_parts(kept)
    lines = parts.lines_of(kept, shared_parts)
    kept_ids = set(map(id, kept))
    left_out = [entry for entry in noteworthy if id(entry) not in kept_ids]
    cooled = [entry for entry in left_out if entry["state"] == State.CONFIRMED and _is_still_falling(entry)]
    is_crowded = choices.intro or len(lines) > USUAL_ROWS

    return templates.load("brief.html").render(
        title=printable(choices.title or TITLE, LONGEST_TITLE),
        intro=choices.intro,
        written=day.isoformat(),
        studies=studies,
        subject=shared_parts,
        sources=[name for study in studies for name in study.sources],
        subjects=measures.subjects(kept or board.rows),
        lead=parts.lead(board, lines),
        is_in_usual_order=choices.sort in (None, orders.USUAL),
        lines=lines,
        left_out=len(left_out),
        unlisted=len(listed) - len(kept) if choices.series else 0,
        weakest=sorted(cooled, key=lambda entry: newest_growth(entry) or 0)[:MOST_NAMED],
        columns=parts.columns(lines),
        charted=lines[: MOST_CHARTS // 2 if is_crowded else MOST_CHARTS],
        has_capacities=any(line.status["capacity"] for line in lines),
        shared_terms=parts.shared_terms(lines),
        notes=measures.for_readers([line.status for line in lines]),
    )


def _as_given(entries: Sequence[Entry], names: Sequence[str]) -> list[Entry]:
    """Put the series into the order of the names that they fit."""
    if not entries:
        return []
    known = Names.of(np.concatenate([entry["study"].panel.series[[entry["row"]]] for entry in entries]))
    in_order = [position for name in names for position in selection.fitting(name, known)]
    return [entries[position] for position in dict.fromkeys([*in_order, *range(len(entries))])]


def _is_still_falling(row: StatusRow) -> bool:
    """Say whether a series is falling, and not even a few months of this year speak against that."""
    return row["momentum"] == Momentum.FALLING and (row["year_to_date_growth"] or 0) <= 0
