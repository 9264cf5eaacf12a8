"""Files to a panel: choose the sheet, find the table, read it, and merge several."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from monitor.errors import PathsurgeError, did_you_mean
from monitor.reading import limits, vocabulary
from monitor.reading.formats import containers
from monitor.reading.naming import names
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Entry, NoTable, Sheet, Unclear, clean, text_of
from monitor.reading.tables import layout
from monitor.reading.tables.calendars import SURE
from monitor.reading.tables.reading import read_tables
from monitor.series.panel import Panel, cell_codes
from monitor.series.periods import label

# A sheet with fewer numbers may be a cover or a note, and is read only if no other is fuller.
SURELY_DATA = 40


@dataclass
class Reading:
    """A panel as published, at its own frequencies, with how it was understood."""

    panel: Panel
    source: str
    shapes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    changed_at: float | None = None  # for one of a folder's files: when it was written or put there


@dataclass(frozen=True)
class Reader:
    """`usual_frequency` is assumed for dates too few to show their own."""

    options: ReadOptions = field(default_factory=ReadOptions)
    usual_frequency: int | None = None

    def files(self, paths: Sequence[str | os.PathLike[str]]) -> Reading:
        return merge([self.file(path) for path in paths])

    def file(self, path: str | os.PathLike[str]) -> Reading:
        if (source := os.fspath(path)) == "-":
            return self.content(sys.stdin.buffer.read(limits.FILE_BYTES + 1), "stdin")
        with _naming(source):
            limits.check_size(Path(source).stat().st_size, limits.FILE_BYTES, "the file")
            if sheet := containers.large_text_file(Path(source), self.options):
                try:
                    return self._entries([Entry("", lambda: sheet)], source)
                except UnicodeDecodeError:
                    pass  # another encoding shows further down
            with Path(source).open("rb") as file:
                data = file.read() if Path(source).is_file() else file.read(limits.FILE_BYTES + 1)
        return self.content(data, source)

    def content(self, data: bytes, source: str) -> Reading:
        with _naming(source):
            limits.check_size(len(data), limits.FILE_BYTES, "the file")
            return self._entries(containers.entries(data, self.options), source)

    def sheet(self, open_sheet: Callable[[], Sheet], source: str) -> Reading:
        with _naming(source):
            return self._entries([Entry("", open_sheet)], source)

    def _entries(self, entries: list[Entry], source: str) -> Reading:
        entries = [replace(entry, open=cache(entry.open)) for entry in entries]
        try:
            return self._read(entries, source)
        except Unclear as unclear:
            working = [
                words
                for words, changes in unclear.choices.items()
                if self._gets_past(unclear, changes, entries, source)
            ]
            advice = f"give {', or '.join(working)}; or " if working else ""
            raise PathsurgeError(f"{unclear.cause}; {advice}{unclear.remedy}") from None

    def _gets_past(self, unclear: Unclear, changes: Mapping[str, Any], entries: list[Entry], source: str) -> bool:
        """Whether these options give a reading, or at least leave only some other question open."""
        changes = {**changes, "missing": (*self.options.missing, *changes.get("missing", ()))}
        try:
            replace(self, options=replace(self.options, **changes))._read(entries, source)
        except Unclear as other:
            asked = [{name for own in each.choices.values() for name in own} for each in (unclear, other)]
            return bool(asked[1]) and asked[0] != asked[1] and "series_columns" not in asked[1]
        except PathsurgeError:
            return False
        return True

    def _read(self, entries: list[Entry], source: str) -> Reading:
        entry, sheet, found = self._choose(entries)
        source = text_of(clean(source))  # a file's name need not be valid Unicode
        where = f"'{entry.name}', " if entry.name else ""
        try:
            tables = read_tables(sheet, found, self.options, self.usual_frequency, names.from_file_name(source))
        except Unclear as unclear:
            raise Unclear(where + unclear.cause, unclear.remedy, unclear.choices) from None
        except PathsurgeError as error:
            cause, _, remedy = str(error).rpartition("; ")
            other = "across" if isinstance(found, layout.Down) else "down"
            rivals = [each for each in layout.candidates(sheet.head, self.options) if type(each) is not type(found)]
            choices = (
                {f"--layout {other}": {"layout": other}} if any(each.plausibility >= SURE for each in rivals) else {}
            )
            raise (Unclear(where + cause, remedy, choices) if cause else PathsurgeError(where + remedy)) from None
        tables.panel.series["context"] = names.context_of(entry.name if entry.is_sheet else "", tables.title)
        notes = sheet.notes + tables.notes
        if others := [f"'{other.name}'" for other in entries if other is not entry and not other.hidden]:
            notes.insert(0, f"read '{entry.name}'; there is also {', '.join(others[:20])} (choose with --sheet)")
        return Reading(tables.panel, source, [tables.shape], notes)

    def _choose(self, entries: list[Entry]) -> tuple[Entry, Sheet, layout.Layout]:
        """The first sheet that is surely data, or else the likeliest."""
        candidates = [entry for entry in entries if not entry.hidden]
        if (wanted := self.options.sheet) and any(entry.name for entry in entries):
            candidates = [entry for entry in entries if entry.name.strip().casefold() == wanted.strip().casefold()]
            if not candidates and wanted.isdecimal():
                candidates = [entry for entry in entries if not entry.hidden][int(wanted) - 1 : int(wanted)]
            if not candidates:
                raise PathsurgeError(
                    f"there is no sheet '{wanted}'; {did_you_mean(wanted, (each.name for each in entries))}"
                )
        readings = []
        for entry in candidates:
            try:
                sheet = entry.open()
                found = layout.find(sheet.head, self.options)
            except NoTable:
                if len(candidates) == 1:
                    raise
                continue
            if (
                found.plausibility >= SURE
                and found.numbers >= SURELY_DATA
                and not vocabulary.CONTENTS.fullmatch(entry.name)
            ):
                return entry, sheet, found
            readings.append((entry, sheet, found))
        if not readings:
            names = ", ".join(f"'{entry.name}'" for entry in entries[:20]) or "it is empty"
            raise PathsurgeError(
                f"no sheet has periods with numbers beside them ({names}); write them as 2020 or as dates"
            )
        return max(
            readings, key=lambda each: (each[2].plausibility >= SURE, each[2].plausibility ** 2 * each[2].numbers)
        )


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise PathsurgeError(f"{source}: no such file; check the name and the folder") from None
    except IsADirectoryError:
        raise PathsurgeError(f"{source}: this is a folder; name the files in it") from None
    except OSError as error:
        raise PathsurgeError(f"{source}: cannot be read ({error.strerror or error})") from None
    except PathsurgeError as error:
        raise (NoTable if isinstance(error, NoTable) else PathsurgeError)(f"{source}: {error}") from None


def merge(readings: Sequence[Reading]) -> Reading:
    """One panel from several files. Two values for one period are refused."""
    if len(readings) == 1:
        return readings[0]
    position: dict[tuple[str, str, int], int] = {}
    rows, firsts = [], []
    for reading in readings:
        known = len(position)
        identities = reading.panel.series[["key", "context", "frequency"]].tolist()
        own = np.array([position.setdefault(identity, len(position)) for identity in identities], dtype=int)
        firsts.append(reading.panel.series[own >= known])
        rows.append(own[reading.panel.rows])
    series, owners = np.concatenate(firsts), np.concatenate(rows)
    periods = np.concatenate([reading.panel.periods for reading in readings])
    values = np.concatenate([reading.panel.values for reading in readings])
    panel = Panel.from_cells(series, owners, periods, values)
    winners = np.searchsorted(cell_codes(panel.rows, panel.periods), cell_codes(owners, periods))
    for loser in np.flatnonzero(panel.values[winners] != values)[:1]:
        ends = np.cumsum([len(each) for each in rows])
        one, other = (
            readings[np.searchsorted(ends, n, "right")].source
            for n in np.flatnonzero(winners == winners[loser])[[0, -1]]
        )
        own = series[owners[loser]]
        raise PathsurgeError(
            f"{one} and {other} give '{own['name']}' different values for "
            f"{label(periods[loser], own['frequency'])}; "
            "give them one at a time: in order if one revises the other, else each with its own --dataset"
        )
    source = ", ".join(reading.source for reading in readings)
    shapes = list(dict.fromkeys(shape for reading in readings for shape in reading.shapes))
    return Reading(panel.renamed(names.distinct_names(series)), source, shapes, notes_of(readings))


def notes_of(readings: Sequence[Reading]) -> list[str]:
    return [f"{reading.source}: " * (len(readings) > 1) + note for reading in readings for note in reading.notes]
