"""An explanation, laid out for a terminal."""

import math
from collections.abc import Callable
from itertools import groupby
from typing import IO, TYPE_CHECKING

from monitor.analysis.one_series.explanation import Explanation
from monitor.cli import terminal
from monitor.export.people import Headings
from monitor.method.states import State
from monitor.results.rows import Row
from monitor.text import printable

if TYPE_CHECKING:
    from rich.console import Console

BARS = "▁▂▃▄▅▆▇█"
FLAT_BAR = BARS[3]
# The sparkline has one character for each of so many of the latest periods.
SPARK_WIDTH = 76
STATISTICS_PER_LAYER = 3
# The significant digits of the bounds on the next value.
BOUND_DIGITS = 6

_OUTCOMES = {"confirms": "confirms it", "stays": "keeps the warning alive", "lapses": "ends the warning"}
_NEXT_VALUE_HEADINGS = {"value": "if it is", "outcome": "that"}
_GATE_HEADINGS = terminal.titled_by_name(["condition", "statistic", "value", "threshold", "margin", "holds"])
_STATISTIC_HEADINGS = {"layer": "layer", "statistic": "name", "value": "value", "meaning": "what it measures"}
_PATH_HEADINGS = terminal.parse_headings("period value state lgs probability:chance kind:event")
_PLAIN_PATH_HEADINGS = {column: title for column, title in _PATH_HEADINGS.items() if column != "lgs"}


def narrate(explanation: Explanation, stream: IO[str], with_statistics: bool) -> None:
    """Print a series' name, its sparkline, its status in words, and the tables of evidence.

    The paper's statistics decide nothing under the sustained rule, so there they are given only if they are asked for.
    """
    console = terminal.console(stream)

    def section(title: str, headings: Headings, rows: list[Row]) -> None:
        if rows:
            console.print(f"\n{title}", style="bold")
            terminal.print_table(headings, rows, stream)

    console.print(printable(explanation.status["name"]), style="bold")
    if explanation.path:
        _print_sparkline(explanation, console)
    _print_paragraphs(explanation, console)

    section(f"The value for {explanation.next_period}", _NEXT_VALUE_HEADINGS, _next_value_rows(explanation))
    if explanation.rule and not with_statistics:
        section("Period by period", _PLAIN_PATH_HEADINGS, _condensed(explanation.path))
        return
    gate_title = f"The gate, on {explanation.span}"
    if explanation.rule:
        gate_title = f"Also path-explosive? {gate_title}"
    section(gate_title, _GATE_HEADINGS, explanation.gate)
    section("The twelve statistics", _STATISTIC_HEADINGS, _naming_each_layer_once(explanation.statistics))
    section("Period by period", _PATH_HEADINGS, _condensed(explanation.path))


def _print_sparkline(explanation: Explanation, console: "Console") -> None:
    """Print the latest values as bars, with a letter for the state under each, and a key to the letters."""
    recent = explanation.path[-SPARK_WIDTH:]
    letters = "".join(_state_letter(step, explanation.slumps) for step in recent)
    key = "w is early warning, C confirmed"
    if "s" in letters:
        key += ", s a slump"
    console.print(_sparkline([step["value"] for step in recent]))
    console.print(letters)
    console.print(f"{recent[0]['period']} to {recent[-1]['period']}; {key}\n", style="dim")


def _sparkline(values: list[float]) -> str:
    """Draw each value as a bar, from the shortest for the lowest value to the tallest for the highest."""
    low = min(values)
    high = max(values)
    if high <= low:
        return FLAT_BAR * len(values)
    heights = [int((value - low) / (high - low) * len(BARS)) for value in values]
    return "".join(BARS[min(height, len(BARS) - 1)] for height in heights)


def _state_letter(step: Row, slumps: list[Row]) -> str:
    """Return the letter that goes under one period of the sparkline."""
    if step["state"] == State.CONFIRMED:
        return "C"
    if step["state"].is_live:
        return "w"
    for slump in slumps:
        last_below = slump["end"] - 1 if slump["regained"] else slump["end"]
        if slump["peak"] < int(step["period"]) <= last_below:
            return "s"
    return " "


def _print_paragraphs(explanation: Explanation, console: "Console") -> None:
    """Print the parts of the explanation that are in words."""
    for position, paragraph in enumerate(explanation.paragraphs):
        gap = "\n" if position else ""
        console.print(gap + printable(paragraph), style="dim" if paragraph == explanation.rule else None)


def _next_value_rows(explanation: Explanation) -> list[Row]:
    """Return a row for each range in which the next value may fall, with what it would do to the warning."""
    latest = explanation.path[-1]["value"] if explanation.path else 0
    return [
        {"value": _range_text(bounds["low"], bounds["high"], latest), "outcome": _OUTCOMES[bounds["outcome"]]}
        for bounds in explanation.next_values
    ]


def _range_text(low: float | None, high: float | None, latest: float) -> str:
    """Put a range into words. Its bounds are rounded toward its inside, so that what is printed is true."""
    if low and high:
        return f"from {_bound_text(low, math.ceil, latest)} to {_bound_text(high, math.floor, latest)}"
    if low:
        return f"from {_bound_text(low, math.ceil, latest)} up"
    if high:
        return f"up to {_bound_text(high, math.floor, latest)}"
    return "anything"


def _bound_text(bound: float, rounding: Callable[[float], int], latest: float) -> str:
    """Write a bound, rounded, with its change from the latest value."""
    last_digit = 10.0 ** (math.floor(math.log10(bound)) - (BOUND_DIGITS - 1))
    rounded = rounding(bound / last_digit) * last_digit
    return f"{rounded:,.12g} ({bound / latest - 1:+.1%})"


def _naming_each_layer_once(statistics: list[Row]) -> list[Row]:
    """Blank the layer's name in all but the first of its rows."""
    rows = []
    for index, row in enumerate(statistics):
        opens_layer = index % STATISTICS_PER_LAYER == 0
        rows.append(row if opens_layer else row | {"layer": ""})
    return rows


def _condensed(path: list[Row]) -> list[Row]:
    """Return a row for each period, but only one for each stretch in which nothing happened."""
    rows: list[Row] = []
    for is_idle, stretch in groupby(path, _is_idle):
        steps = [step | {"kind": ", ".join(step["events"])} for step in stretch]
        if is_idle and len(steps) > 1:
            periods = f"{steps[0]['period']} to {steps[-1]['period']}"
            rows.append(steps[-1] | {"period": periods, "value": None, "lgs": None})
        else:
            rows += steps
    return rows


def _is_idle(step: Row) -> bool:
    return not step["state"].is_live and not step["events"]
