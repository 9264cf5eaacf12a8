"""Numbers as people write them. The decimal mark is decided once for the whole file."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from monitor.reading.options import ReadOptions
from monitor.reading.sheet import Cell, Column, Sheet, Unclear
from monitor.series.arrays import Array

PLAIN_MISSING = ["", ".", "..", "...", "…", ":", "-", "--", "n/a", "N/A", "NA", "NaN", "nan", "null", "#N/A"]
_MISSING = re.compile(
    r"[.…\-–—_*x]+|:\s*[@a-z]{0,4}|#?n[./]?[adv]\.?|nan|null|none|no data|missing|not available|"
    r"\(\s*(n/?a|[dx])\s*\)|\[[a-z]\]",
    re.IGNORECASE,
)
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺¢]|USD|EUR|GBP|JPY|CHF)"
_NUMBER = re.compile(
    r"(?:\*+ ?|[epr] ?|\([EPRepr]\) ?)?"
    rf"(?P<open>\()?(?P<sign>[-+])? ?{_CURRENCY}? ?(?P<late_sign>-)?"
    r"(?P<digits>\d+(?:[.,' ]\d+)*[.,]?|[.,]\d+)(?P<exponent>[eE][-+]?\d+)?"
    rf" ?(?:%|{_CURRENCY})?(?(open)\))(?P<last_sign>-)?"
    # Eurostat's flags, footnote marks and intervals; but `bn` is a magnitude, and must not pass as two flags.
    r"(?:(?: (?!bn)|(?=[epr]$))(?P<flags>[bcdefinprsuz]{1,4})| ?[(\[](?P<note>\w{1,3})[)\]]| ?[ACDEPR])?"
    r"(?:[ ,]?[*†]+|(?: [\da-z][)/])+| \[[\d., ]+[-–][\d., ]+\])?"
)
# Words in place of a value; with digits in them only as a sentence, a bound, a spreadsheet's error or a footnote's.
_REMARK = re.compile(r"\D+|\D+ ?\(?\d\d?[)/]|[<>≤≥] ?[\d.,]+|#.*|(?=(.*[^\W\d]){12}).*")
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{2,3}})*[{other}' ]\d{{3}})(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'", **dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹", "*")})


class Written(NamedTuple):
    sign: str
    digits: str
    exponent: str
    flags: str

    def value(self, decimal: str) -> float:
        """Infinite when the marks do not fit this style."""
        if not _GROUPED[decimal].fullmatch(self.digits):
            return math.inf
        whole, _, fraction = self.digits.partition(decimal)
        digits = whole if whole.isdecimal() else "".join(filter(str.isdigit, whole))
        return abs(number) if math.isinf(number := float(f"{self.sign}{digits}.{fraction}0{self.exponent}")) else number

    @property
    def decimal_mark(self) -> str | None:
        """The decimal mark that this number proves, if it proves one."""
        fitting = [mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(self.digits)]
        if len(fitting) == 2 and self.exponent:
            fitting = [mark for mark in fitting if mark in self.digits]
        return fitting[0] if len(fitting) == 1 else None


def _written(text: str) -> Written | None:
    if _PLAIN.fullmatch(text) and text.isascii():
        return Written("-" * (text[0] == "-"), text.lstrip("-"), "", "")
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)))
    if not match:
        return None
    negative = match["open"] or "-" in (match["sign"], match["late_sign"], match["last_sign"])
    return Written(
        "-" if negative else "", match["digits"], match["exponent"] or "", match["flags"] or match["note"] or ""
    )


def is_remark(text: str) -> bool:
    """Whether it is text that stands for no value, unlike a number that was mistyped."""
    return _REMARK.fullmatch(text) is not None and text.lower().lstrip("+-") not in ("inf", "infinity", "∞")


def is_missing(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and _MISSING.fullmatch(cell) is not None)


def looks_like_number(cell: Cell) -> bool:
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return True
    written = _written(cell) if isinstance(cell, str) else None
    return isinstance(cell, float) or bool(written and any(p.fullmatch(written.digits) for p in _GROUPED.values()))


def shows_decimal_point(cell: Cell) -> bool:
    written = _written(cell) if isinstance(cell, str) else None
    return written is not None and written.decimal_mark == "."


@dataclass
class Numbers:
    """A row per row and a column per column. NaN is missing; infinity is a cell that is not a number."""

    values: Array
    forecast: Array
    remark: Array  # where the value is missing because the cell has words
    decimal: str
    notes: list[str]

    def take(self, rows: Array) -> "Numbers":
        return Numbers(self.values[rows], self.forecast[rows], self.remark[rows], self.decimal, self.notes)


def parse(columns: list[Column], options: ReadOptions, sheet: Sheet, continental: bool) -> Numbers:
    """`continental` says that the headers are in a language that writes a decimal comma."""
    texts = dict.fromkeys(cell for column in columns for cell in column.cells if isinstance(cell, str))
    written = {text: _written(text) for text in texts if text not in options.missing}
    if unread := [text for text, each in written.items() if each is None]:
        # `B` could be billions, but not among the other grades of quality.
        graded = any(each and text[-1] in "ACD" and text[-2].isdecimal() for text, each in written.items())
        written |= _despite_marks(unread, sheet.footnotes, graded)
    notes: list[str] = []
    numbers = [each for each in written.values() if each]
    decimal = options.decimal or _decimal_mark(columns, numbers, sheet.separator, continental, notes)
    remarks = {text for text in unread if not written[text] and not is_missing(text) and is_remark(text)}
    known: dict[Cell, float] = dict.fromkeys([None, *options.missing, *remarks], math.nan)
    for text, each in written.items():
        known.setdefault(text, each.value(decimal) if each else math.nan if is_missing(text) else math.inf)
    forecasts = {text for text, each in written.items() if each and "f" in each.flags}
    forecast, remark = np.zeros((2, len(columns[0]), len(columns)), dtype=bool)
    if len(columns) == 1 and columns[0].numbers is not None:  # a long table's values need no copy
        values = columns[0].numbers.astype(float, copy=False)[:, None]
    else:
        values = np.empty(forecast.shape)
        for index, column in enumerate(columns):
            if column.numbers is not None:
                values[:, index] = column.numbers
                continue
            values[:, index] = np.array([known.get(cell, cell) for cell in column.cells], dtype=float)[column.codes]
            for marked, some in ((forecast, forecasts), (remark, remarks)):
                if some:
                    marked[:, index] = column.where(some.__contains__)
    if declared := [each.value(".") for each in map(_written, options.missing) if each]:
        values = np.where(np.isin(values, [each for each in declared if math.isfinite(each)]), np.nan, values)
    return Numbers(values, forecast, remark, decimal, notes)


def _despite_marks(texts: list[str], footnotes: set[str], graded: bool) -> dict[str, Written | None]:
    """A mark that could be part of the number counts as one only where the sheet shows that it is."""
    marks = [f"{number})" for number in sorted(footnotes, key=len, reverse=True)] + ["B"] * graded
    return {text: _written(text.removesuffix(mark)) for mark in marks[::-1] for text in texts if text.endswith(mark)}


def _decimal_mark(
    columns: list[Column], written: list[Written], separator: str | None, continental: bool, notes: list[str]
) -> str:
    marked = [each for each in written if not each.digits.isdigit()]
    proofs = [mark for each in marked if (mark := each.decimal_mark)]
    if proofs:
        # Should cells disagree, the minority are then refused by row.
        return max(".,", key=proofs.count)
    unsure = [each for each in marked if _EITHER.fullmatch(each.digits)]
    if not unsure:
        return "."
    example = unsure[0].digits
    mark, other = (".", ",") if "." in example else (",", ".")
    if (mark, separator) == (".", ",") and not continental:
        return "."
    plain = [float(each.digits) for each in written if each.digits.isdigit()]
    plain += [abs(cell) for column in columns for cell in column.cells if isinstance(cell, float)]
    groups = _marks_thousands(mark, unsure, plain, separator, continental)
    if groups is None:
        raise Unclear(
            f"'{example}' could be {example.replace(mark, '')} or {example.replace(mark, '.')}, and no other "
            "number tells which",
            "write the numbers without a thousands mark",
            {
                f"--decimal '{other}' for the first": {"decimal": other},
                f"--decimal '{mark}' for the second": {"decimal": mark},
            },
        )
    decimal = other if groups else mark
    notes.append(
        f"read '{example}' as {unsure[0]._replace(sign='').value(decimal):g}; if that is wrong, give --decimal"
    )
    return decimal


def _marks_thousands(
    mark: str, unsure: list[Written], plain: list[float], separator: str | None, continental: bool
) -> bool | None:
    """Whether `1.234` groups thousands, when every number with a mark could be read both ways."""
    if continental:
        return mark == "." if separator != "," else mark == ","
    if separator == ";" and mark == ",":
        return False
    if separator not in (";", None):
        return mark == ","
    if sizes := [number for number in plain if number > 0]:
        # Neighbours without a mark are of the same order under the right reading.
        distance = _typical_log(sizes) - _typical_log(each.value(mark) for each in unsure)
        return None if 1 < distance < 2 else distance >= 2
    return False if separator is None and mark == "." else None


def _typical_log(numbers: Iterable[float]) -> float:
    return median(math.log10(abs(number)) for number in numbers)
