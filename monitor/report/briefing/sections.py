"""The sections of a bulletin, each as sentences and a small table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from alerts.sections import Cell, Section
from monitor.capacities.sentences import to_come, when_full, when_so_full
from monitor.method.states import Momentum, State
from monitor.report import phrases
from monitor.report.briefing import parts
from monitor.report.briefing.parts import Line
from monitor.report.entries import Entry
from monitor.results import figures, orders
from monitor.results.board import Board
from monitor.results.description import ONLY_DIVIDES, RATE_OF_CHANGE
from monitor.results.movement import Movement
from monitor.results.news import NewsRow
from monitor.results.rows import StatusRow
from monitor.results.urgency import is_full, is_growing
from monitor.text import counted, printable, some_of
from monitor.wording import board as board_words
from monitor.wording import news

# A sentence names at most so many series.
NAMED = 12
_LONGEST_NAMED = 24
_LONGEST_SENTENCES = 260
_TURN_WORDS = {
    "began": "is taking off",
    "stalled": "has stopped growing",
    "resumed": "is growing again",
    "ended": "no longer counts as taking off",
    "retracted": "has lost its take-off to a revision",
    "early_warning": "has an early warning",
    "lapsed": "has lost its early warning",
}


class Rows(NamedTuple):
    """The most rows that each table may have."""

    turns: int
    fastest: int
    slowest: int
    fullest: int


@dataclass(frozen=True)
class Listing:
    """The series that a bulletin's tables list."""

    board: Board[Entry]
    most: Rows
    compared: list[Entry]  # those whose growth is of today, the fastest first
    with_capacities: list[Entry]  # the fullest first
    shared_parts: list[str]
    fastest: list[Line]
    slowest: list[Line]
    fullest: list[Line]

    @classmethod
    def of(cls, board: Board[Entry], most: Rows) -> "Listing":
        """Choose the series. Totals of places are compared only where there is nothing else."""
        timely = [row for row in board.timely if row["not_judged"] not in (RATE_OF_CHANGE, ONLY_DIVIDES)]
        compared = orders.in_order([row for row in timely if not row["aggregate"]] or timely, "growth")
        cooled = [row for row in reversed(compared) if not is_growing(row)]
        cooled.sort(key=lambda row: row["state"] != State.CONFIRMED)
        with_capacities = orders.in_order([row for row in board.current if row["capacity"]], "full")
        shared = parts.shared_parts(board.current)
        chosen = (
            list(filter(is_growing, compared))[: most.fastest],
            cooled[: most.slowest],
            with_capacities[: most.fullest],
        )
        fastest, slowest, fullest = (parts.lines_of(entries, shared) for entries in chosen)
        return cls(board, most, compared, with_capacities, shared, fastest, slowest, fullest)

    @cached_property
    def datasets(self) -> set[str | None]:
        """The datasets of all the series on the board."""
        return {row["dataset"] for row in self.board.rows}

    def name(self, row: StatusRow | NewsRow, longest: int = parts.LONGEST_NAME) -> Cell:
        """Name a series by what sets it apart, with its dataset if there are several."""
        is_one_of_several = bool(self.datasets - {row["dataset"]})
        dataset = printable(row["dataset"] or "", _LONGEST_NAMED) if is_one_of_several else None
        return _cell(parts.short_name(row["name"], self.shared_parts, longest), dataset)

    def named(self, row: StatusRow | NewsRow) -> str:
        """Name a series within a sentence."""
        name = self.name(row, _LONGEST_NAMED)
        return f"{name['text']} ({name['note']})" if name["note"] else name["text"]


def _cell(text: str, note: str | None = None) -> Cell:
    return Cell(text=printable(text), note=printable(note) if note else None)


def _section(
    heading: str,
    text: str | None,
    columns: Sequence[Cell] = (),
    rows: Sequence[list[Cell]] = (),
    rest: str | None = None,
) -> Section:
    return Section(heading=heading, text=text, columns=list(columns), rows=list(rows), rest=rest)


# --- What has changed ---


def _changed(movement: Movement) -> list[NewsRow]:
    """Return the news of the series that have changed. One that is only still held back has not."""
    return [row for row in movement.news if row["new"] or row["revised"] or row["withdrawn"]]


class _Turn(NamedTuple):
    """A change in one series' state, or in whether it is full."""

    row: StatusRow | NewsRow
    words: str  # that follow its name
    sentence: str


def _turns(movement: Movement, listing: Listing) -> list[_Turn]:
    """List the capacities that were reached or are no longer, and then the changes of state.

    One that has come into sight is no turn, as a chance near one half would make it news every other month.
    """
    turns = []
    for row in listing.with_capacities:
        earlier = movement.earlier.get((row["dataset"], row["series"]))
        if earlier and is_full(earlier) != is_full(row):
            words = "has reached its capacity" if is_full(row) else "is no longer full"
            turns.append(_Turn(row, words, when_full(row, row["told"]) or ""))
    turned = [row for row in _changed(movement) if row["change"] in _TURN_WORDS]
    return turns + [_Turn(row, _TURN_WORDS[row["change"]], row["turn"] or "") for row in turned]


