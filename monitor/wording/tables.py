"""The table of series that people read, on the terminal and in a workbook, and the key to any table's columns."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from monitor.method.settings import Settings
from monitor.results.board import Board
from monitor.results.rows import Row, StatusRow
from monitor.results.shown import shown_for
from monitor.wording import status

# What a column holds, in words that follow its heading and "is".
MEANINGS = {
    "year_to_date_growth": "this year's months on the same months of last year",
    "latest_growth": "the latest whole year on the one before",
    "recent_growth": "growth a year over the last three whole years",
    "annual_growth": "growth a year over the whole of its take-off or warning",
    "growth_rank": "by the year to date once half of it is in, and else by the latest year",
    "probability": "that of a warning being confirmed within three periods",
    "chance_half_again": "the chance of being that much higher then",
    "momentum": "growing, stalled (under a third of the pace that a boom needs) or falling, by the newest figures",
    "state": "the verdict of the rule on the whole years: confirmed, early warning or quiet",
    "share_of_capacity": "the latest figure as a share of the capacity",
    "capacity_year": "the first year by which the capacity has more likely than not been reached",
    "growth": "the rise from the start, or from a higher peak before it, to the end",
    "passed": "whether it passes the paper's test of ever larger gains at a steady rate",
    "path_explosive": "whether it also passes the paper's test of ever larger gains at a steady rate",
    "class": "how much its growth intensified, by the paper's score",
    "cause": "what raised the event: new data, a revision, the first load or a change of settings",
    "change": "the most important thing that is new about the series",
    "median": "the middle forecast",
    "q05": "the level that has a 5% chance of not being passed",
    "q25": "the level that has a 25% chance of not being passed",
    "q75": "the level that has a 75% chance of not being passed",
    "q95": "the level that has a 95% chance of not being passed",
    "chance": "that of having reached the capacity by that year",
}


def key(headings: Mapping[str, str], columns: Iterable[str] | None = None) -> list[str]:
    """Say what stands under each of these headings, or under those of some columns only."""
    explained = [column for column in headings if column in MEANINGS and column in (columns or headings)]
    return [f"“{headings[column]}” is {MEANINGS[column]}." for column in explained]


def terminal_headings(rows: Sequence[StatusRow]) -> dict[str, str]:
    """Head the terminal's table: how big and how fast now, then where each series is going, its state, and remarks."""
    figures = {shown.column: shown.short_heading for shown in shown_for(rows) if shown.short_heading}
    return {"series": "series", **figures, "momentum": "now", "state": "state", "why": "why"}


def figure_headings(rows: Sequence[StatusRow]) -> dict[str, str]:
    """Head the figures of a page's table."""
    return {shown.column: shown.heading for shown in shown_for(rows)}


def page_headings(rows: Sequence[StatusRow]) -> dict[str, str]:
    """Head the workbook of a page's table, which ends with the remarks that the series' own pages give."""
    fullness = {"capacity": "Capacity", "share_of_capacity": "Full", "capacity_year": "Full by"}
    if not any(row["capacity"] for row in rows):
        fullness = {}
    return {"series": "Series", "state": "State", "momentum": "Now", **figure_headings(rows), **fullness, "why": "Why"}


def status_cells(row: Any, board: Board[Any]) -> Row:
    """Return a status with its state and its `why` as people read them."""
    state = status.NOT_JUDGED if row["not_judged"] else row["state"]
    return {**row, "state": state, "why": status.remarks(row, board.has_stopped(row))}


def judged_by(dataset: str | None, settings: Settings) -> str:
    """Say by which rule and which other settings some series were judged."""
    names = dict.fromkeys(["pace", *settings.differences(Settings())])
    others = ", ".join(f"{name} = {getattr(settings, name)}" for name in names if name not in ("windows", "thresholds"))
    whose = f"The dataset '{dataset}' was" if dataset else "The series were"
    return f"{whose} judged by {settings.rule.title}, with {others}."
