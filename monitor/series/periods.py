"""Periods as whole numbers: `year * frequency + index`, where frequency is periods a year.

Daily and weekly data count days from 1970-01-01 instead; they are only ever reduced to years.
"""

import re
from typing import NamedTuple

from monitor.errors import PathsurgeError
from monitor.series.calendar_names import month_named, part_named

ANNUAL, HALF_YEARLY, QUARTERLY, MONTHLY, DAILY = 1, 2, 4, 12, 365
FREQUENCIES = {"annual": ANNUAL, "half-yearly": HALF_YEARLY, "quarterly": QUARTERLY, "monthly": MONTHLY, "daily": DAILY}
FREQUENCY_NAMES = {number: name for name, number in FREQUENCIES.items()}
FIRST_YEAR, LAST_YEAR = -10_000, 9_999
# Earlier than any period, and still a 32-bit number after small sums.
NEVER = -(10**9)

_YEAR = r"(?P<year>\d{4})"
_PART = r"(?P<part>[^\W\d_].{0,22}?|\d\d?(?!\d).{0,22}?)"
_YEAR_ALONE = re.compile(r"(?:yr|fy|cy|y|x|f|mid-?|end-?)?[ _]?(-?\d{1,5})(?:[.,]0+)?(?:-?a1?|jj00)?")
_FISCAL = re.compile(r"(?:fy ?)?(\d{4}) ?[/–-] ?(\d{4}|\d{2})")
_YEAR_AND_PART = [
    re.compile(rf"{_YEAR}[ ,:/._年년-]*{_PART}"),
    re.compile(rf"{_PART}(?: de |[ ,:/._-]+|(?<=[a-z])){_YEAR}"),
]
_NUMBERED = [re.compile(r"(?P<unit>[a-z]+)\.? ?(?P<n>\d+)"), re.compile(r"(?P<n>\d+)(?P<unit>[qtsh])")]
_ORDINAL = re.compile(
    r"第?(?P<n>\d\d?|iv|i{1,3}|[一二三四])(?:st|nd|rd|th|er|ème|[eoº°./])? ?(?P<unit>[^\W\d]+|(?<=/)4|)"
)
_NUMERALS = {name: n % 4 + 1 for n, name in enumerate(["i", "ii", "iii", "iv", *"一二三四"])}
ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_FROM_TO = re.compile(r"([^\W\d]+)\.? ?(?:[-–/]| to ) ?([^\W\d]+)")
_ENDING_IN = re.compile(r"([^\W\d]+)\.? (?:qtr|quarter)|(?:qtr|quarter) end(?:ing|ed) ([^\W\d]+)")
_REMARK = re.compile(r"\s*(\[[^]]*\]|\([^)]*\)|\*+|(?<=\d) ?[pre])$")
_UNITS = {
    **dict.fromkeys(["q", "t", "k", "qtr", "quarter", "quartal", "trim", "trimestre"], QUARTERLY),
    **dict.fromkeys(["kw", "kv", "4", "季度", "분기", "кв", "квартал"], QUARTERLY),
    **dict.fromkeys(["s", "h", "half", "semester", "semestre", "hj", "halbjahr"], HALF_YEARLY),
    **dict.fromkeys(["m", "mm", "month", "月", "월"], MONTHLY),
}


class Period(NamedTuple):
    ordinal: int
    frequency: int

    @property
    def months(self) -> range:
        """The calendar months that it covers, counted from year 0."""
        width = 12 // self.frequency
        return range(self.ordinal * width, (self.ordinal + 1) * width)


def label(ordinal: int, frequency: int) -> str:
    """`2020`, `2020-S1`, `2020-Q1` or `2020-01`."""
    if frequency == ANNUAL:
        return str(ordinal)
    if frequency == DAILY:
        from datetime import date, timedelta

        return str(date(1970, 1, 1) + timedelta(int(ordinal)))
    year, index = divmod(ordinal, frequency)
    if frequency == MONTHLY:
        return f"{year:04d}-{index + 1:02d}"
    return f"{year:04d}-{'Q' if frequency == QUARTERLY else 'S'}{index + 1}"


def part_of_year(text: str) -> Period | None:
    """`Q1`, `M03`, `2T` or `Jan`, as a period of year 0."""
    text = text.strip().lower().rstrip(".")
    if len(text) > 24 or text.isdecimal():
        return None
    for pattern in (*_NUMBERED, _ORDINAL):
        if match := pattern.fullmatch(text):
            number = _NUMERALS.get(match["n"]) or int(match["n"])
            frequency = _UNITS.get(match["unit"], QUARTERLY * (text in _NUMERALS))
            if 1 <= number <= frequency:
                return Period(number - 1, frequency)
    if not any(map(str.isalpha, text)):
        return None
    return Period(*named) if (named := part_named(text)) else _by_its_months(text)


def _by_its_months(text: str) -> Period | None:
    """`Jan-Mar` or `March quarter`; and `Ocak - January`, which is one month in two languages."""
    if match := _FROM_TO.fullmatch(text):
        first, last = map(month_named, match.groups())
    elif match := _ENDING_IN.fullmatch(text):
        last = month_named(match[1] or match[2])
        first = None if last is None else last - 2
    else:
        return None
    if first is None or last is None or (width := last - first + 1) not in (1, 3, 6, 12) or first % width:
        return None
    return Period(first // width, 12 // width)


def fiscal_year(text: str) -> Period | None:
    """`2019/20`, counted as the year in which it starts."""
    match = _FISCAL.fullmatch(text.lower())
    if match and int(match[2]) == (int(match[1]) + 1) % 10 ** len(match[2]):
        return Period(int(match[1]), ANNUAL)
    return None


def recognise(text: str) -> Period | None:
    """The period that `text` spells, if it spells one. Dates are not periods until their spacing is known."""
    text = _REMARK.sub("", text.strip().lower())
    if match := _YEAR_ALONE.fullmatch(text):
        year = int(match[1])
        return Period(year, ANNUAL) if FIRST_YEAR <= year <= LAST_YEAR else None
    for pattern in _YEAR_AND_PART:
        if match := pattern.fullmatch(text):
            bare = match["part"].isdecimal()
            if bare and ((text.isdecimal() and len(text) != 6) or (text[4:5] == "." and len(match["part"]) != 2)):
                continue
            if text[4:] == "13":  # the year's own figure, after its twelve months
                return Period(int(match["year"]), ANNUAL)
            if part := part_of_year("m" * bare + match["part"]):
                return Period(int(match["year"]) * part.frequency + part.ordinal, part.frequency)
    return fiscal_year(text)


def parse(value: object) -> Period:
    """A date stands for its month."""
    text = str(value)
    period = recognise(text[:7] if re.match(r"\d{4}-\d\d-\d\d", text) else text)
    if period is None:
        raise PathsurgeError(f"'{value}' is not a period; write it as 2020, 2020-S1, 2020-Q1 or 2020-01")
    return period


def month_range(since: object = None, until: object = None) -> range:
    """The months from the start of `since` to the end of `until`; either may be left open."""
    first = NEVER if since is None else parse(since).months.start
    stop = -NEVER if until is None else parse(until).months.stop
    if first >= stop:
        raise PathsurgeError(f"--since {since} is after --until {until}; swap them")
    return range(first, stop)


def period_label(ordinal: int | None, frequency: int) -> str | None:
    return None if ordinal is None or ordinal == NEVER else label(ordinal, frequency)


Months = tuple[int, int]


def months(start: int, end: int, frequency: int) -> Months:
    return Period(start, frequency).months[0], Period(end, frequency).months[-1]
