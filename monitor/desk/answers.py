"""What the store says of a choice of series, as tables. It loads no numpy unless a question needs it."""

from collections.abc import Sequence
from typing import Any

from monitor.desk.desk import Desk
from monitor.errors import require_among
from monitor.queries import capacities as stored_capacities
from monitor.queries import levels, lookup, present
from monitor.queries.levels import GivenLevels
from monitor.results import orders
from monitor.results.board import Board
from monitor.results.rows import STATUS_COLUMNS, StatusRow, Table
from monitor.series.choosing.choice import Choice
from monitor.store import datasets
from monitor.store.datasets import Moment as Moment
from monitor.wording import measures, sentences, tables

Wanted = lookup.Wanted


def status(
    desk: Desk,
    dataset: str | None,
    choice: Choice,
    as_of: Moment | None = None,
    capacities: object = None,
    sort: str | None = None,
) -> tuple[Board[StatusRow], Table]:
    """Say where the chosen series stand, now or at a moment: as a board, and as its table with notes."""
    shown = desk.capacities(capacities)
    with desk.database.reading() as connection:
        if as_of is None:
            rows = present.status(connection, dataset, choice, shown)
        else:
            from monitor.queries import past

            rows = past.status(connection, dataset, choice, as_of, shown)
        notes = measures.row_notes(rows)
        chosen_datasets = datasets.chosen(connection, dataset)
        for chosen in chosen_datasets:
            notes += [chosen.fault] if chosen.fault else []
            notes += levels.faults(connection, chosen, GivenLevels(shown))
        notes += stored_capacities.left_out(connection, chosen_datasets, shown)
        if as_of is None and (waiting := present.held_back(connection, dataset).rows):
            notes.append(sentences.held({row["series"]: row["why"] for row in waiting}))
    board = Board(rows)
    # The settings of an earlier day may have been others.
    choices = [tables.judged_by(chosen.name, chosen.settings) for chosen in chosen_datasets if as_of is None]
    return board, Table(STATUS_COLUMNS, orders.in_order(board.rows, sort), notes, choices=choices)


def news(desk: Desk, dataset: str | None, choice: Choice, since: Moment | None) -> Table:
    """Say what each dataset's last release changed, or the releases since a day."""
    from monitor.queries import news as stored_news

    with desk.database.reading() as connection:
        return stored_news.table(connection, dataset, choice, since)


def events(
    desk: Desk,
    dataset: str | None,
    choice: Choice,
    months: range,
    kinds: Sequence[str] = (),
    most: int | None = None,
    skipped: int | None = None,
) -> Table:
    """List the chosen series' events of these months and kinds, in the order in which they were logged.

    With `most`, the table may hold only so many, and count the rest: those of the latest periods, or else those that
    come after the `skipped` ones.
    """
    from alerts.kinds import EVENT_KINDS

    for kind in kinds:
        require_among("kind of event", kind, EVENT_KINDS)
    with desk.database.reading() as connection:
        return present.events(connection, dataset, choice, months, kinds, most, skipped)


def episodes(desk: Desk, dataset: str | None, choice: Choice) -> Table:
    """List the chosen series' stored episodes."""
    with desk.database.reading() as connection:
        return present.episodes(connection, dataset, choice)


def history(desk: Desk, dataset: str | None, series: str) -> Table:
    """List one series' revisions beside its events."""
    from monitor.queries import series_history

    with desk.database.reading() as connection:
        return series_history.revisions(connection, dataset, series)


def held(desk: Desk, dataset: str | None) -> Table:
    """List the series whose values are held back."""
    with desk.database.reading() as connection:
        return present.held_back(connection, dataset)


def changed_levels(desk: Desk, dataset: str | None) -> Table:
    """List the levels that have followed a new unit, or that wait."""
    with desk.database.reading() as connection:
        return levels.table(connection, dataset, desk.config.levels)


def log(desk: Desk, dataset: str | None) -> Table:
    """List every entry of the log."""
    with desk.database.reading() as connection:
        return present.ingests(connection, dataset)


def state(desk: Desk, dataset: str | None, series: str) -> dict[str, Any]:
    """Return what the detector remembers of one series."""
    from monitor.queries import detector_state

    with desk.database.reading() as connection:
        found = lookup.find(connection, dataset, series)
        return detector_state.described(connection, found.dataset, found.id)
