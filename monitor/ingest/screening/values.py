"""The rules that doubt a series' values: all of them, those that go on from the stored ones, or just one."""

import math

import numpy as np

from monitor.ingest.screening.factors import FAR
from monitor.ingest.screening.verdicts import Case, Hold, Remark
from monitor.series.arrays import Array
from monitor.series.similarity import COMPARED_PERIODS, ENOUGH, LONG, is_power_of_thousand, log_ratios
from monitor.text import compact

# One or two survey figures can be revised five-fold. It takes this ratio to doubt so few.
VERY_FAR = math.log(100)
# A series has other values if this share of them are further apart than this ratio.
NEARLY_ALL = 0.9
APART = math.log(1.5)
# It has the same ups and downs if its log rates correlate above this, or differ by less than this on average.
RELATED_CORRELATION = 0.5
RELATED_RATE_GAP = 0.03

# A leap from one period to the next. The real falls of 2020 stayed under it.
LEAP = math.log(300)
# No series of the reference panels ever rose this far in a year.
IMPOSSIBLE_RISE = math.log(10_000)
# A leap of a thousand may come with a year's growth or fall of this much.
LEAP_TOLERANCE = 0.5

# A value is wild if it is this far from those beside it, in a series that otherwise never moved as far as this.
WILD = math.log(4)
CALM = math.log(1.5)
# A decimal point that has slipped makes it at least this far, even after such a move the other way.
SLIPPED = math.log(10) - CALM
# A leap at a series' end may be a real take-off. It is a slip only if moving the point leaves a move like the series'
# own: no more than its largest and this margin, and never more than a quarter, or most leaps would fit.
SLIP_MARGIN = 0.05
MOST_MOVE_BESIDE_SLIP = math.log(1.25)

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
    if case.similarity.shared:
        # A publisher who repeats the past beside it is believed, unless the leap is a change of unit, or a filler.
        is_odd = is_power_of_thousand(move, LEAP_TOLERANCE) or move > IMPOSSIBLE_RISE
    else:
        is_odd = abs(move) > LEAP
    if not is_odd or np.abs(np.diff(np.log(stored.values))).max() > FAR:
        return None
    return Hold(f"{_UNLIKE}: {compact(values[first_new])} for {case.label(periods[first_new])}, after {compact(last)}")


def wild_value(case: Case) -> Hold | Remark | None:
    """Hold or name one new or revised value that is far out of line with an otherwise calm series."""
    periods, values = case.merged
    position = _wild_position(values)
    if position is None:
        return None
    value = values[position]
    stored_value = case.stored.values[case.stored.periods == periods[position]]
    if (stored_value == value).any():
        return None

    neighbour = values[position - 1] if position else values[1]
    period = case.label(periods[position])
    reason = f"its {compact(value)} for {period} is out of line with the {compact(neighbour)} beside it"
    move = math.log(value / neighbour) if value else -math.inf
    # A collapse can be real, as in 2020. It is held only where it takes the place of a value that was in line.
    was_in_line = bool((np.abs(log_ratios(stored_value, neighbour)) < CALM).any())
    if was_in_line:
        is_slip = abs(move) > SLIPPED
    elif 0 < position < len(values) - 1:
        is_slip = move > SLIPPED
    else:
        is_slip = move > SLIPPED and _fits_with_point_moved(move, _largest_move_around(values, position))
    # With nothing stored there is nothing to fall back on, so a new series is only named.
    return Hold(reason) if is_slip and len(case.stored.values) else Remark(reason)


def _wild_position(values: Array) -> int | None:
    """Return the position of the one value that is wild, if the series around it is calm."""
    if len(values) < LONG or (values < 0).any():
        return None
    moves = np.abs(log_ratios(values[:-1], values[1:]))
    (wild_moves,) = np.nonzero(moves > WILD)
    if not len(wild_moves):
        return None
    last_move = int(wild_moves[-1])
    if last_move - 1 in wild_moves:
        position = last_move
    elif last_move == len(moves) - 1:
        position = last_move + 1
    elif last_move == 0:
        position = 0
    else:
        return None  # the level has moved and stayed there

    return position if _largest_move_around(values, position) < CALM else None


def _largest_move_around(values: Array, position: int) -> float:
    """Return the size of the largest log rate near a position, with the value at that position left out."""
    around = np.delete(values, position)[max(position - COMPARED_PERIODS, 0) : position + COMPARED_PERIODS]
    return float(np.abs(log_ratios(around[:-1], around[1:])).max())


def _fits_with_point_moved(move: float, largest_move: float) -> bool:
    """Say whether a leap is a power of ten, but for a move such as the series makes anyway."""
    left_over = abs(math.remainder(move, math.log(10)))
    return left_over <= min(largest_move + SLIP_MARGIN, MOST_MOVE_BESIDE_SLIP)
