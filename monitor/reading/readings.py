"""What is read from a file, and how the readings of several become one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from monitor.errors import PathsurgeError
from monitor.reading.explanation import TABLE, Line
from monitor.reading.naming import names
from monitor.reading.precedents import Outline, Precedent
from monitor.reading.refusals import Unclear
from monitor.reading.stating.statement import Statement
from monitor.series.arrays import Array
from monitor.series.panel import Panel, cell_codes, identities_of
from monitor.series.periods import label


class Explained(NamedTuple):
    """How one sheet of a file was understood."""

    source: str
    sheet: str
    lines: list[Line]
    parts: Statement | None = None  # of its first table

    @property
    def table_count(self) -> int:
        """How many tables were found on it."""
        return sum(line.role == TABLE for line in self.lines)


class InFolder(NamedTuple):
    """How a file stands among those in a source's folder."""

    changed_at: float  # when it was written or put there
    others_unread: bool  # whether some were passed over, as they are stored already


@dataclass
class Reading:
    """A panel as published, at its own frequencies, with how it was understood."""

    panel: Panel
    source: str
    shapes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    in_folder: InFolder | None = None  # for one of the files in a source's folder
    explanation: list[Explained] = field(default_factory=list)
    sheet_notes: list[str] = field(default_factory=list)  # those of its notes that tell of sheets which were not read
    # By key and frequency, the series that are left empty, as the table has two values for one of their periods.
    disputes: dict[tuple[str, int], Unclear] = field(default_factory=dict)
    outline: Outline = field(default_factory=Outline)
    precedents: list[Precedent] = field(default_factory=list)  # what a dataset is to remember, one for each file

    def settle_disputes(self) -> list[str]:
        """Once the wanted series are chosen, take out those that are disputed, and say why of each."""
        identities = self.panel.series[["key", "frequency"]].tolist() if self.disputes else []
        rows = [
            row for row, identity in enumerate(identities) if identity in self.disputes and not self.panel.counts[row]
        ]
        causes = [str(self.disputes[identities[row]]) for row in rows]
        if rows:
            self.panel = self.panel.take(~np.isin(np.arange(len(self.panel)), rows))
        return causes


def merge(readings: Sequence[Reading]) -> Reading:
    """Make one panel of several files. Two different values for one series and period are refused."""
    if len(readings) == 1:
        return readings[0]
    series, rows = _merge_series(readings)
    periods = np.concatenate([reading.panel.periods for reading in readings])
    values = np.concatenate([reading.panel.values for reading in readings])
    panel = Panel.from_cells(series, rows, periods, values)

    # The panel keeps one value for each series and period. Find where each of the files' values should be in it.
    places = np.searchsorted(cell_codes(panel.rows, panel.periods), cell_codes(rows, periods))
    conflicts = np.flatnonzero(panel.values[places] != values)
    if len(conflicts):
        conflict = conflicts[0]
        rivals = np.flatnonzero(places == places[conflict])
        disputed = series[rows[conflict]]
        raise PathsurgeError(
            f"{_source_of(rivals[0], readings)} and {_source_of(rivals[-1], readings)} "
            f"give '{disputed['name']}' different values for {label(periods[conflict], disputed['frequency'])}; "
            "give them one at a time, or `ingest` them: in order if one revises the other, else each with its own "
            "--dataset"
        )

    source = ", ".join(reading.source for reading in readings)
    shapes = list(dict.fromkeys(shape for reading in readings for shape in reading.shapes))
    explanation = [sheet for reading in readings for sheet in reading.explanation]
    panel = panel.renamed(names.distinct_names(series))
    merged = Reading(panel, source, shapes, notes_of(readings), explanation=explanation)
    for reading in readings:
        merged.sheet_notes += reading.sheet_notes
        merged.disputes |= reading.disputes
        merged.precedents += reading.precedents
    return merged


def _merge_series(readings: Sequence[Reading]) -> tuple[Array, Array]:
    """Return the files' distinct series, and the row among them of each value in each file."""
    row_of: dict[tuple[str, str, int], int] = {}
    new_series = []
    value_rows = []
    for reading in readings:
        known_before = len(row_of)
        identities = identities_of(reading.panel.series)
        rows = np.array([row_of.setdefault(identity, len(row_of)) for identity in identities], dtype=int)
        new_series.append(reading.panel.series[rows >= known_before])
        value_rows.append(rows[reading.panel.rows])
    return np.concatenate(new_series), np.concatenate(value_rows)


def _source_of(position: int, readings: Sequence[Reading]) -> str:
    """Name the file that holds the value at this position, when the files' values are put end to end."""
    ends = np.cumsum([len(reading.panel.rows) for reading in readings])
    file_number = int(np.searchsorted(ends, position, "right"))
    return readings[file_number].source


def notes_of(readings: Sequence[Reading]) -> list[str]:
    """Collect the readings' notes. If there are several readings, each note begins with its source."""
    notes = []
    for reading in readings:
        prefix = f"{reading.source}: " if len(readings) > 1 else ""
        notes += [prefix + note for note in reading.notes]
    return notes
