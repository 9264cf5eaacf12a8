"""Telling from a series' values before and after a change whether its unit has changed, and whether plainly so."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from monitor.ingest.screening import factors
from monitor.ingest.screening.table import FEWEST_SERIES, OTHER_LEVEL
from monitor.series.arrays import Array
from monitor.series.comparing import similarity
from monitor.series.comparing.changes import Changes
from monitor.series.comparing.similarity import ENOUGH, Similarity, log_ratios, overlap
from monitor.series.levels import LEAST_NEW_UNIT
from monitor.series.panel import Observations, Panel

# A latest value that moves this far may be in another unit, with nothing else to show it. A tenfold one is believed.
_UNIT_LEAP = math.log(50)


class Rescaling(NamedTuple):
    """One series whose figures were multiplied by a factor that is no mere revision."""

    row: int
    factor: float
    is_plain: bool  # whether the factor can be nothing but a unit
    is_common: bool = True  # whether all of its values bear the factor


def rows_to_measure(changes: Changes, count: int, doubt_leaps: Array) -> Array:
    """Mark the series with a large revision, and those under the mask `doubt_leaps` that have any change."""
    with np.errstate(all="ignore"):
        is_large = np.abs(np.log(changes.value / changes.previous)) > factors.LEAST_REBASING
    worth_it = is_large | doubt_leaps[changes.row]
    return np.bincount(changes.row[worth_it], minlength=count) > 0


def between(old: Panel, new: Panel, doubt_leaps: Array, table_size: int) -> list[Rescaling]:
    """Find the series that differ by a factor. `table_size` counts all that could have, whether they are here or not.

    A leap to a new period counts only for the series under the mask `doubt_leaps`, whose values were not believed.
    """
    found = []
    for row, likeness in enumerate(similarity.compare(old, new)):
        if old.counts[row] and new.counts[row]:
            found.append(_rescaling(row, old.one(row), new.one(row), likeness, bool(doubt_leaps[row])))
    rescalings = [each for each in found if each]
    shared = of_table(rescalings, table_size)
    if shared is None or table_size < FEWEST_SERIES or not _is_power_of_ten(shared):
        return rescalings
    # One series may be revised by any factor, but a whole table is not revised exactly tenfold.
    return [each._replace(is_plain=True) if each.factor == shared and each.is_common else each for each in rescalings]


def of_table(rescalings: Sequence[Rescaling], table_size: int) -> float | None:
    """Return the factor that most of a table's series have taken on, if there is one."""
    by_rounded = {f"{each.factor:.2g}": each.factor for each in rescalings}
    for rounded, count in Counter(f"{each.factor:.2g}" for each in rescalings).most_common(1):
        if table_size and count > table_size / 2:
            return by_rounded[rounded]
    return None


def _rescaling(
    row: int, old: Observations, new: Observations, likeness: Similarity, doubt_leap: bool
) -> Rescaling | None:
    _, before, after = overlap(old, new)
    factor = factors.common_factor(likeness)
    # Where the latest value stays, only the past was joined up with it.
    latest_moved = bool(len(before)) and before[-1] != after[-1]
    if factor and latest_moved:
        if abs(math.log(factor)) <= LEAST_NEW_UNIT and not factors.is_rebased(before, after):
            return None
        unit = factors.plain_unit(factor)
        return Rescaling(row, unit or factor, is_plain=unit is not None)

    usual_shift = min(abs(likeness.shift), abs(likeness.weighted_shift))
    if latest_moved and likeness.shared >= ENOUGH - 1 and usual_shift > OTHER_LEVEL:
        return Rescaling(row, factors.factor_of(likeness.shift), is_plain=False, is_common=False)

    (leap,) = log_ratios(old.values[-1:], new.values[-1:])
    if (doubt_leap or latest_moved) and _UNIT_LEAP < abs(leap) < math.inf:
        return Rescaling(row, 10.0 ** round(leap / math.log(10)), is_plain=False, is_common=False)
    return None


def _is_power_of_ten(factor: float) -> bool:
    return factor == 10.0 ** round(math.log10(factor))
