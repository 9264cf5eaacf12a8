"""Turn files into a panel: choose the sheet, find the table, read it, and merge several."""

import os
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from monitor.errors import PathsurgeError
from monitor.reading import limits
from monitor.reading.explanation import Line
from monitor.reading.finding import lone_years, orientation, sheet_choice
from monitor.reading.finding.calendars import SURE
from monitor.reading.finding.layout import Down
from monitor.reading.finding.sheet_choice import Candidate
from monitor.reading.formats import containers
from monitor.reading.grids.panels import Origin
from monitor.reading.naming import names
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Entry, NoTable, Sheet, Unclear, clean, text_of
from monitor.reading.stages import read_sheet
from monitor.series.arrays import Array
from monitor.series.panel import Panel, cell_codes, identities_of
from monitor.series.periods import MONTHLY, label

_MOST_BYTES_PIPED_INTO_MEMORY = 64 * 1024**2


class Explained(NamedTuple):
    """How one sheet of a file was understood."""

    source: str
    sheet: str
    lines: list[Line]


@dataclass
class Reading:
    """A panel as published, at its own frequencies, with how it was understood."""

    panel: Panel
    source: str
    shapes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    changed_at: float | None = None  # for one of a folder's files: when it was written or put there
    explanation: list[Explained] = field(default_factory=list)
    sheet_notes: list[str] = field(default_factory=list)  # those of its notes that tell of sheets which were not read


@dataclass(frozen=True)
class Reader:
    """Reads files with one set of options. `usual_frequency` is assumed for dates too few to show their own."""

    options: ReadOptions = field(default_factory=ReadOptions)
    usual_frequency: int | None = None

    def files(self, paths: Sequence[str | os.PathLike[str]]) -> Reading:
        """Read several files into one panel."""
        return merge([self.file(path) for path in paths])

    def file(self, path: str | os.PathLike[str]) -> Reading:
        """Read one file, or the standard input if the path is `-`."""
        source = os.fspath(path)
        if source == "-":
            with _errors_naming("stdin"):
                data = _spooled(sys.stdin.buffer)
            return self.content(data, "stdin")
        location = Path(source)
        with _errors_naming(source):
            # Windows itself would report a folder as forbidden, and a name with `*` as an invalid argument.
            if location.is_dir():
                raise IsADirectoryError
            if not location.exists():
                raise FileNotFoundError
            limits.check_size(location.stat().st_size, limits.FILE_BYTES, "the file")
            sheet = containers.large_text_file(location, self.options)
            if sheet:
                try:
                    return self._read_or_advise([Entry("", lambda: sheet)], source)
                except UnicodeDecodeError:
                    pass  # another encoding shows further down
            with location.open("rb") as file:
                data = file.read() if location.is_file() else _spooled(file)
        return self.content(data, source)

    def content(self, data: bytes, source: str) -> Reading:
        """Read the bytes of a file or a download. `source` names it in messages."""
        with _errors_naming(source):
            limits.check_size(len(data), limits.FILE_BYTES, "the file")
            return self._read_or_advise(containers.entries(data, self.options), source)

    def sheet_names(self, data: bytes, source: str) -> list[str]:
        """Name the sheets of a workbook, or the members of an archive, that are not hidden."""
        with _errors_naming(source):
            return [entry.name for entry in containers.entries(data, self.options) if entry.name and not entry.hidden]

    def sheet(self, open_sheet: Callable[[], Sheet], source: str) -> Reading:
        """Read the sheet that `open_sheet` makes."""
        with _errors_naming(source):
            return self._read_or_advise([Entry("", open_sheet)], source)

    def _read_or_advise(self, entries: list[Entry], source: str) -> Reading:
        """Read the entries. If something is unclear, raise an error that advises the options that settle it."""
        # Trying an option reads the entries again, but need not open them again.
        entries = [replace(entry, open=cache(entry.open)) for entry in entries]
        try:
            return self._read(entries, source)
        except Unclear as unclear:
            working = [
                words for words, changes in unclear.choices.items() if self._settles(unclear, changes, entries, source)
            ]
            advice = f"give {', or '.join(working)}; or " if working else ""
            raise PathsurgeError(f"{unclear.cause}; {advice}{unclear.remedy}") from None

    def _settles(self, unclear: Unclear, changes: Mapping[str, Any], entries: list[Entry], source: str) -> bool:
        """Say whether these changes to the options give a reading, or at least leave only some other question open."""
        missing = (*self.options.missing, *changes.get("missing", ()))
        changes = {**changes, "missing": missing}
        try:
            reader = replace(self, options=replace(self.options, **changes))
            reader._read(entries, source)
        except Unclear as next_doubt:
            asked_next = _options_asked_for(next_doubt)
            if not asked_next or "series_columns" in asked_next:
                return False
            return asked_next != _options_asked_for(unclear)
        except PathsurgeError:
            return False
        return True

    def _read(self, entries: list[Entry], source: str) -> Reading:
        """Choose one of the entries and read its tables, with those of the sheets for its other years."""
        source = text_of(clean(source))  # a file's name need not be valid Unicode
        chosen = sheet_choice.choose(entries, self.options)
        first = self._read_candidate(chosen, source)
        others = {} if self.options.sheet else self._read_other_years(chosen.entry, first, entries, source)
        reading = _of_all_years({chosen.entry.name: first} | others, source)

        read = sheet_choice.listed([chosen.entry.name, *others])
        visible = [entry.name for entry in entries if entry is not chosen.entry and not entry.hidden]
        unread = sheet_choice.listed([name for name in visible if name not in others])
        if unread:
            reading.sheet_notes = [f"read {read}; there is also {unread} (choose with --sheet)"]
            reading.notes = reading.sheet_notes + reading.notes
        elif others:
            reading.notes.insert(0, f"read {read}, a sheet for each year")
        return reading

    def _read_candidate(self, chosen: Candidate, source: str) -> Reading:
        entry = chosen.entry
        try:
            is_telling = entry.is_sheet and names.context_of(entry.name)
            origin = Origin(names.from_file_name(source), entry.name if is_telling else "")
            read = read_sheet(chosen.sheet, chosen.layout, self.options, self.usual_frequency, origin)
        except PathsurgeError as error:
            raise self._error_in_sheet(error, chosen) from None
        read.panel.series["context"] = names.context_of(entry.name if entry.is_sheet else "", read.title)
        explanation = [Explained(source, entry.name, read.explanation)]
        return Reading(read.panel, source, [read.shape], chosen.sheet.notes + read.notes, explanation=explanation)

    def _read_other_years(
        self, first: Entry, reading: Reading, entries: list[Entry], source: str
    ) -> dict[str, Reading]:
        """Read the sheets that are named like the first but for their year, if each holds just that year."""
        found = {}
        for entry in sheet_choice.of_other_years(first, entries) if _holds_its_year(first, reading) else ():
            try:
                other = self._read_candidate(sheet_choice.candidate(entry, entries, self.options), source)
            except PathsurgeError as error:
                reading.notes.append(f"could not read the sheet of {lone_years.year_in(entry.name)}: {error}")
                continue
            if _holds_its_year(entry, other):
                found[entry.name] = other
        return found

    def _error_in_sheet(self, error: PathsurgeError, chosen: Candidate) -> PathsurgeError:
        """Reword an error so that it names the sheet, and offers the other layout if that is plausible too."""
        where = f"'{chosen.entry.name}', " if chosen.entry.name else ""
        if isinstance(error, Unclear):
            return Unclear(where + error.cause, error.remedy, error.choices)
        layouts = orientation.candidates(chosen.sheet.head, self.options)
        rivals = [rival for rival in layouts if type(rival) is not type(chosen.layout)]
        choices = {}
        if any(rival.plausibility >= SURE for rival in rivals):
            other_way = "across" if isinstance(chosen.layout, Down) else "down"
            choices[f"--layout {other_way}"] = {"layout": other_way}
        cause, _, remedy = str(error).rpartition("; ")
        if not cause:
            return PathsurgeError(where + remedy)
        return Unclear(where + cause, remedy, choices)


