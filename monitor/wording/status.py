"""One series' status in words, at each length that an output needs: a paragraph, a card, a line, remarks and tags."""

from typing import Any, NamedTuple

from monitor.capacities.sentences import when_full
from monitor.method.rules import RULES
from monitor.method.states import State
from monitor.results.figures import chance, pace, rough_chance, with_range
from monitor.results.rows import StatusRow
from monitor.results.urgency import is_heading_down, is_in_slump, is_quiet_boom
from monitor.text import as_sentence, counted
from monitor.wording.measures import with_terms
from monitor.wording.sentences import also_path_explosive, boom, chance_to_confirm, origin, rebound_left_out

HELD_TAG = "newer data held"
BOOM_TAG = "in a boom"
NOT_JUDGED = "not judged"


class Growth(NamedTuple):
    """The pace a year of what is under way, and the period from which it is measured."""

    pace: float
    since: str
    start: str | None  # which is later, where growth is measured from an old peak

    def __str__(self) -> str:
        return boom(self.start, self.since, self.pace)


def growth_now(row: StatusRow) -> Growth | None:
    """Return the growth of a series' warning or confirmation, or else of a boom that its rule calls quiet."""
    if row["state"].is_live:
        rate, since, start = row["annual_growth"], row["measured_from"], row["start"]
    else:
        rate, since, start = row["boom_growth"], row["boom_measured_from"], row["boom_start"]
    return None if rate is None or since is None else Growth(rate, since, start)


def shown_figures(row: StatusRow) -> dict[str, Any]:
    """Return a row as a table for people has it: with the pace and the start of whatever is under way."""
    growth = growth_now(row)
    state = NOT_JUDGED if row["not_judged"] else row["state"]
    return {**row, "state": state, "annual_growth": growth and growth.pace, "measured_from": growth and growth.since}


def provisional(row: StatusRow) -> str | None:
    """Say where a year in progress is heading, if the series has one."""
    state = row["provisional_state"]
    months = row["provisional_months"]
    odds = row["provisional_chance"]
    value = row["provisional_value"]
    low = row["provisional_low"]
    high = row["provisional_high"]
    if state is None or months is None or odds is None:
        return None
    if value is None or low is None or high is None:
        return None
    despite = " One weak year does not end it." if is_heading_down(row) and state == State.CONFIRMED else ""
    return (
        f"Provisional: on {counted(months, 'month')}, {row['told'].period(row['provisional_period'])} is heading for "
        f"{with_range(value, low, high, row['told'])}. The chance that it ends the year "
        f"{state.words} is {rough_chance(odds)}.{despite}"
    )


def _growth_clause(status: StatusRow) -> str:
    """Say how big a series is, since when it has grown, and how fast."""
    since = origin(status["start"], status["measured_from"])
    rebound = rebound_left_out(status["start"], status["measured_from"])
    growth = f"since {since} it has grown {pace(status['annual_growth'])}{rebound}"
    return growth if status["value"] is None else f"it stood at {status['told'].phrase(status['value'])}, and {growth}"


def sentence(status: StatusRow) -> str:
    """Say where a series stands, and why. `explain` and the report open with this."""
    name = with_terms(status["name"], status["terms"])
    as_of = f" as of {status['told'].period(status['period'])}" if status["period"] else ""
    growth = _growth_clause(status)
    if _is_confirmed_boom(status):
        return f"{name} is in a sustained boom{as_of}: {growth}. {also_path_explosive(status['path_explosive'])}"
    if status["state"] == State.CONFIRMED:
        return f"{name} is confirmed{as_of}: {growth}."
    if status["probability"] is not None:
        odds = chance_to_confirm(status["probability"], status["frequency"])
        return f"{name} is in early warning{as_of}: {growth}. It {status['why']}. {odds}"
    size = "" if status["value"] is None else f", at {status['told'].phrase(status['value'])}"
    but = f" But it is {status['hint']}." if is_quiet_boom(status) else ""
    return f"{name} is {state_words(status)}{as_of}{size}: {status['why']}.{but}"


