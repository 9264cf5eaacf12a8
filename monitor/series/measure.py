"""What the numbers of a series are: their kind, their unit, and what they measure.

Plain Python, so that `status` starts fast.
"""

import json
from dataclasses import dataclass, fields
from enum import StrEnum
from functools import lru_cache

# The value of the setting `annual` under which each series' kind says how its year is made.
BY_KIND = "auto"
# The ways in which months, quarters or days become a year.
WAYS = ("mean", "sum", "last", "max")
# The series of a table share a few records, and a store has a few tables.
_RECORDS_REMEMBERED = 4096


class Kind(StrEnum):
    """How the values of successive periods relate to one another."""

    UNKNOWN = "unknown"
    FLOW = "flow"  # an amount during each period, such as nights or exports
    LEVEL = "level"  # a stock, a price, an index or a share
    PEAK = "peak"  # the highest in each period
    RUNNING_TOTAL = "running total"
    RATE = "rate of change"


class Over(StrEnum):
    """What a rate of change compares each period with."""

    YEAR = "on a year earlier"
    PERIOD = "on the period before"
    ANNUALISED = "on the period before, at an annual rate"
    DECEMBER = "since December"


class Prices(StrEnum):
    """Whether a sum of money has inflation in it."""

    CURRENT = "current"
    CONSTANT = "constant"


# The words by which a user gives a kind.
ASSET_PRICE = "asset-price"
STATED_KINDS: dict[str, tuple[Kind, Over | None]] = {
    "flow": (Kind.FLOW, None),
    "level": (Kind.LEVEL, None),
    ASSET_PRICE: (Kind.LEVEL, None),
    "peak": (Kind.PEAK, None),
    "running-total": (Kind.RUNNING_TOTAL, None),
    "yearly-change": (Kind.RATE, Over.YEAR),
    "period-change": (Kind.RATE, Over.PERIOD),
}
# The words by which a user says what a series is stored for.
WATCHED, DIVISOR = "watched", "divisor"
_WAY_OF_KIND = {Kind.FLOW: "sum", Kind.PEAK: "max", Kind.RUNNING_TOTAL: "last"}


@dataclass(frozen=True, slots=True)
class Measure:
    """All that is known of a series' numbers. Many series share one record."""

    kind: Kind = Kind.UNKNOWN
    why: str = ""  # the evidence for the kind, as a clause
    over: Over | None = None  # for a rate of change
    unchanged: float = 0  # the rate that means no change: 0 in percent, and 100 in an index on the period before
    restart: int = 0  # the month in which a running total starts afresh, from 1; 0 if it never does
    # Whether it was stored before kinds were known, so that its years are made as they were until the user says.
    keeps_old_years: bool = False
    is_chained: bool = False  # whether it is an index that was made from rates of change
    is_asset: bool = False  # whether it is the price of houses, land or shares, which need not come back after a fall
    only_divides: bool = False  # whether it is stored just to derive other series, by a division
    unit: str = ""  # without its scale, such as "nights"
    scale: float = 1  # 1000 for figures in thousands
    currency: str = ""  # its ISO code, where the unit names one beyond doubt
    prices: Prices | None = None
    what: str = ""  # in the publisher's words
    sheet: str = ""

    @property
    def is_rate(self) -> bool:
        """Whether it is a rate of change."""
        return self.kind is Kind.RATE

    @property
    def is_unjudged(self) -> bool:
        """Whether it has no state and no forecast, being a rate of change or only there to divide by."""
        return self.is_rate or self.only_divides

    @property
    def behaviour(self) -> tuple[object, ...]:
        """All of the record that bears on how the series is judged."""
        return self.kind, self.over, self.restart, self.keeps_old_years, self.is_asset, self.only_divides

    def way(self, annual: str) -> str:
        """Return how its year is made under this value of the setting `annual`."""
        if self.keeps_old_years:
            return "mean" if annual == BY_KIND else annual
        if annual == BY_KIND:
            return "last" if self.over is Over.DECEMBER else _WAY_OF_KIND.get(self.kind, "mean")
        # Each value of a running total has the earlier ones in it already.
        return "last" if annual == "sum" and self.kind is Kind.RUNNING_TOTAL else annual

    def is_average(self, annual: str) -> bool:
        """Say whether its year is the mean of periods that add up, or may, so that it must be called an average."""
        return self.way(annual) == "mean" and self.kind not in (Kind.LEVEL, Kind.RATE)

    def is_in_doubt(self, annual: str) -> bool:
        """Say whether its year is such an average only because nobody has said how to make it."""
        return annual == BY_KIND and self.is_average(annual)

    def bears_gaps(self, annual: str) -> bool:
        """Say whether its year stands without some of its periods, as the mean of a level does."""
        return self.kind is Kind.LEVEL and self.way(annual) == "mean" and not self.keeps_old_years


UNDESCRIBED = Measure()
_TYPES = {"kind": Kind, "over": Over, "prices": Prices}


@lru_cache(maxsize=_RECORDS_REMEMBERED)
def to_text(measure: Measure) -> str:
    """Return the JSON in which a record is stored. It has only the fields that say anything."""
    names = [field.name for field in fields(Measure) if getattr(measure, field.name) != field.default]
    return json.dumps({name: getattr(measure, name) for name in names})


@lru_cache(maxsize=_RECORDS_REMEMBERED)
def from_text(text: str) -> Measure:
    """Build a record from its stored JSON. That is empty for a series which an earlier release stored."""
    stored = json.loads(text or "{}")
    return Measure(**stored | {name: _TYPES[name](stored[name]) for name in stored.keys() & _TYPES.keys()})
