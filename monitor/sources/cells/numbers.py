"""Numbers as people write them. The decimal mark is decided once for the whole file."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from monitor.errors import PathsurgeError
from monitor.series.arrays import Array
from monitor.sources.sheet import Cell, Column

PLAIN_MISSING = ["", ".", "..", "...", "…", ":", "-", "--", "n/a", "N/A", "NA", "NaN", "nan", "null", "#N/A"]
_MISSING = re.compile(
    r"[.…\-–—_*x]+|:\s*[@a-z]{0,4}|#?n[./]?[adv]\.?|nan|null|none|no data|missing|\(\s*(n/?a|[dx])\s*\)|\[[a-z]\]",
    re.IGNORECASE,
)
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺¢]|USD|EUR|GBP|JPY|CHF)"
_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])? ?{_CURRENCY}? ?(?P<late_sign>-)?"
    r"(?P<digits>\d+(?:[.,' ]\d+)*[.,]?|[.,]\d+)(?P<exponent>[eE][-+]?\d+)?"
    rf" ?(?:%|{_CURRENCY})?(?(open)\))(?P<last_sign>-)?"
    # Eurostat's flags and footnote marks; but `bn` is a magnitude, and must not pass as two flags.
    r"(?: ?\*+|(?: (?!bn)|(?=[pr]$))(?P<flags>[bcdefinprsuz]{1,4})| ?[(\[](?P<note>\w{1,3})[)\]])?"
)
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
        return float(f"{self.sign}{''.join(filter(str.isdigit, whole))}.{fraction}0{self.exponent}")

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


def is_missing(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and _MISSING.fullmatch(cell) is not None)


def looks_like_number(cell: Cell) -> bool:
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
    decimal: str
    notes: list[str]


def parse(columns: list[Column], decimal: str | None, separator: str | None, continental: bool) -> Numbers:
    """`continental` says that the headers are in a language that writes a decimal comma."""
    written = {cell: _written(cell) for column in columns for cell in column.cells if isinstance(cell, str)}
    notes: list[str] = []
    if decimal is None:
        decimal = _decimal_mark(columns, [each for each in written.values() if each], separator, continental, notes)
    known: dict[Cell, float] = {None: math.nan}
    known |= {
        text: each.value(decimal) if each else math.nan if is_missing(text) else math.inf
        for text, each in written.items()
    }
    forecasts = {text for text, each in written.items() if each and "f" in each.flags}
    forecast = np.zeros((len(columns[0]), len(columns)), dtype=bool)
    if len(columns) == 1 and columns[0].numbers is not None:  # a long table's values need no copy
        return Numbers(columns[0].numbers.astype(float, copy=False)[:, None], forecast, decimal, notes)
    values = np.empty(forecast.shape)
    for index, column in enumerate(columns):
        if column.numbers is not None:
            values[:, index] = column.numbers
            continue
        values[:, index] = np.array([known.get(cell, cell) for cell in column.cells], dtype=float)[column.codes]
        if forecasts:
            forecast[:, index] = column.where(forecasts.__contains__)
    return Numbers(values, forecast, decimal, notes)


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
        raise PathsurgeError(
            f"'{example}' could be {example.replace(mark, '')} or {example.replace(mark, '.')}, and no other "
            f"number tells which; give --decimal '{other}' for the first or --decimal '{mark}' for the second"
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