def state_words(row: StatusRow) -> str:
    """Return the words that follow "it is". A series that is not judged is quiet only for programs."""
    return NOT_JUDGED if row["not_judged"] else row["state"].words


def _is_confirmed_boom(row: StatusRow) -> bool:
    return row["state"] == State.CONFIRMED and RULES[row["windows"]].confirms_booms


def caution(row: StatusRow) -> str | None:
    """Say why a series' state may not be today's, if the store knows of a reason."""
    if row["held"]:
        return f"Newer data are held back, as {row['held']}."
    if row["stale"]:
        return "This series is stale: the others in its dataset have gone on without it."
    return None


def card(row: StatusRow, last_change: float | None) -> str:
    """Give the text of a series' card, which follows its latest value."""
    opening = f"in {row['told'].period(row['period'])}"
    if row["terms"]:
        opening += f", {row['terms']}"
    if last_change is not None and last_change < 0:
        opening += f", after a fall of {-last_change:,.1%}"

    if is_quiet_boom(row):
        parts = [f"In a boom now: {growth_now(row)}"]
    else:
        parts = [f"Growing {growth_now(row)}" if row["state"].is_live else row["why"]]
    if row["probability"] is not None:
        parts.append(f"Chance of confirming: {chance(row['probability'])}")
    if row["chance_half_again"] is not None:
        parts.append(f"Chance of being 50% higher in five years: {chance(row['chance_half_again'])}")
    return " ".join([f"{opening}.", *map(as_sentence, filter(None, [*parts, when_full(row, row["told"])]))])


def line(row: StatusRow) -> str:
    """Say in one line where a series stands, under the title of its plot."""
    standing = "In a sustained boom" if _is_confirmed_boom(row) else row["state"].heading
    said = f"{NOT_JUDGED.capitalize() if row['not_judged'] else standing} as of {row['told'].period(row['period'])}"
    if row["value"] is not None:
        said += f", at {row['told'].phrase(row['value'])}"
    if row["state"].is_live:
        return f"{said}: {growth_now(row)}"
    if is_in_slump(row):
        said += f", {row['slump']}"
    return f"{said}, but in a boom: {growth_now(row)}" if is_quiet_boom(row) else said


def remarks(row: StatusRow, has_stopped: bool) -> str:
    """Put into sentences what a table's columns leave out, such as a chance, a slump, a capacity or held data."""
    parts: list[str | None] = []
    if has_stopped:
        parts.append("Stopped: the other series have gone on without it")
    if row["held"]:
        parts.append("Newer data are held")
    if row["probability"] is not None:
        parts += [f"It {row['why']}", chance_to_confirm(row["probability"], row["frequency"])]
    elif not _is_confirmed_boom(row):
        parts.append(row["hint"] if is_quiet_boom(row) else row["why"])
    if row["state"].is_live and row["measured_from"] != row["start"]:
        parts.append(f"Its rise began in {row['start']}, and its pace is measured from its {row['measured_from']} peak")
    if is_in_slump(row) and row["why_tells"] != "slump":
        parts.append(f"It is {row['slump']}")
    parts += [provisional(row), when_full(row, row["told"])]
    return " ".join(as_sentence(part) for part in parts if part)


def tags(row: StatusRow, has_stopped: bool) -> list[str]:
    """Give the few words that stand beside a series' state on a page."""
    applies = {
        BOOM_TAG: is_quiet_boom(row),
        HELD_TAG: row["held"],
        "stopped": has_stopped,
        "in a slump": is_in_slump(row),
    }
    found = [tag for tag, holds in applies.items() if holds]
    expected = row["provisional_state"]
    if expected and expected != row["state"]:
        found.append(f"provisionally {expected.heading.lower()}")
    return found
