"""A sheet's table, or its tables, as a panel."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.reading.naming import names
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import NoTable, Sheet
from monitor.reading.tables import across, blocks, down, grid, layout
from monitor.reading.tables.grid import Grid
from monitor.reading.tables.layout import Down, Layout
from monitor.series.panel import Panel


@dataclass
class Tables:
    panel: Panel
    shape: str
    title: str
    notes: list[str]


def read_tables(sheet: Sheet, found: Layout, options: ReadOptions, usual_frequency: int | None, name: str) -> Tables:
    """`name` is for a series that the sheet does not name."""
    notes: list[str] = []
    grids, titles = [], []
    for part, own in _each_table(sheet, found, options, notes):
        reader = down.read if isinstance(own, Down) else across.read
        grids.append(reader(part, own, options, usual_frequency))  # type: ignore[arg-type]
        titles.append(blocks.title(part, own))
    panel = _joined(grids, titles, options, name)
    notes = [*dict.fromkeys(note for each in grids for note in each.notes), *notes]
    return Tables(panel, grids[0].shape if len(grids) == 1 else f"{len(grids)} tables", grids[0].title, notes)


def _each_table(sheet: Sheet, found: Layout, options: ReadOptions, notes: list[str]) -> list[tuple[Sheet, Layout]]:
    if options.header_row or not (parts := blocks.split(sheet, found)):
        return [(sheet, found)]
    tables = []
    for part in parts:
        try:
            own = layout.find(part.head, replace(options, layout="down" if isinstance(found, Down) else "across"))
        except NoTable:
            notes.append(f"left out what begins at {part.place(0)}, column {part.corner[1] + 1}, as it is no table")
        else:
            tables += _each_table(part, own, options, notes)
    return tables or [(sheet, found)]


def _joined(grids: list[Grid], titles: list[str], options: ReadOptions, name: str) -> Panel:
    """Tables that go on from one another share their series. Where they would clash, each is named by its title."""
    panels = [grid.to_panel(each, options, name) for each in grids]
    if len(panels) == 1:
        return panels[0]
    whole = Panel.join(panels)
    if len(whole.merged_duplicates().values) < len(whole.values):
        if len(set(titles)) < len(titles):
            titles = [f"{title} (table {number})".strip() for number, title in enumerate(titles, 1)]
        whole = Panel.join(
            [grid.to_panel(each, options, name, title) for each, title in zip(grids, titles, strict=True)]
        )
        whole = whole.renamed(whole.labels)
    whole = whole.merged_duplicates()
    return whole.renamed(np.asarray(names.distinct_names(whole.series)))
