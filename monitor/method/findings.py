"""What the detector finds: spans, statuses, events and episodes. Plain Python, so that `status` starts fast.

A name in the singular is one record, and in the plural many, as columns; both have the fields declared here.
Periods are ordinals at the record's `frequency`. Where they do not apply, periods are NEVER and figures NaN.
"""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from monitor.method.states import State
from monitor.series.columns import Columns

if TYPE_CHECKING:
    from monitor.series.arrays import Array

# The types of the fields: int, float, State and `str | None` in one record, and arrays in many.
Whole = TypeVar("Whole")
Real = TypeVar("Real")
Text = TypeVar("Text")
MaybeText = TypeVar("MaybeText")


@dataclass
class SpanFields(Generic[Whole, Real, Text, MaybeText]):
    """A series after one of its periods, and the stretch of it that the rule is looking at."""

    frequency: Whole  # steps a year
    period: Whole
    state: Text
    reason: MaybeText  # why it is a warning; in an event, also how a window closed or what was retracted
    start: Whole
    end: Whole
    to_open: Whole  # steps that the span still needs to become a window
    confirmable: Whole  # the earliest period in which a warning could confirm
    growth: Real  # total, from start to end; under the sustained rule, from any higher peak before the start
    nc: Real  # this and the next two are the statistics that the gate tests
    ncp: Real
    lgs: Real
    rate: Real  # the mean log rate a step
    probability: Real  # the chance that a warning confirms within three periods


@dataclass
class RiseFields(Generic[Whole, Real]):
    """A series' latest rise that a long-lost peak kept from being a boom."""

    rise_start: Whole
    rise_end: Whole
    rise_growth: Real  # total, from its start to its end
    rise_peak_period: Whole  # the period of the long-lost peak


@dataclass
class LatelyFields(Generic[Whole, Real]):
    """What a series has done lately, whatever its state. Growth is a fraction."""

    whole_year: Whole  # the latest
    latest_growth: Real  # that year on the one before
    recent_growth: Real  # a year, over the last three
    to_date_year: Whole
    to_date_months: Whole  # how many of that year's months are set against those of the year before; 0 without any
    to_date_growth: Real
    newest_part_growth: Real  # its newest month or quarter, on the same a year before
    by_months: Whole  # 1 if those months give the momentum, and 0 if the whole year does
    momentum: Whole  # an index into MOMENTA


@dataclass
class StatusFields(
    LatelyFields[Whole, Real],
    RiseFields[Whole, Real],
    SpanFields[Whole, Real, Text, MaybeText],
    Generic[Whole, Real, Text, MaybeText],
):
    """Where a series stands now: all that `status` shows."""

    value: Real  # of the latest step
    steps: Whole  # how many steps the detector has taken
    usable: Whole  # how many of those came since the last break, up to its memory
    earliest: Whole  # the earliest start allowed for the next span
    boom_start: Whole  # the first period of the boom under way, whatever the rule
    boom_origin_period: Whole  # the period from which that boom is measured
    boom_rate: Real  # its mean log rate a step
    highest_period: Whole  # in which it stood highest, of those whose peaks still count
    below_highest: Real  # as a share of that peak
    slump_peak: Whole  # the year before the fall of a slump that is still open
    share_of_peak: Real  # the latest value, over that year's
    climbing: Whole  # 1 if the latest year rose
    chance_half_again: Real  # the chance of standing 50% higher in five years
    provisional_period: Whole  # the year in progress
    provisional_months: Whole  # how many of its months are in; 0 without such a year
    provisional_phase: Whole  # the phase in which that year most likely leaves the series
    provisional_chance: Real  # the chance of that phase's state
    provisional_value: Real  # the median of its forecast
    provisional_low: Real  # this and the next bound its 90% interval
    provisional_high: Real


@dataclass
class EventFields(SpanFields[Whole, Real, Text, MaybeText]):
    """A change of state, with the span as it then stood."""

    row: Whole
    kind: Any  # early_warning, confirmed, downgraded, lapsed, ended or retracted
    cause: MaybeText  # backfill, observation, revision or settings; None outside the store


@dataclass
class Span(SpanFields[int, float, State, str | None]):
    """The span of one series."""


@dataclass
class Status(StatusFields[int, float, State, str | None]):
    """The status of one series."""


@dataclass
class Event(EventFields[int, float, State, str | None]):
    """One change of state."""


@dataclass
class Spans(SpanFields["Array", "Array", "Array", "Array"], Columns):
    """The spans of many series, as columns."""


@dataclass
class Statuses(StatusFields["Array", "Array", "Array", "Array"], Columns):
    """The statuses of many series, as columns."""


@dataclass
class Events(EventFields["Array", "Array", "Array", "Array"], Columns):
    """Many changes of state, as columns."""


# A Span, a Status or an Event.
AnySpan = SpanFields[int, float, State, str | None]
SPAN_FIELDS = tuple(field.name for field in fields(SpanFields))


def span_of(found: SpanFields[Any, Any, Any, Any]) -> dict[str, Any]:
    """Return the span's fields by name, as keywords with which to build another kind of finding."""
    return {name: getattr(found, name) for name in SPAN_FIELDS}


class Slump(NamedTuple):
    """One slump of one series, in years."""

    peak: int  # the year before the fall
    low: int
    low_share: float  # the value then, over that of the peak
    end: int  # the year of its recovery, or else the latest in which it was followed
    regained: bool


@dataclass
class Curvature(Columns):
    """The statistics of the gate's first half. docs/method.md defines all twelve."""

    growth: "Array"  # total, from start to end
    nc: "Array"  # acceleration, relative to the level
    ncp: "Array"  # the share of periods in which that is positive


@dataclass
class Steadiness(Columns):
    """The statistics of the gate's second half."""

    lgs: "Array"  # 1 for a constant log rate
    rate: "Array"  # the mean log rate a step
    unevenness: "Array"  # its coefficient of variation


@dataclass
class GateStatistics(Steadiness, Curvature):
    """All the statistics that the gate tests."""


@dataclass
class Statistics(GateStatistics):
    """The gate's statistics, and the nine that the score counts."""

    alpha2: "Array"  # how much the path bends
    cp: "Array"  # how often it accelerates
    mg: "Array"  # the mean growth rate
    beta1: "Array"  # whether that climbs
    gp: "Array"  # how often it climbs
    gr: "Array"  # the mean growth rate, over that before the start
    nct: "Array"  # whether curvature builds
    ll: "Array"  # how straight the logarithm is
    lgt: "Array"  # whether the log rate climbs


@dataclass
class Verdicts(Columns):
    """What the paper's method makes of each episode."""

    passed: "Array"  # whether it passed the gate
    score: "Array"  # its intensity, from 0 to 1
    grade: "Array"  # the column `class`: None, Mild, Moderate or Strong
    type: "Array"  # I, II or III
    implied_root: "Array"  # the growth factor a step, by the mean log rate
    implied_root_nc: "Array"  # the same factor, by the curvature


@dataclass
class Stretches(Columns):
    """Some stretches of a panel, each given by its series and its first and last period."""

    row: "Array"
    frequency: "Array"
    start: "Array"
    end: "Array"


@dataclass
class Episodes(Verdicts, Statistics, Stretches):
    """The windows that count under the rule, each with its statistics and verdict."""

    status: "Array"  # ongoing, or how it closed

    def by_column(self) -> dict[str, "Array"]:
        """Return the fields under the names that tables give them."""
        return {"class" if name == "grade" else name: column for name, column in vars(self).items()}