def _spooled(pipe: IO[bytes]) -> bytes:
    """Read a pipe, which has no size to check beforehand. A long one waits on disk until its size is known."""
    with tempfile.SpooledTemporaryFile(_MOST_BYTES_PIPED_INTO_MEMORY) as spool:
        while piece := pipe.read(_MOST_BYTES_PIPED_INTO_MEMORY):
            spool.write(piece)
            limits.check_size(spool.tell(), limits.FILE_BYTES, "the file")
        spool.seek(0)
        return spool.read()


def _holds_its_year(entry: Entry, reading: Reading) -> bool:
    """Say whether a sheet has a year in its name, and values of no other."""
    year = lone_years.year_in(entry.name)
    return year is not None and set(reading.panel.months() // MONTHLY) == {year}


def _of_all_years(readings: dict[str, Reading], source: str) -> Reading:
    """Make one reading of the sheets of several years, by their names. They are all about what the first is."""
    first, *others = readings.values()
    if not others:
        return first
    for reading in others:
        reading.panel.series["context"] = first.panel.series["context"][0]
    merged = merge(list(readings.values()))
    sheets_by_note = defaultdict(list)
    for name, reading in readings.items():
        for note in reading.notes:
            sheets_by_note[note].append(name)
    notes = [f"in {sheet_choice.listed(sheets)}: {note}" for note, sheets in sheets_by_note.items()]
    return replace(merged, source=source, notes=notes)


def _options_asked_for(unclear: Unclear) -> set[str]:
    """Name the options that any of a doubt's choices would change."""
    return {name for changes in unclear.choices.values() for name in changes}


@contextmanager
def _errors_naming(source: str) -> Iterator[None]:
    """Begin every error with the name of the source, and put the system's errors into plain words."""
    try:
        yield
    except FileNotFoundError:
        raise PathsurgeError(f"{source}: no such file; check the name and the folder") from None
    except IsADirectoryError:
        raise PathsurgeError(f"{source}: this is a folder; name the files in it") from None
    except PermissionError:
        raise PathsurgeError(
            f"{source}: cannot be read (permission denied); close it if it is open in Excel, or check its permissions"
        ) from None
    except OSError as error:
        raise PathsurgeError(f"{source}: cannot be read ({error.strerror or error})") from None
    except NoTable as error:
        raise NoTable(f"{source}: {error}") from None
    except PathsurgeError as error:
        raise PathsurgeError(f"{source}: {error}") from None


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
            "give them one at a time: in order if one revises the other, else each with its own --dataset"
        )

    source = ", ".join(reading.source for reading in readings)
    shapes = list(dict.fromkeys(shape for reading in readings for shape in reading.shapes))
    explanation = [sheet for reading in readings for sheet in reading.explanation]
    panel = panel.renamed(names.distinct_names(series))
    sheet_notes = [note for reading in readings for note in reading.sheet_notes]
    return Reading(panel, source, shapes, notes_of(readings), explanation=explanation, sheet_notes=sheet_notes)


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
