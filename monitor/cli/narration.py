"""An explanation, laid out for a terminal."""

import math
from itertools import groupby
from typing import IO

from monitor.analysis.one_series.explanation import Explanation
from monitor.cli import terminal
from monitor.results.rows import Row

BARS = "▁▂▃▄▅▆▇█"
SPARK_WIDTH = 76
_OUTCOMES = {"confirms": "confirms it", "stays": "keeps the warning alive", "lapses": "ends the warning"}


def sparkline(values: list[float]) -> str:
    low, high = min(values), max(values)
    return "".join(BARS[min(int((value - low) / (high - low) * 8), 7)] if high > low else BARS[3] for value in values)


def narrate(explanation: Explanation, stream: IO[str]) -> None:
    out = terminal.console(stream)

    def section(title: str, headings: dict[str, str], rows: list[Row]) -> None:
        if rows:
            out.print(f"\n{title}", style="bold")
            terminal.table(headings, rows, stream)

    out.print(terminal.printable(explanation.series), style="bold")
    if recent := explanation.path[-SPARK_WIDTH:]:
        out.print(sparkline([step["value"] for step in recent]))
        marks = "".join(_mark(step, explanation.slumps) for step in recent)
        key = "w is early warning, C confirmed" + (", s a slump" if "s" in marks else "")
        out.print(marks)
        out.print(f"{recent[0]['period']} to {recent[-1]['period']}; {key}\n", style="dim")
    out.print(terminal.printable(explanation.sentence))
    for paragraph in filter(None, (explanation.lost_ground, explanation.provisional, explanation.forecast)):
        out.print(f"\n{paragraph}")
    if explanation.rule:
        out.print(f"\n{explanation.rule}", style="dim")
    latest = explanation.path[-1]["value"] if explanation.path else 0
    ranges = [
        {"value": _range(each, latest), "outcome": _OUTCOMES[each["outcome"]]} for each in explanation.next_values
    ]
    section(f"The value for {explanation.next_period}", {"value": "if it is", "outcome": "that"}, ranges)
    section(
        f"{'Also path-explosive? ' * bool(explanation.rule)}The gate, on {explanation.span}",
        {name: name for name in ("condition", "statistic", "value", "threshold", "margin", "holds")},
        explanation.gate,
    )
    layered = [
        row | {"layer": row["layer"] if index % 3 == 0 else ""} for index, row in enumerate(explanation.statistics)
    ]
    section(
        "The twelve statistics",
        {"layer": "layer", "statistic": "name", "value": "value", "meaning": "what it measures"},
        layered,
    )
    section(
        "Period by period",
        {
            "period": "period",
            "value": "value",
            "state": "state",
            "lgs": "lgs",
            "probability": "chance",
            "kind": "event",
        },
        _condensed(explanation.path),
    )


def _mark(step: Row, slumps: list[Row]) -> str:
    """The letter under one period of the sparkline."""
    if step["state"] != "quiet":
        return "C" if step["state"] == "confirmed" else "w"
    for slump in slumps:
        last_below = slump["end"] - 1 if slump["regained"] else slump["end"]
        if slump["peak"] < int(step["period"]) <= last_below:
            return "s"
    return " "


def _range(bounds: Row, latest: float) -> str:
    def edge(value: float, inward: float) -> str:
        # Rounded toward the inside of the range, so that what is printed is true.
        unit = 10.0 ** (math.floor(math.log10(value)) - 5)
        return f"{(math.ceil if inward > 0 else math.floor)(value / unit) * unit:,.12g} ({value / latest - 1:+.1%})"

    if not bounds["low"]:
        return f"up to {edge(bounds['high'], -1)}" if bounds["high"] else "anything"
    return f"from {edge(bounds['low'], 1)}" + (f" to {edge(bounds['high'], -1)}" if bounds["high"] else " up")


def _condensed(path: list[Row]) -> list[Row]:
    """Each stretch in which nothing happened becomes one line."""
    rows: list[Row] = []
    for idle, group in groupby(path, lambda step: step["state"] == "quiet" and not step["events"]):
        steps = [step | {"kind": ", ".join(step["events"])} for step in group]
        stretch = {"period": f"{steps[0]['period']} to {steps[-1]['period']}", "value": None, "lgs": None}
        rows += [steps[-1] | stretch] if idle and len(steps) > 1 else steps
    return rows
