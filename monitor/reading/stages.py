"""Take a sheet through the four stages: find its tables, give roles, read, and check."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from monitor.reading import explanation
from monitor.reading.checking import sense
from monitor.reading.checking.unused import Unused
from monitor.reading.finding import blocks, orientation, rectangle
from monitor.reading.finding.layout import Down, Layout
from monitor.reading.finding.table import AcrossTable, DownTable
from monitor.reading.grids import axes, panels, titles
from monitor.reading.grids.grid import Grid
from monitor.reading.grids.panels import Origin
from monitor.reading.naming import names
from monitor.reading.options import ReadOptions
from monitor.reading.roles import across, down
from monitor.reading.sheet import NoTable, Sheet
from monitor.series.panel import Panel


@dataclass
class SheetReading:
    """All of a sheet's tables as one panel, with how they were understood."""

    panel: Panel
    shape: str
    title: str
    notes: list[str]
    explanation: list[explanation.Line]


def read_sheet(
    sheet: Sheet, layout: Layout, options: ReadOptions, usual_frequency: int | None, origin: Origin
) -> SheetReading:
    """Read the tables of a sheet whose layout has been found."""
    unused = Unused()
    grids = []
    for table in _tables(sheet, layout, options, unused):
        grid = _grid(table, options, usual_frequency)
        sense.check(grid, options)
        grids.append(grid)
    table_titles = titles.distinct(grids)
    panel = _joined(grids, table_titles, options, origin)

    notes = []
    lines = []
    for grid, title in zip(grids, table_titles, strict=True):
        unused.add_table(grid, [grid.title, title.label if len(grids) > 1 else "", *panel.labels[:1]])
        notes += [*grid.plan.labels.notes, *grid.plan.body.numbers.notes, *grid.notes]
        lines += explanation.of_grid(grid)
    shape = grids[0].shape if len(grids) == 1 else f"{len(grids)} tables"
    return SheetReading(panel, shape, grids[0].title, [*unused.notes(), *dict.fromkeys(notes)], lines)


def _tables(sheet: Sheet, layout: Layout, options: ReadOptions, unused: Unused) -> Iterator[DownTable | AcrossTable]:
    """Cut out each of the sheet's tables. They all run the same way."""
    same_way = replace(options, layout="down" if isinstance(layout, Down) else "across")
    found = []
    without_table = []
    for block in [] if options.header_row else blocks.split(sheet, layout):
        try:
            found.append((block, orientation.find(block.head, same_way)))
        except NoTable:
            without_table.append(block)
    if not found:
        yield rectangle.cut_out(sheet, layout)
        return
    for block in without_table:
        unused.add_block(block)
    for block, block_layout in found:
        yield from _tables(block, block_layout, options, unused)


def _grid(table: DownTable | AcrossTable, options: ReadOptions, usual_frequency: int | None) -> Grid:
    """Give a table's rows and columns their roles, and read it by them."""
    if isinstance(table, DownTable):
        return axes.of_down_table(table, down.assign(table, options), options, usual_frequency)
    return axes.of_across_table(table, across.assign(table, options), options, usual_frequency)


def _joined(grids: list[Grid], table_titles: list[titles.Title], options: ReadOptions, origin: Origin) -> Panel:
    """Join the tables. Those that go on from one another share their series; those that clash get their titles."""
    untitled = [panels.of_grid(grid, options, origin) for grid in grids]
    if len(grids) == 1:
        return untitled[0]
    whole = Panel.join(untitled)
    are_named = {bool(grid.rows.parts or grid.columns.parts) for grid in grids}
    if len(are_named) > 1 or len(whole.merged_duplicates().values) < len(whole.values):
        titled = zip(grids, table_titles, strict=True)
        whole = Panel.join([panels.of_grid(grid, options, origin, title) for grid, title in titled])
        whole = whole.renamed(whole.labels)
    whole = whole.merged_duplicates()
    return whole.renamed(np.asarray(names.distinct_names(whole.series)))
