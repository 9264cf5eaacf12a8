"""Commands that ask the store where things stand."""

from collections.abc import Sequence
from typing import Any

import click

from monitor.cli import listings, options
from monitor.cli.output import MOST_ROWS, Output
from monitor.cli.terminal import Headings
from monitor.desk.desk import Desk
from monitor.results.rows import CHANCE_COLUMNS, SHOWN
from monitor.series.choosing.choice import Choice
from monitor.series.periods import month_range
from monitor.wording.board import tally
from monitor.wording.history import condensed
from monitor.wording.status import remarks, shown_figures


def _status_headings() -> Headings:
    """Head the table for people: how big, how fast and since when, then the state, the chances, and the remarks."""
    shown = {each.column: each.short_heading for each in SHOWN if each.short_heading}
    chances = {column: heading for column, heading in shown.items() if column in CHANCE_COLUMNS}
    figures = {column: heading for column, heading in shown.items() if column not in chances}
    return {"series": "series", **figures, "state": "state", **chances, "why": "why"}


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
    from monitor.desk import answers

    output = Output.taken_from(params)
    board, table = answers.status(
        Desk.of(params), params["dataset"], Choice.of(params), params["as_of"], params["capacities"]
    )
    if output.for_people:
        table.rows = [shown_figures(row) | {"why": remarks(row, board.has_stopped(row))} for row in board.rows]
    empty = "No series yet; add some with `pathsurge ingest FILE`."
    output.show(table, _status_headings(), empty, footer=[tally(board.counts)])


@click.command()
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


@click.command()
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


@click.command()
@options.together(options.result, options.choice, options.database, options.dataset)
def episodes(**params: Any) -> None:
    """List the stored episodes, with ids that survive revisions."""
    from monitor.desk import answers

    table = answers.episodes(Desk.of(params), params["dataset"], Choice.of(params))
    Output.taken_from(params).show(
        table, listings.episode_headings(table.columns), empty=listings.NO_EPISODES, order=listings.episode_order
    )


@click.command()
@click.argument("series")
@options.together(options.result, options.database, options.dataset)
def history(series: str, **params: Any) -> None:
    """Show one series' revisions beside its events."""
    from monitor.desk import answers

    output = Output.taken_from(params)
    table = answers.history(Desk.of(params), params["dataset"], series)
    if output.for_people:
        table = condensed(table)
    output.show(table, "vintage period change what", empty="No values.", most=None)
