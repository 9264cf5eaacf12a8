"""Take apart one number as people write it, before its decimal mark is known."""

import math
import re
import unicodedata
from typing import NamedTuple

# `-12.5`, which needs none of the work below.
PLAIN = re.compile(r"-?\d+(?:\.\d+)?")

_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺¢]|USD|EUR|GBP|JPY|CHF)"
_NUMBER = re.compile(
    # A mark in front: `* 12`, `p 12`, `(R) 12`.
    r"(?:\*+ ?|[epr] ?|\([EPRepr]\) ?)?"
    # An accountant's opening bracket, a sign and a currency: `(12)`, `-$12`, `$-12`.
    rf"(?P<open>\()?(?P<sign>[-+])? ?{_CURRENCY}? ?(?P<late_sign>-)?"
    # The number itself: `1,234.5`, `1 234,5`, `.5`, `1e3`.
    r"(?P<digits>\d+(?:[.,' ]\d+)*[.,]?|[.,]\d+)(?P<exponent>[eE][-+]?\d+)?"
    # A unit, the closing bracket, and a sign at the end: `12%`, `12 €`, `12-`.
    rf" ?(?:%|{_CURRENCY})?(?(open)\))(?P<last_sign>-)?"
    # Eurostat's flags, a note or a grade: `12 bp`, `12 (f)`, `12A`. But `bn` is a magnitude, and not two flags.
    r"(?:(?: (?!bn)|(?=[epr]$))(?P<flags>[bcdefinprsuz]{1,4})| ?[(\[](?P<note>\w{1,3})[)\]]| ?[ACDEPR])?"
    # Footnote marks or an interval: `12*`, `12 1)`, `12 [10-14]`.
    r"(?:[ ,]?[*†]+|(?: [\da-z][)/])+| \[[\d., ]+[-–][\d., ]+\])?"
)
# A raised digit is a footnote mark. It becomes a star, since normalising would make it one of the number's digits.
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'", **dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹", "*")})


def _digits_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    """Build the pattern of digits with these marks. Inner groups may have two digits, as in India's `1,00,000`."""
    separator = f"[{thousands}' ]"
    grouped = rf"[1-9]\d{{0,2}}(?:{separator}\d{{2,3}})*{separator}\d{{3}}"
    return re.compile(rf"(?:\d*|{grouped})(?:[{decimal}]\d*)?")


_DIGITS_BY_DECIMAL_MARK = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Numeral(NamedTuple):
    """The parts of a written number."""

    sign: str  # "-" or ""
    digits: str  # with their marks, as in `1,234.5`
    exponent: str
    flags: str

    def value(self, decimal: str) -> float:
        """Return the number under this decimal mark, or positive infinity if it does not fit the mark or overflows."""
        if not _DIGITS_BY_DECIMAL_MARK[decimal].fullmatch(self.digits):
            return math.inf
        whole, _, fraction = self.digits.partition(decimal)
        if not whole.isdecimal():
            whole = "".join(filter(str.isdigit, whole))
        number = float(f"{self.sign}{whole}.{fraction}0{self.exponent}")
        return math.inf if math.isinf(number) else number

    def fits_some_mark(self) -> bool:
        """Say whether the digits make a number with a decimal point or with a decimal comma."""
        return any(pattern.fullmatch(self.digits) for pattern in _DIGITS_BY_DECIMAL_MARK.values())

    @property
    def decimal_mark(self) -> str | None:
        """The decimal mark that this number proves, if it proves one."""
        fitting = [mark for mark, pattern in _DIGITS_BY_DECIMAL_MARK.items() if pattern.fullmatch(self.digits)]
        if len(fitting) == 2 and self.exponent:  # nobody groups the thousands of `1.234e5`
            fitting = [mark for mark in fitting if mark in self.digits]
        return fitting[0] if len(fitting) == 1 else None


def read_numeral(text: str) -> Numeral | None:
    """Take a written number apart, or return None if the text is no number."""
    if PLAIN.fullmatch(text) and text.isascii():
        sign = "-" if text.startswith("-") else ""
        return Numeral(sign, text.lstrip("-"), "", "")
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)))
    if not match:
        return None
    negative = match["open"] or "-" in match.group("sign", "late_sign", "last_sign")
    sign = "-" if negative else ""
    flags = match["flags"] or match["note"] or ""
    return Numeral(sign, match["digits"], match["exponent"] or "", flags)
