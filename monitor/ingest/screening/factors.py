"""The rules that link a series: it has come on another base or in another unit, wholly or in part."""

import math

import numpy as np

from monitor.ingest.screening.verdicts import Case, Hold, Link, part_of
from monitor.series.arrays import Array
from monitor.series.comparing.similarity import (
    ENOUGH,
    SHIFT_OVER_SCATTER,
    UNIT_TOLERANCE,
    Similarity,
    is_power_of_thousand,
    log_ratios,
)
from monitor.text import compact

# No revision moves most of a series' values this far.
FAR = math.log(5)
# A common factor nearer to one than this is left as a revision, since a link would change next to nothing.
LEAST_FACTOR = 0.005
# Ratios that scatter by more than this have no common factor, however large they are.
MOST_SCATTER = 0.05
# Ratios within this of each other are one factor, as far as published digits can show.
EXACT = 0.002
# Where few values show a factor, it must be this large, or it may be a revision of the latest figures.
CLEAR_FACTOR = 0.1
# A new base that moves an index by less than this moves no level that matters.
LEAST_REBASING = 0.02
INDEX_BASE = 100
# What one euro was worth in each currency that it replaced, and how nearly a factor must match to be that change.
EURO_RATES = (
    *(0.4293, 0.585274, 0.702804, 0.787564, 1.95583, 2.20371, 3.4528, 5.94573, 6.55957, 7.5345),
    *(13.7603, 15.6466, 30.126, 40.3399, 166.386, 200.482, 239.64, 340.75, 1936.27),
)
EURO_TOLERANCE = 1e-4

# A step at a seam matters from this size on, since it passes for a year of boom or bust.
LEAST_STEP = 0.08
# It must also be so many times the usual variation in the series' growth, over so many periods beside the seam.
STEP_OVER_VARIATION = 3
PERIODS_BESIDE_SEAM = 10
# So many values must bear a step to show that the level has moved, and not just one figure.
STEP_WITNESSES = 3
# With fewer of them, provisional figures may have been revised. Only a step of this size is then held.
LARGE_STEP = math.log(1.5)

NEW_UNIT = "a change of base or unit"


def factor_of(shift: float) -> float:
    """Turn a log ratio into a factor. One that is a power of ten but for rounding becomes just that."""
    power = round(shift / math.log(10))
    if power and abs(shift - power * math.log(10)) < EXACT:
        return float(10.0**power)
    return math.exp(shift)


def common_factor(similarity: Similarity) -> float | None:
    """Return the factor by which a series' new values differ from its old ones, if there is one."""
    size = abs(similarity.shift)
    if abs(similarity.weighted_shift - similarity.shift) > MOST_SCATTER:
        return None  # the values that make up most of its size do not bear it
    if similarity.shared >= ENOUGH:
        is_common = size > LEAST_FACTOR and similarity.scatter <= min(size / SHIFT_OVER_SCATTER, MOST_SCATTER)
    else:
        is_common = similarity.shared == ENOUGH - 1 and CLEAR_FACTOR < size < FAR and similarity.scatter <= EXACT
    if is_common or (similarity.shared > 1 and similarity.in_thousands):
        return factor_of(similarity.shift)
    return None


def plain_unit(factor: float) -> float | None:
    """Return the change of unit that a factor plainly is, less any revision: thousands, or the change to the euro."""
    for rate in EURO_RATES:
        for direction in (1, -1):
            exact = _nearest_thousands(factor * rate**direction) / rate**direction
            if abs(math.log(factor / exact)) <= EURO_TOLERANCE:
                return float(exact)
    if is_power_of_thousand(math.log(factor), UNIT_TOLERANCE):
        return _nearest_thousands(factor)
    return None


def is_rebased(before: Array, after: Array) -> bool:
    """Say whether values that differ by a factor are an index that has moved its base to another period."""
    return bool(((after == INDEX_BASE) & (before != INDEX_BASE)).any())


def _nearest_thousands(factor: float) -> float:
    return float(1000.0 ** round(math.log(factor, 1000)))


def own_factor(case: Case) -> Link | None:
    """Link a series whose shared values all differ by one factor."""
    factor = common_factor(case.similarity)
    if factor is None:
        return None
    return Link(NEW_UNIT, factor, case.lacking)


