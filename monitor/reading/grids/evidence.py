"""Gather what a table says of its series beyond their names: units, descriptions and titles."""

import re

import numpy as np

from monitor.describing.evidence import Evidence, Facet
from monitor.describing.guessing import UNIT_HEADING
from monitor.reading.finding.table import AcrossTable
from monitor.reading.grids.grid import Grid
from monitor.reading.naming.dimensions import Part, first_rows
from monitor.reading.naming.names import in_order
from monitor.reading.sheet import Cell, text_of
from monitor.reading.vocabulary import UNIT_OF_ANOTHER_COLUMN, heading
from monitor.series.arrays import Array

# The headings of the attributes that say what is measured, beside those of units.
_DESCRIBING = re.compile(r"\b(title|description|series name|measure|transformation|data type|prices?|price base)\b")
# SDMX gives a scale as a power of ten.
_POWER_HEADING = re.compile(r"unit mult\w*|power ?code( code)?|scalar id")
_POWERS = {"3": "thousands", "6": "millions", "9": "billions", "12": "trillions"}
# Above these lie a publisher's notes and contacts.
_MOST_TITLES = 12
# Under a table, so many lines may give its unit.
_LINES_BELOW = 8
_UNIT_LINE = re.compile(r"(units?|unidad(es)?)\b", re.IGNORECASE)


def of_grid(grid: Grid, parts: list[Part], row_groups: Array, column_groups: Array) -> Evidence:
    """Gather the evidence on some series, whose names have these parts, and which lie in these groups of the grid."""
    labels = [facet for part in in_order(parts) for facet in _facet(part).parts()]
    of_rows = [Facet.uncoded(name, texts[row_groups].tolist()) for name, texts in _of_rows(grid)]
    of_columns = [Facet.uncoded(name, texts[column_groups].tolist()) for name, texts in _of_columns(grid)]
    return Evidence(labels, [*of_rows, *of_columns], _titles(grid))


def _facet(part: Part) -> Facet:
    """Make a facet of a part. The axes of a cube are numbered, and have their own titles beside."""
    texts = part.label.tolist()
    return Facet(part.title or part.name, texts, texts if part.code is part.label else part.code.tolist())


def _of_rows(grid: Grid) -> list[tuple[str, Array]]:
    """Return the heading of each column that describes the rows, with its text for each group of rows."""
    body = grid.plan.body
    table = body.table
    naming = {dimension.column for dimension in grid.plan.labels.dimensions}
    first = body.rows[first_rows(grid.rows.groups)]
    found = []
    for column in sorted(set(range(len(table.columns))) - naming - set(body.value_columns)):
        name = heading(table.headers[column])
        if (UNIT_HEADING.search(name) or _DESCRIBING.search(name)) and not UNIT_OF_ANOTHER_COLUMN.fullmatch(name):
            cells = table.columns[column].take(first).coded()
            texts = np.array([_attribute(name, cell) for cell in cells.cells], dtype=object)
            found.append((name, texts[cells.codes]))
    return found


def _attribute(name: str, cell: Cell) -> str:
    text = text_of(cell)
    return _POWERS.get(text.partition(":")[0], text) if _POWER_HEADING.fullmatch(name) else text


def _of_columns(grid: Grid) -> list[tuple[str, Array]]:
    """Return what each row of headings says of each group of columns, where that is not in their names already."""
    body = grid.plan.body
    table = body.table
    columns = np.array(body.value_columns)[first_rows(grid.columns.groups)].tolist()
    rows = []
    is_named_by_one_row = len(table.heading_rows) == 1 and grid.columns.parts
    if not is_named_by_one_row and not grid.columns.periods:
        rows = [(heading(row[0]), [text_of(row[column]) for column in columns]) for row in table.heading_cells]
    first_values = table.sheet.head[table.first_row + body.rows[0] :][:1] if len(body.rows) else []
    for row in first_values if not grid.rows.parts or grid.columns.periods else ():
        in_percent = [isinstance(cell := row[column], str) and cell.endswith("%") for column in columns]
        if any(in_percent) and (not grid.rows.parts or _are_all_in_percent(grid, columns[0])):
            rows.append(("unit", ["%" if each else "" for each in in_percent]))
    return [(name, np.array(texts, dtype=object)) for name, texts in rows]


def _are_all_in_percent(grid: Grid, column: int) -> bool:
    """Say whether every figure in a column, as far as the top of the sheet shows it, is written with a percent sign."""
    body = grid.plan.body
    head = body.table.sheet.head
    numbers = body.table.first_row + body.rows
    texts = [text_of(head[number][column]) for number in numbers[numbers < len(head)]]
    return all(text.endswith("%") for text in texts if any(map(str.isdigit, text)))


def _titles(grid: Grid) -> list[str]:
    """Return what the file says of itself, the lines above the table, and any line below that gives a unit."""
    table = grid.plan.body.table
    top = table.headings.row if isinstance(table, AcrossTable) else table.top
    below = table.below[0] if table.below else None
    notes = [] if below is None else [text_of(below.cell(row)) for row in range(min(len(below), _LINES_BELOW))]
    lines = [*table.sheet.about, *table.lines_above(top)[:_MOST_TITLES], *filter(_UNIT_LINE.match, notes)]
    # The corner of a table whose periods run across may be its only title.
    return lines if grid.title.strip() in lines else [*lines, grid.title.strip()]
