"""Text for people. A user's text is shown as it is, never as markup or control codes."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import Timer
from typing import IO, TYPE_CHECKING, Any

import click

from monitor.progress import Advance
from monitor.text import compact, printable
from monitor.wording.figures import chance

if TYPE_CHECKING:
    from rich.console import Console

__all__ = ["console", "note", "printable", "progress_bar", "say", "shown", "table"]

STYLES = {
    "confirmed": "bold red",
    "early warning": "yellow",
    "retracted": "magenta",
    "failing": "bold red",
    "parked": "bold red",
}
_PERCENT = {
    **dict.fromkeys(["robustness", "caught", "in_time", "right", "follow_through"], ".0%"),
    "annual_growth": ".1%",
    "growth": "+,.0%",
}
_PROSE = ("why", "last_error", "members", "what")
GAP = "  "
PROGRESS_AFTER_SECONDS = 0.4
_showing_progress = False


def note(text: str) -> None:
    click.echo(printable(text), err=True)


def say(text: str = "") -> None:
    click.echo(printable(text))


def _raise_broken_pipe() -> None:
    raise BrokenPipeError  # rich would exit with 1


def console(file: IO[str] | None = None) -> "Console":
    from rich.console import Console

    made = Console(file=file, markup=False, highlight=False, emoji=False)
    made.on_broken_pipe = _raise_broken_pipe  # type: ignore[method-assign]
    if not made.is_terminal:
        made.width = 80
    return made


def shown(column: str, value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if column in ("probability", "chance", "chance_half_again"):
        return chance(value)
    if column in _PERCENT:
        return format(value, _PERCENT[column])
    if isinstance(value, float):
        return compact(value) if abs(value) >= 100 else f"{value:.3g}"
    if isinstance(value, list):
        return printable("; ".join(map(str, value)), 240)
    return printable(
        str(value).replace("_", " ")
        if column in ("provisional_state", "state", "kind", "status", "measure", "previous_state")
        else str(value)
    )


def table(headings: dict[str, str], rows: Sequence[dict[str, Any]], file: IO[str] | None = None) -> None:
    """`headings` maps columns to their titles. A last column of prose goes under each row if it would be squeezed."""
    from rich.cells import cell_len
    from rich.text import Text

    out = console(file)
    lines = [list(headings.values()), *([shown(column, row[column]) for column in headings] for row in rows)]
    widths = [max(map(cell_len, cells)) for cells in zip(*lines, strict=True)]
    numeric = [any(type(row[column]) in (int, float) for row in rows) for column in headings]
    beside = sum(widths[:-1]) + len(GAP) * (len(widths) - 1)
    if below := list(headings)[-1] in _PROSE and out.width - beside < min(widths[-1], 44):
        widths.pop()
    while sum(widths) + len(GAP) * (len(widths) - 1) > out.width and max(widths) > 10:
        widths[widths.index(max(widths))] -= 1

    printed = []
    for number, cells in enumerate(lines):
        texts = [Text(cell, STYLES.get(cell, "") if number else "bold") for cell in cells]
        wrapped = [
            text.wrap(out, width, justify="right" if right else "left")
            for text, width, right in zip(texts, widths, numeric, strict=False)
        ]
        for depth in range(max(map(len, wrapped))):
            printed.append(
                Text(GAP).join(
                    own[depth] if depth < len(own) else Text(" " * width)
                    for own, width in zip(wrapped, widths, strict=True)
                )
            )
        if number == 0:
            printed.append(Text("─" * (out.width if below else sum(widths) + len(GAP) * (len(widths) - 1)), "dim"))
        elif below and cells[-1]:
            printed += [Text("    ", "dim") + line for line in texts[-1].wrap(out, out.width - 4)]
    for line in printed:
        line.rstrip()
    out.print(Text("\n").join(printed))


@contextmanager
def progress_bar(description: str, total: int) -> Iterator[Advance]:
    """Shown only once the work proves long, and only for the outermost task. A total of 0 is unknown."""
    global _showing_progress
    if _showing_progress:
        yield lambda amount: None
        return
    from rich.progress import Progress

    bar = Progress(console=console(sys.stderr), transient=True, redirect_stdout=False, redirect_stderr=False)
    task, delay = bar.add_task(description, total=total or None), Timer(PROGRESS_AFTER_SECONDS, bar.start)
    _showing_progress, delay.daemon = True, True
    delay.start()
    try:
        yield lambda amount: bar.advance(task, amount)
    finally:
        delay.cancel()
        delay.join()
        _showing_progress = False
        if bar.live.is_started:
            bar.stop()