def summary(movement: Movement, listing: Listing) -> str:
    """Say what has changed in the few words of a subject line."""
    if turns := _turns(movement, listing):
        first, *others = turns
        return f"{listing.named(first.row)} {first.words}" + (
            f", and {counted(len(others), 'more change')}" if others else ""
        )
    changed = _changed(movement)
    if not any(row["previous_state"] for row in changed):
        return "how things stand"
    newest = parts.newest(_updated(changed, listing))
    return f"new figures, up to {phrases.data_reach(newest)}" if newest else "revised figures"


def changes(movement: Movement, listing: Listing) -> Section | None:
    """Count the new and the revised figures, and list the series whose state has changed."""
    changed = _changed(movement)
    if not changed:
        return None
    turns = _turns(movement, listing)
    said = [_arrivals(changed, listing), _revisions(changed, listing)]
    if not turns and any(row["previous_state"] for row in changed):
        said.append("No take-off or early warning began, stalled or ended.")
    rows = [[listing.name(turn.row), _cell(turn.sentence)] for turn in turns[: listing.most.turns]]
    rest = [f"{listing.named(turn.row)} {turn.words}" for turn in turns[listing.most.turns :]]
    columns = [_cell("Series"), _cell("What happened")]
    return _section(f"What changed {movement.since}", " ".join(filter(None, said)), columns, rows, _also(rest))


def _updated(changed: Sequence[NewsRow], listing: Listing) -> list[Entry]:
    """Return the series that were there before, and have new values."""
    names = {(row["dataset"], row["series"]) for row in changed if row["new"] and row["previous_state"]}
    return [row for row in listing.board.rows if (row["dataset"], row["series"]) in names]


def _arrivals(changed: Sequence[NewsRow], listing: Listing) -> str:
    """Say how many series have new figures and how far those reach, and how many are new themselves."""
    updated = _updated(changed, listing)
    added = sum(1 for row in changed if not row["previous_state"])
    said = []
    if newest := parts.newest(updated):
        said.append(f"New figures came for {len(updated):,} series, up to {phrases.data_reach(newest)}.")
    if added:
        said.append(f"{added:,} series {'is' if added == 1 else 'are'} watched for the first time.")
    return " ".join(said)


def _revisions(changed: Sequence[NewsRow], listing: Listing) -> str | None:
    """Say how many series had earlier figures revised or withdrawn, and name the largest revision."""
    revised = [row for row in changed if row["revised"] or row["withdrawn"]]
    if not revised:
        return None
    said = f"Earlier figures were revised or withdrawn in {len(revised):,} series"
    largest = max(revised, key=lambda row: abs(row["largest_revision"] or 0))
    if not largest["largest_revision"]:
        return f"{said}."
    size = news.signed_revision(largest["largest_revision"])
    return f"{said}; the largest revision was {size}, to {listing.named(largest)} in {largest['revised_period']}."


# --- Growth ---


def fastest(listing: Listing) -> Section | None:
    """List the series that are growing fastest."""
    return _growth_table("Growing fastest", None, listing.fastest, listing)


def slowest(listing: Listing) -> Section | None:
    """Count the series that have stalled or are falling, and list those that had taken off, and the weakest."""
    stalled, falling = (
        sum(1 for row in listing.compared if row["momentum"] == momentum)
        for momentum in (Momentum.STALLED, Momentum.FALLING)
    )
    said = f"In all, {board_words.stalled_and_falling(stalled, falling)}."
    if stalled + falling > len(listing.slowest):
        had_taken_off = any(line.status["state"] == State.CONFIRMED for line in listing.slowest)
        said += (
            " Those that had taken off come first, and then the weakest."
            if had_taken_off
            else " These are the weakest."
        )
    return _growth_table("Stalled or falling", said, listing.slowest, listing)


def _growth_table(heading: str, text: str | None, lines: Sequence[Line], listing: Listing) -> Section | None:
    """Give each line's newest growth, by which it is listed, with its last whole year, its level and its state."""
    if not lines:
        return None
    rates = [column for column in parts.columns(lines) if column.name != "recent_growth"]
    columns = [_cell("Series"), *(_cell(rate.heading, rate.span) for rate in rates), _cell("Level"), _cell("State")]
    rows = []
    for line in lines:
        status = line.status
        growth = [_rate(line, column) for column in rates]
        level = _cell(status["told"].cell(status["value"] or 0), f"in {status['told'].period(status['period'])}")
        rows.append([listing.name(status), *growth, level, _state(line)])
    return _section(heading, " ".join(filter(None, [text, _ranked_by(lines)])) or None, columns, rows)


