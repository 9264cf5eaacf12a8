"""Commands that ask the store where things stand."""

from collections.abc import Sequence
from typing import Any

import click

from monitor.capacities.sentences import when_full
from monitor.cli import listings, options
from monitor.cli.output import MOST_ROWS, Output
from monitor.config import shown_capacities
from monitor.config.locations import database_of
from monitor.method.rules import RULES
from monitor.results.board import Board
from monitor.results.rows import STATUS_COLUMNS, Row, StatusRow, Table
from monitor.series.choosing.choice import Choice
from monitor.text import as_sentence
from monitor.wording.board import tally
from monitor.wording.history import condensed
from monitor.wording.sentences import chance_to_confirm, growth_now, held, provisional

# How big, how fast, since when, how sure, and how far.
STATUS_HEADINGS = (
    "series value:latest period:in annual_growth:a_year measured_from:since state chance_half_again:+50%_in_5y why"
)


class _EventKind(click.Choice):  # type: ignore[type-arg]
    """The choice among the kinds of event. For speed, their table is loaded only when it is needed."""

    def __init__(self) -> None:
        self.case_sensitive = True

    @property
    def choices(self) -> Sequence[str]:  # type: ignore[override]
        from alerts.kinds import EVENT_KINDS

        return EVENT_KINDS


@click.command()
@options.together(options.result, options.choice, options.database, options.dataset, options.as_of, options.capacities)
def status(**params: Any) -> None:
    """Show where each series stands, and why."""
    from monitor.queries import present

    output = Output.taken_from(params)
    dataset = params["dataset"]
    shown = shown_capacities.of_call(params)
    held_reasons = {}
    with database_of(params).reading() as connection:
        if params["as_of"]:
            from monitor.queries import past

            rows = past.status(connection, dataset, Choice.of(params), params["as_of"], shown)
        else:
            rows = present.status(connection, dataset, Choice.of(params), shown)
            held_reasons = {row["series"]: row["why"] for row in present.held_back(connection, dataset).rows}
        notes = present.status_notes(connection, dataset, rows, shown)

    if held_reasons:
        notes.append(held(held_reasons))
    board = Board(rows)
    output.show(
        Table(STATUS_COLUMNS, [_for_people(row, board) for row in rows] if output.for_people else rows, notes),
        STATUS_HEADINGS,
        empty="No series yet; add some with `pathsurge ingest FILE`.",
        order=board.rank,
        footer=[tally(board.counts)],
    )


def _for_people(row: StatusRow, board: Board[StatusRow]) -> Row:
    """Give a row the pace and the start of whatever is under way, and all else that is worth saying in words."""
    growth = growth_now(row)
    return {
        **row,
        "annual_growth": growth.pace if growth else None,
        "measured_from": growth.since if growth else None,
        "why": " ".join(_remarks(row, board.has_stopped(row))),
    }


def _remarks(row: StatusRow, has_stopped: bool) -> list[str]:
    """Put into sentences what the table's columns leave out, such as a chance, a slump, a capacity or held data."""
    parts: list[str | None] = []
    if has_stopped:
        parts.append("Stopped: the other series have gone on without it")
    if row["held"]:
        parts.append("Newer data are held")
    if row["probability"] is not None:
        parts += [f"It {row['why']}", chance_to_confirm(row["probability"], row["frequency"])]
    elif row["state"] == "quiet" or not RULES[row["windows"]].confirms_booms:
        parts.append(row["hint"] or row["why"])
    if row["state"] != "quiet" and row["measured_from"] != row["start"]:
        parts.append(f"Its rise began in {row['start']}, and its pace is measured from its {row['measured_from']} peak")
    if row["slump"] and row["slump"] not in row["why"]:
        parts.append(f"It is {row['slump']}")
    parts += [provisional(row), when_full(row)]
    return [as_sentence(part) for part in parts if part]


@click.command()
@click.option("--kind", type=_EventKind(), multiple=True, help="Only events of this kind.")
@options.together(options.result, options.choice, options.span, options.database, options.dataset)
def events(**params: Any) -> None:
    """List every change of state."""
    from monitor.queries import present

    output = Output.taken_from(params)
    dataset = params["dataset"]
    most = MOST_ROWS if output.is_plain_text else None
    with database_of(params).reading() as connection:
        table = present.events(
            connection, dataset, Choice.of(params), params["since"], params["until"], params["kind"], most
        )
        empty = "No events: no series has changed its state."
        if not table.rows and (stored := present.events(connection, dataset, most=1)).rows:
            empty = _none_matched(stored.left_out + 1, by_period=bool(params["since"] or params["until"]))
    output.show(table, listings.EVENT_HEADINGS, empty=empty, order=listings.event_order)


def _none_matched(stored: int, by_period: bool) -> str:
    """Say that the filters matched none of so many stored events."""
    sentence = f"No events match; {stored:,} {'is' if stored == 1 else 'are'} stored."
    if by_period:
        sentence += " --since and --until go by the data's periods; `pathsurge news --since DATE` goes by the release."
    return sentence


@click.command()
@click.option("--since", metavar="DATE", help="In the releases from this day on.  [default: each dataset's last]")
@options.together(options.result, options.choice, options.database, options.dataset)
def news(**params: Any) -> None:
    """Say what began, ended, was revised or is held."""
    from monitor.queries import news as stored_news
    from monitor.wording.news import counts

    output = Output.taken_from(params)
    with database_of(params).reading() as connection:
        table = stored_news.table(connection, params["dataset"], Choice.of(params), params["since"])
    when = f"since {params['since']}" if params["since"] else "in the last release"
    output.show(
        table,
        "series change value:latest period:in what",
        empty=f"Nothing is new {when}.",
        footer=[counts(table.rows, when)],
    )


@click.command()
@options.together(options.result, options.choice, options.database, options.dataset)
def episodes(**params: Any) -> None:
    """List the stored episodes, with ids that survive revisions."""
    from monitor.queries import present

    with database_of(params).reading() as connection:
        table = present.episodes(connection, params["dataset"], Choice.of(params))
    Output.taken_from(params).show(
        table, listings.episode_headings(table.columns), empty=listings.NO_EPISODES, order=listings.episode_order
    )


@click.command()
@click.argument("series")
@options.together(options.result, options.database, options.dataset)
def history(series: str, **params: Any) -> None:
    """Show one series' revisions beside its events."""
    from monitor.queries import series_history

    output = Output.taken_from(params)
    with database_of(params).reading() as connection:
        table = series_history.revisions(connection, params["dataset"], series)
    if output.for_people:
        table = condensed(table)
    output.show(table, "vintage period change what", empty="No values.", most=None)