def table_factor(case: Case) -> Link | None:
    """Link a series by the factor that its table shares, if its own few values agree with that."""
    if case.table_factor and _bears_table_factor(case):
        return Link(NEW_UNIT, case.table_factor, case.lacking)
    return None


def _bears_table_factor(case: Case) -> bool:
    if case.table_factor is None or not len(case.stored.values):
        return False
    shift = math.log(case.table_factor)
    if case.similarity.shared:
        return abs(case.similarity.shift - shift) <= UNIT_TOLERANCE
    (move,) = log_ratios(case.stored.values[-1:], case.released.values[:1])
    return bool(abs(move - shift) < abs(move))


def unit_changes_midway(case: Case) -> Link | None:
    """Link a release that changes its unit part of the way through, where the stored series has no such step."""
    periods, before, after = case.shared
    ratios = log_ratios(before, after)
    if len(ratios) < ENOUGH or not np.isfinite(ratios).all():
        return None
    seam = int(np.abs(np.diff(ratios)).argmax()) + 1
    early = ratios[:seam]
    late = ratios[seam:]
    step = float(np.median(late) - np.median(early))
    # One late value is no new unit.
    if abs(step) < FAR or len(late) < 2:
        return None
    variation = max(_variation(early), _variation(late))
    in_thousands = is_power_of_thousand(step, UNIT_TOLERANCE) and variation <= MOST_SCATTER
    # A few early estimates are often revised out of all recognition, so any other factor must be plain to see.
    if not (in_thousands or (len(early) >= ENOUGH and variation <= EXACT)):
        return None
    # The step must be the release's own, and its only one. Where it removes a stored step, it is a correction.
    stored_moves = np.abs(log_ratios(before[:-1], before[1:]))
    if stored_moves.max() > abs(step) / 2:
        return None
    originals = part_of(case.merged, case.merged.periods < periods[seam])
    return Link(NEW_UNIT, factor_of(step), originals)


def step_at_seam(case: Case) -> Link | Hold | None:
    """Link or hold a partial release that meets the stored values at another level, which would pass for growth."""
    if not len(case.shared.periods) or not len(case.lacking.periods):
        return None
    verdicts = [verdict for direction in (1, -1) if (verdict := _seam(case, direction))]
    if len(verdicts) == 2:
        return Hold("it meets the stored values with a step at both of its ends")
    return verdicts[0] if verdicts else None


def _seam(case: Case, direction: int) -> Link | Hold | None:
    """Judge the seam at the start of the released values or, with a direction of -1, at their end."""
    periods, before, after = (column[::direction] for column in case.shared)
    if periods[0] != case.released.periods[::direction][0]:
        return None
    outside = part_of(case.lacking, (case.lacking.periods - periods[0]) * direction < 0)
    beside = np.append(outside.values[::direction][-PERIODS_BESIDE_SEAM:], before[0])
    ratios = log_ratios(before, after)[:STEP_WITNESSES]
    if len(outside.values) < ENOUGH or (beside <= 0).any() or not np.isfinite(ratios).all():
        return None
    if periods[0] - direction not in outside.periods:
        return None  # across a gap, a step is not taken for growth

    step = float(ratios[0])
    rates = np.diff(np.log(beside))
    surprise = rates[-1] - np.median(rates)
    is_large = abs(step) > max(LEAST_STEP, STEP_OVER_VARIATION * _variation(rates))
    is_steady = (np.abs(ratios - step) < abs(step) / 2).all()
    mends_a_step = abs(surprise + step) < abs(surprise)
    if not is_large or not is_steady or mends_a_step:
        return None
    if len(ratios) == STEP_WITNESSES:
        return Link("a step where the release meets the stored values", math.exp(step), outside)
    if abs(step) > LARGE_STEP and len(case.released.values) > 1:
        return Hold(
            f"it meets the stored values with a step: {compact(after[0])} for {case.label(periods[0])}, where it had "
            f"{compact(before[0])} (`pathsurge held accept --factor {math.exp(step):.6g}` would link it)"
        )
    return None


def _variation(values: Array) -> float:
    """Return the median distance of some values from their median."""
    return float(np.median(np.abs(values - np.median(values))))
