"""The rules that doubt a series' values: all of them, or those that go on from the stored ones."""

import math

import numpy as np

from monitor.ingest.screening.factors import FAR
from monitor.ingest.screening.verdicts import Case, Hold
from monitor.series.arrays import Array
from monitor.series.comparing.similarity import COMPARED_PERIODS, ENOUGH, LONG, is_power_of_thousand, log_ratios
from monitor.text import compact

# One or two survey figures can be revised five-fold. It takes this ratio to doubt so few.
VERY_FAR = math.log(100)
# A series has other values if this share of them are further apart than this ratio.
NEARLY_ALL = 0.9
APART = math.log(1.5)
# It has the same ups and downs if its log rates correlate above this, or differ by less than this on average.
RELATED_CORRELATION = 0.5
RELATED_RATE_GAP = 0.03

# A rise of this size from one period to the next is a leap.
LEAP = math.log(300)
# No series of the reference panels ever rose this far in a year.
IMPOSSIBLE_RISE = math.log(10_000)
# A leap of a thousand may come with a year's growth or fall of this much.
LEAP_TOLERANCE = 0.5


_UNLIKE = "its values are nothing like those stored"


def past_of_another(case: Case) -> Hold | None:
    """Hold a series that now has the stored values of another."""
    if case.past_of is None:
        return None
    return Hold(f"it has the stored values of '{case.past_of}', so the rows may have slipped against their names")


def unlike_values(case: Case) -> Hold | None:
    """Hold a series whose values are far from the stored ones, in most periods and in those that weigh the most."""
    if not case.similarity.shared:
        return None
    periods, before, after = (column[-COMPARED_PERIODS:] for column in case.shared)
    if not (_are_far(case) or are_unrelated(before, after)):
        return None
    typical = int(np.abs(log_ratios(before, after) - case.similarity.shift).argmin())
    example = f"{compact(after[typical])} for {case.label(periods[typical])}, where it had {compact(before[typical])}"
    return Hold(f"{_UNLIKE}: {example}")


def _are_far(case: Case) -> bool:
    similarity = case.similarity
    limit = FAR if similarity.shared >= ENOUGH - 1 else VERY_FAR
    if (case.stored.values >= 0).all() and (case.released.values >= 0).all():
        return min(abs(similarity.shift), abs(similarity.weighted_shift)) > limit
    # Balances and rates pass through zero, so only their sizes can be compared.
    old_size = np.abs(case.shared.before).mean()
    new_size = np.abs(case.shared.after).mean()
    if similarity.shared < ENOUGH or not (old_size and new_size):
        return False
    return abs(math.log(new_size / old_size)) > limit and similarity.distance > limit


def are_unrelated(before: Array, after: Array) -> bool:
    """Say whether nearly all of a long, positive past has other values, and other ups and downs."""
    if len(before) < LONG or (before <= 0).any():
        return False
    if np.mean(np.abs(log_ratios(before, after)) > APART) < NEARLY_ALL:
        return False
    with np.errstate(all="ignore"):
        old_rates, new_rates = np.diff(np.log([before, after]))
        are_correlated = np.corrcoef(old_rates, new_rates)[0, 1] > RELATED_CORRELATION
        are_parallel = np.abs(old_rates - new_rates).mean() < RELATED_RATE_GAP
    return not (are_correlated or are_parallel)


def leap(case: Case) -> Hold | None:
    """Hold a series whose new periods go on at a level that the stored ones cannot have led to."""
    stored = case.stored
    if len(stored.values) < ENOUGH or (stored.values <= 0).any():
        return None
    periods, values = case.merged
    first_new = int(np.searchsorted(periods, stored.periods[-1], "right"))
    if not 0 < first_new < len(periods) or min(values[first_new - 1 : first_new + 1]) <= 0:
        return None
    last = values[first_new - 1]
    move = math.log(values[first_new] / last)
    if case.similarity.shared or move < 0:
        # A publisher who repeats the past beside it is believed, and so is a closure, unless the move is a change of
        # unit or a filler.
        is_odd = is_power_of_thousand(move, LEAP_TOLERANCE) or move > IMPOSSIBLE_RISE
    else:
        is_odd = move > LEAP
    if not is_odd or np.abs(np.diff(np.log(stored.values))).max() > FAR:
        return None
    return Hold(f"{_UNLIKE}: {compact(values[first_new])} for {case.label(periods[first_new])}, after {compact(last)}")
