"""Commands that ask the store where things stand."""

from collections.abc import Sequence
from typing import Any

import click

from monitor.cli import listings, options
from monitor.cli.help import Command
from monitor.cli.output import MOST_ROWS, Output
from monitor.desk.desk import Desk
from monitor.results.rows import LATELY_COLUMNS, Table
from monitor.series.choosing.choice import Choice
from monitor.series.periods import month_range
from monitor.wording.history import condensed


class _EventKind(click.Choice):  # type: ignore[type-arg]
    """The choice among the kinds of event. For speed, their table is loaded only when it is needed."""

    def __init__(self) -> None:
        self.case_sensitive = True

    @property
    def choices(self) -> Sequence[str]:  # type: ignore[override]
        from alerts.kinds import EVENT_KINDS

        return EVENT_KINDS


@click.command(cls=Command)
@options.together(options.result, options.choice, options.database, options.dataset, options.as_of, options.capacities)
@options.sort
def status(**params: Any) -> None:
    """Show where each series stands, and why."""
    from monitor.desk import answers
    from monitor.wording import tables
    from monitor.wording.board import tally

    output = Output.taken_from(params)
    board, table = answers.status(
        Desk.of(params), params["dataset"], Choice.of(params), params["as_of"], params["capacities"], params["sort"]
    )
    # For speed, only the rows that are shown are put into words.
    most_rows = MOST_ROWS if output.is_plain_text else None
    shown: list[Any] = list(table.rows[:most_rows]) if output.has_part_for_people else []
    reworded = Table(
        table.columns, [tables.status_cells(row, board) for row in shown], left_out=len(table.rows) - len(shown)
    )
    headings = tables.terminal_headings(shown)
    footer = [tally(board.counts)]
    if output.for_people:
        footer.insert(0, " ".join(tables.key(headings, LATELY_COLUMNS)))
    empty = "No series yet; add some with `pathsurge ingest FILE`."
    output.show(table, headings, empty, footer=footer, reworded=reworded)


@click.command(cls=Command)
@click.option("--kind", type=_EventKind(), multiple=True, help="Only events of this kind.")
@options.together(options.result, options.choice, options.span, options.database, options.dataset)
def events(**params: Any) -> None:
    """List every change of state."""
    from monitor.desk import answers

    output = Output.taken_from(params)
    desk = Desk.of(params)
    months = month_range(params["since"], params["until"])
    most = MOST_ROWS if output.is_plain_text else None
    table = answers.events(desk, params["dataset"], Choice.of(params), months, params["kind"], most)
    empty = "No events: no series has changed its state."
    if not table.rows and (stored := answers.events(desk, params["dataset"], Choice(), month_range(), most=1)).rows:
        empty = _none_matched(stored.left_out + 1, by_period=bool(params["since"] or params["until"]))
    output.show(table, listings.EVENT_HEADINGS, empty=empty, order=listings.event_order)


def _none_matched(stored: int, by_period: bool) -> str:
    """Say that the filters matched none of so many stored events."""
    sentence = f"No events match; {stored:,} {'is' if stored == 1 else 'are'} stored."
    if by_period:
        sentence += " --since and --until go by the data's periods; `pathsurge news --since DATE` goes by the release."
    return sentence


@click.command(cls=Command)
@click.option("--since", metavar="DATE", help="In the releases from this day on.  [default: each dataset's last]")
@options.together(options.result, options.choice, options.database, options.dataset)
def news(**params: Any) -> None:
    """Say what began, ended, was revised or is held."""
    from monitor.desk import answers
    from monitor.wording.news import counts

    output = Output.taken_from(params)
    table = answers.news(Desk.of(params), params["dataset"], Choice.of(params), params["since"])
    when = f"since {params['since']}" if params["since"] else "in the last release"
    output.show(
        table,
        "series change value:latest period:in what",
        empty=f"Nothing is new {when}.",
        footer=[counts(table.rows, when)],
    )


@click.command(cls=Command)
@options.together(options.result, options.choice, options.database, options.dataset)
def episodes(**params: Any) -> None:
    """List the stored episodes, with ids that survive revisions."""
    from monitor.desk import answers

    table = answers.episodes(Desk.of(params), params["dataset"], Choice.of(params))
    Output.taken_from(params).show(
        table, listings.episode_headings(table.columns), empty=listings.NO_EPISODES, order=listings.episode_order
    )


@click.command(cls=Command)
@click.argument("series")
@options.together(options.result, options.database, options.dataset)
def history(series: str, **params: Any) -> None:
    """Show one series' revisions beside its events."""
    from monitor.desk import answers

    output = Output.taken_from(params)
    table = answers.history(Desk.of(params), params["dataset"], series)
    reworded = condensed(table) if output.has_part_for_people else None
    output.show(table, "vintage period change what", empty="No values.", most=None, reworded=reworded)
