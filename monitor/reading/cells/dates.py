"""A column or row of periods: its spellings, the order of day and month, and the frequency of dates."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache

import numpy as np

from monitor.reading import vocabulary
from monitor.reading.cells.numbers import looks_like_number
from monitor.reading.options import CHOICES, ReadOptions
from monitor.reading.sheet import Cell, Unclear, text_of
from monitor.series import periods
from monitor.series.arrays import Array, run_starts
from monitor.series.calendar_names import month_named
from monitor.series.periods import ANNUAL, DAILY, FREQUENCIES, MONTHLY, Period

UNREADABLE = 0
# A date whose frequency is not known yet; its ordinal counts days.
DATED = -1
FISCAL = "each fiscal year is counted as the calendar year in which it starts"

_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal() - _EPOCH
_TIME = re.compile(r"[t ]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|utc|[+-]\d\d:?\d\d)?$")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d{1,2})\2(\d{1,2})")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_QUANTITY = re.compile(r"-?\d{1,3}([.,]\d+)?|\d{4,}[.,]\d*[1-9]\d*")
_GROUPED_YEAR = re.compile(r"[12][.,' ]\d{3}")  # a year that a spreadsheet formatted as a quantity
_EASTERN_DATE = re.compile(r"(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]")
_ERA_AND_YEAR = re.compile(r"(?:\D{2}(?:\d\d?|元)年度?|25\d\d) ?\((\d{4})年?度?\)")
_WEEK = re.compile(r"(\d{4})-?w(\d\d)")
_NAME = r"(?P<month>[^\W\d]+)\.?"
_WITH_NAME = [
    re.compile(rf"(?P<day>\d{{1,2}})(?:st|nd|rd|th|\.)?[ /-]*(?:de )?{_NAME},?[ /-]*(?:de )?(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"{_NAME} (?P<day>\d{{1,2}})(?:st|nd|rd|th)?,? (?P<year>\d{{4}})"),
    re.compile(rf"(?P<year>\d{{4}})[ -]{_NAME}[ -](?P<day>\d{{1,2}})"),
]
_SHORT_MONTH = re.compile(rf"{_NAME}[ -](?P<year>\d\d)")
_SHORT_QUARTER = re.compile(r"(?P<quarter>[1-4]q|q[1-4](?!\d))[ '’-]*(?P<year>\d\d)")
_FORECAST = re.compile(r"(?<=\d) ?(f|\(f\)|\(?forecast\)?|\(?proj(\.|ected|ection)?\)?)$")
_DIGIT, _RAISED = re.compile(r"\d"), re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]")
# Footnote marks, and the dots that lead the eye to the figures.
_FOOTNOTE = re.compile(
    r"(?:[ ,]*[⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜᵈᵉᵖʳ*†‡#]+|(?:[ ,]+[\da-z]\d?[)/])+|(?: /[a-z]\d?)+|(?<=\d{4})\d\d?\)| ?\\\d+\\?|"
    r" ?[.…][.… ]+)$"
)
_AMONG_WORDS = re.compile(
    r"(?:(?P<before>[^\W\d]+\.?) )?(?P<period>.*?\d{4}.*?)[ ,]*(?P<after>(?<![a-z])[^\W\d][\D]*)?"
)
_IN_A_HEADING = re.compile(r"(?<!\d)(?:19|20)\d\d(?:[ -]?[QMKT]\d\d?)?(?![\d=])")
_DECIMAL_YEAR = re.compile(r"([12]\d{3})(?:[.,](\d+))?")


def _full_year(text: str) -> int:
    year = int(text)
    return year if len(text) > 2 else year + (2000 if 2000 + year <= date.today().year + 5 else 1900)


def _date(year: int, month: int, day: int) -> Period | None:
    try:
        return Period(date(year, month, day).toordinal() - _EPOCH, DATED)
    except ValueError:
        return None


def _plain(cell: Cell) -> str:
    text = _FOOTNOTE.sub("", text_of(cell))
    # A raised digit elsewhere must not pass for one of the number's own.
    return "?" if _RAISED.search(text) else _TIME.sub("", unicodedata.normalize("NFKC", text).lower())


def marks_forecast(cell: Cell) -> bool:
    """As in the column heading `2027f`."""
    return _FORECAST.search(_plain(cell)) is not None


@lru_cache(maxsize=4096)
def _read(cell: Cell, day_first: bool) -> Period | None:
    text = _FORECAST.sub("", _plain(cell))
    if len(text) > 40 or not _DIGIT.search(text):
        return None
    if period := _spelled(text, day_first):
        return period
    match = _AMONG_WORDS.fullmatch(re.sub(r" ?[(\[]\w+\.?[)\]]$", "", text))
    if match and all(vocabulary.BESIDE_A_PERIOD.fullmatch(match[side]) for side in ("before", "after") if match[side]):
        return _spelled(match["period"], day_first)
    return None


def _spelled(text: str, day_first: bool) -> Period | None:
    if _GROUPED_YEAR.fullmatch(text):
        return Period(int(text[0] + text[2:]), ANNUAL)
    if (match := _YEAR_FIRST.fullmatch(text)) and (match[2] or len(text) == 8):
        return _date(int(match[1]), int(match[3]), int(match[4]))
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if day_first else (match[3], match[1])
        return _date(_full_year(match[4]), int(month), int(day))
    if match := _EASTERN_DATE.fullmatch(text):
        return _date(*map(int, match.groups()))
    if match := _ERA_AND_YEAR.fullmatch(text):
        return Period(int(match[1]), ANNUAL)
    if match := _WEEK.fullmatch(text):
        january_4 = date(max(int(match[1]), 1), 1, 4)
        return Period(january_4.toordinal() - _EPOCH - january_4.weekday() + 7 * int(match[2]) - 4, DAILY)
    for pattern in _WITH_NAME:
        if (match := pattern.fullmatch(text)) and (index := month_named(match["month"])) is not None:
            return _date(_full_year(match["year"]), index + 1, int(match["day"]))
    if (match := _SHORT_MONTH.fullmatch(text)) and (index := month_named(match["month"])) is not None:
        return _date(_full_year(match["year"]), index + 1, 1)
    if match := _SHORT_QUARTER.fullmatch(text):
        text = f"{_full_year(match['year'])} {match['quarter']}"
    return periods.recognise(text)


def could_be_period(cell: Cell) -> bool:
    """The test under a heading such as `period`, where any whole number will do."""
    return bool(_read(cell, True) or _read(cell, False) or re.fullmatch(r"\d+(\.0+)?", text_of(cell)))


def is_figure(cell: Cell) -> bool:
    return looks_like_number(cell) or looks_like_period(cell)


def looks_like_period(cell: Cell) -> bool:
    """The test without such a heading, where a bare number must look like a year."""
    if isinstance(cell, float) and not (cell.is_integer() and cell >= 1000):
        return False
    if isinstance(cell, str) and _QUANTITY.fullmatch(cell):
        return False
    period = None if _GROUPED_YEAR.fullmatch(_plain(cell)) else _read(cell, True) or _read(cell, False)
    if period is None or period.frequency in (DATED, DAILY):
        return period is not None
    return 1000 <= period.ordinal // period.frequency <= 2999


def year_of(cell: Cell) -> float | None:
    """Roughly where a cell's period lies, if it has one."""
    if (period := _read(cell, True) or _read(cell, False)) is None:
        return None
    return 1970 + period.ordinal / 365.25 if period.frequency in (DATED, DAILY) else period.ordinal / period.frequency


