"""The columns of a table with periods across: the period of each, what else heads it, and which hold no values."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from monitor.errors import PathsurgeError
from monitor.reading import vocabulary
from monitor.reading.cells import dates, spellings
from monitor.reading.cells.dates import UNREADABLE, Periods
from monitor.reading.cells.numbers import is_missing, looks_like_number
from monitor.reading.naming.names import SUBHEADING
from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Cell, Rows, Sheet, text_of
from monitor.reading.tables import grid, labels, row_periods
from monitor.reading.tables.grid import Axis
from monitor.reading.tables.layout import Across, numbers_columns
from monitor.reading.vocabulary import heading
from monitor.series.periods import ANNUAL, Period, part_of_year

DERIVED = "they are rates, shares or totals"
_MISTYPED = re.compile(r"(?=(.*\d){3})\w{3,6}")
_RANGE = re.compile(r"\d{4} ?[-–/] ?(\d\d|\d{4})")


@dataclass
class Headings:
    sheet: Sheet
    layout: Across
    below: list[int] = field(init=False)  # the rows of subheadings
    periods: dict[int, Cell] = field(default_factory=dict)  # by column
    words: dict[int, str] = field(default_factory=dict)  # that stand beside a period in its heading
    parts: dict[int, Period] = field(default_factory=dict)  # of the year, from a subheading
    left_out: dict[int, str] = field(default_factory=dict)  # by column, why

    def __post_init__(self) -> None:
        self.header = self.sheet.head[self.layout.header_row]
        worded = {n: own for n in self.layout.columns if (own := spellings.within_heading(self.header[n]))}
        spelled = {n for n in worded if spellings.looks_like_period(self.header[n])}
        # `out 2020` is October only among other months, and not beside `in 2020`.
        months = {worded[n][1] for n in spelled if part_of_year(worded[n][1])}
        if len(months) == 1 and len(spelled) < len(worded):
            spelled -= {n for n in spelled if worded[n][1] in months}
        for n in self.layout.columns:
            self.periods[n], self.words[n] = worded[n] if n in worded and n not in spelled else (self.header[n], "")
        self._take_subheadings()
        self._take_parts_above()
        self._leave_out_flags()
        self._leave_out_derived()
        self.periods = dict(sorted(self.periods.items()))

    @property
    def first_row(self) -> int:
        first = max([self.layout.header_row, *self.below]) + 1
        return first + (first + 1 < len(self.sheet.head) and numbers_columns(self.sheet.head[first]))

    def _take_subheadings(self) -> None:
        """Rows of words under the periods. They count if they tell columns of one period apart."""
        self.below, own = [], self.layout.columns
        for number in range(self.layout.header_row + 1, min(self.layout.header_row + 4, len(self.sheet.head))):
            row = self.sheet.head[number]
            parts = {n: part for n, part in enumerate(row_periods.within_years(row)) if part and n >= own[0]}
            texts = {n: row[n] for n in range(own[0], len(row)) if n in parts or not is_missing(row[n])}
            spanned = [n for n in texts if self.header[n] is None and self._over(n) in self.periods]
            repeated = len(set(self.periods.values())) < len(self.periods) or spanned
            worded = texts and not any(map(looks_like_number, texts.values())) and len(set(texts.values())) > 1
            if len(set(parts.values())) > 1 and not self.parts:
                years = [n for n, cell in texts.items() if vocabulary.WHOLE_YEAR.fullmatch(text_of(cell))]
                self.parts = parts | dict.fromkeys(years, Period(0, ANNUAL))
                spanned = [n for n in spanned if n in self.parts]
            elif not (worded and repeated and 2 * len(texts) > len(self.periods)):
                break
            for n in spanned:
                self.periods[n], self.words[n] = self.periods[self._over(n)], self.words[self._over(n)]
            self.below.append(number)

    def _take_parts_above(self) -> None:
        """Months or quarters may also stand over their years."""
        for row in self._above()[-1:] if not self.parts else ():
            parts = {n: part for n, part in enumerate(row_periods.within_years(row)) if part and n in self.periods}
            if len(set(parts.values())) > 1:
                self.parts = parts

    def _above(self) -> Rows:
        number = self.layout.header_row
        return [row for row in self.sheet.head[max(number - 2, 0) : number] if any(row[n] for n in self.periods)]

    def _over(self, column: int) -> int:
        """The column whose heading was merged over this one."""
        return next((n for n in range(column, -1, -1) if self.header[n] is not None), 0)

    def _rows(self) -> Rows:
        """All that heads the columns, but for their periods."""
        words: list[Cell] = [self.words.get(n) or None for n in range(len(self.header))]
        rows = [*self._above(), *[words] * any(words), *(self.sheet.head[n] for n in self.below)]
        return [row for row in rows if not (self.parts and part_of_year(text_of(row[min(self.parts)])))]

    def forecasts(self) -> list[bool]:
        """Which periods are marked so, as `2027f` is, or are the last ones and stand under a word for it."""
        marked = [spellings.marks_forecast(self.header[n]) for n in self.periods]
        for row in self._above():
            *_, (start, last) = ((index, row[n]) for index, n in enumerate(self.periods) if row[n])
            again = self.periods[list(self.periods)[start]] in list(self.periods.values())[:start]
            if start and not again and vocabulary.FORECAST_WORD.fullmatch(text_of(last)):
                marked[start:] = [True] * (len(marked) - start)
        return marked

    def _leave(self, columns: list[int], why: str) -> None:
        for n in columns:
            del self.periods[n]
            self.left_out[n] = why

    def _leave_out_flags(self) -> None:
        def is_flags(n: int) -> bool:
            texts = [self.words[n], *(self.sheet.head[row][n] for row in self.below)]
            return any(len(name := heading(text)) < 20 and vocabulary.ATTRIBUTE.search(name) for text in texts)

        if len(flags := list(filter(is_flags, self.periods))) < len(self.periods):
            self._leave(flags, "they are footnotes or flags")

    def _leave_out_derived(self) -> None:
        """A few last columns that go back over the years, or span them, may be worked out from the others."""
        if self.parts or self.below:
            return
        texts, uses = {n: text_of(cell) for n, cell in sorted(self.periods.items())}, Counter(self.words.values())
        first = {text: n for n, text in reversed(texts.items())}
        for n in (n for n in texts if self.words[n] and uses[self.words[n]] <= 2 < len(texts) - uses[self.words[n]]):
            if vocabulary.PART_OF_A_YEAR.search(self.words[n]):
                self._leave([n], "they cover only part of a year")
            elif vocabulary.DERIVED.search(self.words[n]):
                self._leave([n], DERIVED)
        years = [n for n, text in texts.items() if len(text) == 4 and first[text] == n]
        last = [
            n for n in self.periods if n > max(years, default=n) and (first[texts[n]] < n or _RANGE.fullmatch(texts[n]))
        ]
        if last and len(last) < len(years):
            number = self.layout.header_row
            around = [
                text_of(cell)
                for row in self.sheet.head[max(number - 2, 0) : number + 1]
                for cell in row[years[-1] + 1 :]
            ]
            if any(map(_is_worked_out, around)):
                self._leave(last, DERIVED)

    def axis(self, options: ReadOptions, usual_frequency: int | None) -> Axis:
        columns, cells = list(self.periods), list(self.periods.values())
        periods = dates.parse(cells, options)
        for index in np.flatnonzero(periods.frequency == UNREADABLE)[:1]:
            raise grid.refuse_period(cells[index], self.place(columns[index]))
        grid.refuse_lonely_year(periods, lambda index: self.place(columns[index]))
        if self.parts and (periods.frequency == ANNUAL).all():
            parts = Periods.of([self.parts.get(n, Period(0, ANNUAL)) for n in columns])
            periods = periods.completed(parts)
        axis = Axis(np.zeros(len(cells), dtype=int))
        dates.infer_frequencies(periods, axis.groups, options, usual_frequency)
        if len(set(zip(periods.ordinal, periods.frequency, strict=True))) < len(cells):
            # The same periods again, under another heading: each heading is a measure.
            marks: list[Cell] = ["value"] * len(self.header)
            rows = self._rows()
            axis = labels.column_axis(rows if self.below or any(self.words.values()) else [*rows, marks], columns, None)
            for part in axis.parts if self.below or any(self.words.values()) else ():
                part.name = f"{SUBHEADING} {part.name}"
        axis.periods = periods
        return axis

    @property
    def measure(self) -> str:
        """The words that every heading has beside its period."""
        words = {self.words[n] for n in self.periods}
        return words.pop() if len(words) == 1 else ""

    def place(self, column: int) -> str:
        return f"{self.sheet.place(self.layout.header_row)}, column {self.sheet.corner[1] + column + 1}"

    def explain(self, column: int, first_number: str) -> None:
        """A column of numbers beyond the first period, and under none. Refused if its period may just be wrong."""
        cell, last = self.header[column], max(self.periods)
        if _MISTYPED.fullmatch(text_of(cell)) and not _RANGE.fullmatch(text_of(cell)) and text_of(cell)[-1] != "F":
            raise grid.refuse_period(cell, self.place(column))
        around = [row[column] for row in self.sheet.head[: self.first_row]]
        alternate = sum(self.header[n] is None for n in range(min(self.periods), last)) > 1
        if not any(around) and not alternate:
            raise PathsurgeError(
                f"{first_number} has a number in column {column + 1}, which has no heading; add one, or delete it"
            )
        worked_out = any(_is_worked_out(text_of(cell)) for cell in around)
        if (
            column < last
            and cell
            and not worked_out
            and not vocabulary.is_attribute(heading(cell))
            and text_of(cell)[-1] != "F"
        ):
            raise grid.refuse_period(cell, self.place(column))
        self.left_out.setdefault(column, DERIVED if worked_out else "they are under no period")


def _is_worked_out(text: str) -> bool:
    return bool(vocabulary.DERIVED.search(text) or vocabulary.TOTAL.fullmatch(text) or _RANGE.fullmatch(text))
