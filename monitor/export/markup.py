"""A table for people as Markdown or LaTeX, with its notes under it. A user's text stays text in both."""

import re
from collections.abc import Sequence
from typing import NamedTuple

# Every mark that can start a link, a tag, emphasis, code, mathematics, an entity or a new cell.
_MARKDOWN_MARKS = re.compile(r"[\\`*_\[\]<>|~$&#]")
_LATEX_COMMANDS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the `\\` that ends a row, these would be read as its argument.
    "[": "{[}",
    "*": "{*}",
    "→": r"$\rightarrow$",
    "�": "?",
}
_LATEX_ESCAPES = str.maketrans(_LATEX_COMMANDS | {mark: "\\" + mark for mark in "&%$#_{}"})
# A column with a longer cell than this is wrapped, or the table would run off the page.
_LONGEST_UNWRAPPED = 28
_WRAPPED_COLUMN = r"p{0.3\linewidth}"


class Grid(NamedTuple):
    """A table whose cells are already text."""

    titles: Sequence[str]
    rows: Sequence[Sequence[str]]
    is_numeric: Sequence[bool]  # of each column


def markdown(grid: Grid, notes: Sequence[str]) -> str:
    """Write a pipe table, and each note as a paragraph."""
    rule = ["---:" if numeric else "---" for numeric in grid.is_numeric]
    titles, *rows = ([_in_markdown(cell) for cell in cells] for cells in (grid.titles, *grid.rows))
    table = "\n".join(f"| {' | '.join(cells)} |" for cells in (titles, rule, *rows))
    paragraphs = [table] if rows else []
    return "\n\n".join([*paragraphs, *map(_in_markdown, notes)]) + "\n"


def latex(grid: Grid, notes: Sequence[str]) -> str:
    """Write a `tabular` that needs no package, to be `\\input` into a document, and each note as a paragraph."""
    titles, *rows = (" & ".join(map(_in_latex, cells)) + r" \\" for cells in (grid.titles, *grid.rows))
    alignments = "".join(_alignment(grid, column) for column in range(len(grid.titles)))
    lines = [rf"\begin{{tabular}}{{{alignments}}}", r"\hline", titles, r"\hline", *rows, r"\hline", r"\end{tabular}"]
    paragraphs = ["\n".join(lines)] if rows else []
    paragraphs += [rf"{{\footnotesize {_in_latex(note)}\par}}" for note in notes]
    return "\n\n".join(paragraphs) + "\n"


def _alignment(grid: Grid, column: int) -> str:
    if grid.is_numeric[column]:
        return "r"
    is_long = any(len(cells[column]) > _LONGEST_UNWRAPPED for cells in grid.rows)
    return _WRAPPED_COLUMN if is_long else "l"


def _in_markdown(text: str) -> str:
    return _MARKDOWN_MARKS.sub(r"\\\g<0>", text)


def _in_latex(text: str) -> str:
    return text.translate(_LATEX_ESCAPES)