def within_heading(cell: Cell) -> tuple[str, str] | None:
    """The one period in a heading such as `boats;2021;[number]`, and the words that remain."""
    text = text_of(cell)
    if len(found := list(_IN_A_HEADING.finditer(text))) != 1 or re.search(r"\d{4} ?[-–/=] ?\d", text):
        return None
    words = " ".join(f"{text[: found[0].start()].rstrip(' ;,_:-')} {text[found[0].end() :].lstrip(' ;,_:-')}".split())
    words = words.replace("()", "").strip()
    return (found[0][0], words) if any(map(str.isalpha, words)) else None


@dataclass
class Periods:
    """An ordinal and a frequency for each cell."""

    ordinal: Array
    frequency: Array
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, read: list[Period | None]) -> "Periods":
        pairs = np.array([period or (0, UNREADABLE) for period in read], dtype=np.int32).reshape(-1, 2)
        return cls(pairs[:, 0].copy(), pairs[:, 1].astype(np.int16))

    def take(self, which: Array) -> "Periods":
        return Periods(self.ordinal[which], self.frequency[which], self.notes)

    def within(self, years: "Periods", one_year: Array | slice = slice(None)) -> "Periods":
        """These parts, counted from the start of those years. Fiscal ones start where the months of `one_year` do."""
        months = self.ordinal[one_year][self.frequency[one_year] == MONTHLY]
        if FISCAL not in years.notes or len(months) < 2:
            return self
        steps = np.diff(months) % MONTHLY
        first = months[0] if (steps == 1).sum() >= (steps == MONTHLY - 1).sum() else months[-1]
        if first:
            years.notes.remove(FISCAL)
        return Periods(self.ordinal + MONTHLY * ((self.frequency == MONTHLY) & (self.ordinal < first)), self.frequency)

    def completed(self, parts: "Periods") -> "Periods":
        """These years, each with its month or quarter."""
        if FISCAL in self.notes:
            parts = parts.within(self, self.ordinal == np.bincount(self.ordinal).argmax())
        return Periods(self.ordinal * parts.frequency + parts.ordinal, self.frequency * parts.frequency, self.notes)

    @property
    def years(self) -> Array:
        in_days = (self.frequency == DATED) | (self.frequency == DAILY)
        from_days = self.ordinal.astype("M8[D]").astype("M8[Y]").astype(int) + 1970
        return np.where(in_days, from_days, self.ordinal // np.maximum(self.frequency, 1))


def parse(cells: list[Cell], options: ReadOptions) -> Periods:
    """Read cells together, since some spellings are only clear from their neighbours."""
    texts = {index: _plain(cell) for index, cell in enumerate(cells) if cell is not None}
    day_first = _day_first(list(texts.values()), options)
    read = [None if cell is None else _read(cell, day_first) for cell in cells]
    serials = {index: int(float(text)) for index, text in texts.items() if re.fullmatch(r"\d{1,5}(\.\d+)?", text)}
    if decimal := _decimal_years(texts):
        return Periods.of([decimal.get(index, period) for index, period in enumerate(read)])
    if _are_spreadsheet_dates(list(serials.values())):
        for index, serial in serials.items():
            read[index] = Period(serial + _SPREADSHEET_EPOCH, DATED)
    # `2011-12` alone is a month, but not among other years that each run into the next.
    dashed = {index: periods.fiscal_year(text) for index, text in texts.items() if re.fullmatch(r"\d{4}[-/]\d\d", text)}
    fiscal = all(dashed.values()) and (len(set(dashed.values())) > 1 or any("/" in texts[index] for index in dashed))
    if fiscal and options.input_frequency in (None, "annual"):
        for index, year in dashed.items():
            read[index] = year
    parsed = Periods.of(read)
    if any(read[index] == periods.fiscal_year(text) is not None for index, text in texts.items() if len(text) > 6):
        parsed.notes.append(FISCAL)
    return parsed


def _decimal_years(texts: dict[int, str]) -> dict[int, Period] | None:
    """`1871.01` to `1871.1` are months, `2020.1` to `2020.4` quarters, and `2020.25` a fraction of the year."""
    found = {index: match for index, text in texts.items() if (match := _DECIMAL_YEAR.fullmatch(text))}
    parts = {index: (match[2] or "").rstrip("0") for index, match in found.items()}
    if not (distinct := set(parts.values())) - {""}:
        return None
    years = {index: int(match[1]) for index, match in found.items()}
    if distinct <= {"1", "2", "3", "4"} and len(distinct) > 2:
        return {index: Period(years[index] * 4 + int(part) - 1, 4) for index, part in parts.items()}
    if all(len(part) <= 2 and 1 <= int(part.ljust(2, "0")) <= 12 for part in distinct) and distinct != {"1"}:
        return {index: Period(years[index] * 12 + int(part.ljust(2, "0")) - 1, 12) for index, part in parts.items()}
    for frequency in (4, 12):
        steps = {index: float(f"0.{part}0") * frequency for index, part in parts.items()}
        if len(distinct) >= frequency and all(abs(step - round(step)) < 0.05 for step in steps.values()):
            return {index: Period(years[index] * frequency + round(step), frequency) for index, step in steps.items()}
    return None


def _are_spreadsheet_dates(numbers: list[int]) -> bool:
    """Day counts are mostly too large for years; one slip among years, such as 20200, is not."""
    large = [number for number in numbers if number > periods.LAST_YEAR]
    return len(large) > 1 and all(n > 2999 for n in numbers) if len(large) * 2 <= len(numbers) else len(set(large)) > 1


def _day_first(texts: list[str], options: ReadOptions) -> bool:
    if options.date_order:
        return options.date_order == "day-first"
    matches = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    firsts, seconds = ({int(match[group]) for match in matches} for group in (1, 3))
    if not matches or max(firsts | seconds) > 12:
        return sum(number > 12 for number in firsts) >= sum(number > 12 for number in seconds)
    # Monthly, quarterly and annual dates keep to one day of the month.
    if len(firsts) == 1 and len(seconds) == 1:
        return firsts <= seconds or min(firsts) < min(seconds)
    if (len(firsts) == 1) != (len(seconds) == 1):
        return len(firsts) == 1
    raise Unclear(
        f"'{matches[0][0]}' could be day first or month first, and no other date tells which",
        "write the dates as 2024-01-31",
        {f"--date-order {order}": {"date_order": order} for order in CHOICES["date_order"]},
    )


def settle(found: Periods, groups: Array, options: ReadOptions, usual: int | None = None) -> None:
    """Turn dates into periods, in place, at the frequency that each series' spacing shows.

    `usual` is the frequency to assume when no series has two dates, as in a file with one new row each.
    """
    dated = np.flatnonzero(found.frequency == DATED)
    if not len(dated):
        return
    days, own = found.ordinal[dated], groups[dated]
    months = _months(days)
    if options.input_frequency:
        frequency = np.full(len(dated), FREQUENCIES[options.input_frequency])
    else:
        shown, in_weeks = _spacing(own, days, months)
        # A year of 52 or 53 weeks ends now before a month's end, now just after it.
        months = np.where(in_weeks[own], _months(days - 10), months)
        if not shown.any():
            usual = usual or _lone_date(days, found.notes)
        elif usual not in shown:
            usual = int(np.bincount(shown[shown > 0]).argmax())
        frequency = np.where(shown > 0, shown, usual or ANNUAL)[own]
    found.frequency[dated] = frequency
    found.ordinal[dated] = np.where(frequency == DAILY, days, months * frequency // 12)


def _months(days: Array) -> Array:
    return np.asarray(days.astype("M8[D]").astype("M8[M]").astype(np.int64) + 1970 * 12)


def _spacing(groups: Array, days: Array, months: Array) -> tuple[Array, Array]:
    """For each group, its frequency, or 0 if it has a single date; and whether it counts long periods in weeks."""
    order = np.argsort((groups.astype(np.int64) << 32) + days, kind="stable")
    groups, days, months = groups[order], days[order], months[order]
    follows = np.flatnonzero(~run_starts(groups) & (np.diff(days, prepend=0) > 0))
    own, size = groups[follows], groups.max() + 1
    step = np.zeros(size, dtype=np.int64)
    np.gcd.at(step, own, months[follows] - months[follows - 1])
    count = np.bincount(own, minlength=size)
    gaps, shortest = days[follows] - days[follows - 1], np.full(size, 10**6)
    np.minimum.at(shortest, own, gaps)
    close = np.bincount(own, gaps < 25, minlength=size) * 2 > count
    weekly = (np.bincount(own, gaps % 7, minlength=size) == 0) & (count > 1)
    in_weeks = weekly & (shortest >= 84) & (step % 3 > 0)
    by_weeks = np.select([shortest >= 350, shortest >= 175], [ANNUAL, 2], 4)
    choices = [count == 0, close | (weekly & (shortest == 28) & (count > 3)), in_weeks]
    return np.select(choices, [0, DAILY, by_weeks], MONTHLY // np.gcd(step, 12)), in_weeks


def _lone_date(days: Array, notes: list[str]) -> int:
    for day in np.unique(days).astype("M8[D]").astype(str):
        if day[5:] not in ("01-01", "12-31"):
            choices = {"--input-frequency": {"input_frequency": "monthly"}}
            raise Unclear(f"one date ({day}) does not show a frequency", "write it as 2020-Q1 or 2020-01", choices)
    notes.append("one date does not show a frequency, so it is taken as a year; else give --input-frequency")
    return ANNUAL