def _ranked_by(lines: Sequence[Line]) -> str | None:
    """Say which of two rates the lines are listed by, if they have two."""
    if all(line.status["year_to_date_growth"] is None for line in lines):
        return None
    bases = {line.status["momentum_from"] for line in lines}
    if bases == {"year"}:
        return "They go by the latest whole year, as this year's months are still too few to tell."
    return (
        "They go by this year's months."
        if bases == {"months"}
        else "They go by this year's months where those are enough to tell."
    )


def _rate(line: Line, column: parts.Column) -> Cell:
    rate = line.rates.get(column.name)
    return _cell(rate.growth, None if column.span else rate.span) if rate else _cell("")


def _state(line: Line) -> Cell:
    """Say whether a series is growing, and what has been found of its take-off."""
    status = line.status
    if status["state"] == State.CONFIRMED:
        return _cell("taking off") if is_growing(status) else _cell(str(status["momentum"]), "after taking off")
    if status["state"] == State.EARLY_WARNING and is_growing(status):
        return _cell("early warning", f"{figures.chance(status['probability'] or 0)} chance to confirm")
    return _cell("in a boom" if line.badge == "in_a_boom" else str(status["momentum"]))


# --- Capacities ---


def capacities(movement: Movement, listing: Listing) -> Section | None:
    """Say how full each capacity is, and how that has moved."""
    if not listing.fullest:
        return None

    lines = [line.status for line in listing.fullest]
    shown = {heading: figure for heading, figure in _FIGURES.items() if any(map(figure, lines))}
    rows = [
        [listing.name(row), _capacity(row), *(_with_earlier(figure, row, movement) for figure in shown.values())]
        for row in lines
    ]
    rest = []
    for row in listing.with_capacities[len(lines) :]:
        now, was = _with_earlier(_how_full, row, movement).values()
        rest.append(f"{listing.named(row)} {now}" + (f" ({was})" if was else ""))
    columns = [_cell("Series"), _cell("Capacity"), *map(_cell, shown)]
    return _section("Capacities", None, columns, rows, _also(rest))


class _Figure(NamedTuple):
    """One figure on a capacity."""

    value: str
    when: str = ""  # the time that it is of


def _with_earlier(figure: Callable[[StatusRow], _Figure | None], row: StatusRow, movement: Movement) -> Cell:
    """Give a figure as it is now, and as it was if it has moved."""
    now = figure(row)
    if now is None:
        return _cell("")
    earlier = movement.earlier.get((row["dataset"], row["series"]))
    then = figure(earlier) if earlier else None
    if then is None or then == now:
        return _cell(" ".join(now).strip())
    was = then.value if then.when == now.when else " ".join(then)
    return _cell(" ".join(now).strip(), f"was {was}")


def _also(items: Sequence[str]) -> str | None:
    """Name as many further items as there is room for, and count the others."""
    if not items:
        return None
    fitting = [count for count in range(1, NAMED + 1) if len(some_of(items, count)) <= _LONGEST_SENTENCES]
    return f"Also: {some_of(items, max(fitting, default=1))}."


def _capacity(row: StatusRow) -> Cell:
    return _cell(row["told"].amount(row["capacity"] or 0), to_come(row.get("capacity_steps", ()), row["told"]))


def _how_full(row: StatusRow) -> _Figure | None:
    """Give a series' share of its capacity, with the year that it is of."""
    share = row["share_of_capacity"]
    return None if share is None else _Figure(figures.share(share), when_so_full(row))


def _heading_for(row: StatusRow) -> _Figure | None:
    """Give the share of its capacity that the year in progress is expected to come to."""
    if row["provisional_value"] is None or not row["capacity"]:
        return None
    share = figures.share(row["provisional_value"] / row["capacity"])
    return _Figure(share, f"in {row['told'].period(row['provisional_period'])}")


def _full(row: StatusRow) -> _Figure:
    return _Figure(phrases.full_in_words(row))


_FIGURES: dict[str, Callable[[StatusRow], _Figure | None]] = {
    "How full": _how_full,
    "Heading for": _heading_for,
    "Full": _full,
}


# --- What waits ---


def waiting(troubles: Sequence[str], listing: Listing) -> Section | None:
    """Name the series whose newer data are held back, and say what else fails or waits."""
    held = [listing.named(row) for row in listing.board.rows if row["held"]]
    said = [f"Newer figures look wrong and are held back for {some_of(held, listing.most.turns)}."] if held else []
    text = printable(" ".join([*said, *troubles]), _LONGEST_SENTENCES)
    return _section("Waiting for a decision", text) if text else None
