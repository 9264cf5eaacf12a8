"""How one panel differs from another: the values that are new, revised or withdrawn."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.series.arrays import Array
from monitor.series.columns import Columns
from monitor.series.panel import Panel, cell_codes
from monitor.series.periods import month_range

# A quotient moves by less than this share when its index is merely rebased.
_ROUNDING = 1e-12


@dataclass
class Changes(Columns):
    """The values that differ between two panels, sorted by row and then by period."""

    row: Array
    period: Array
    value: Array  # NaN if it is withdrawn
    previous: Array  # NaN if it is new

    def among(self, chosen: Array) -> "Changes":
        """Return the changes of the series under this mask, with their rows counted among those series."""
        kept = self[chosen[self.row]]
        if chosen.all():
            return kept
        new_rows = np.cumsum(chosen, dtype=np.int32) - 1
        return replace(kept, row=new_rows[kept.row])


def between(old: Panel, new: Panel, withdrawing: range | None = None) -> Changes:
    """Return what changes from `old` to `new`. What `new` lacks is withdrawn only in the months of `withdrawing`."""
    given = Changes(new.rows, new.periods, new.values, previous=np.full(len(new.values), np.nan))
    if not len(old.values):
        return given

    position_in_old = old.positions_of(given.row, given.period)
    matched = position_in_old >= 0
    given.previous[matched] = old.values[position_in_old[matched]]
    new_or_revised = given[given.previous != given.value]
    if withdrawing is None:
        return new_or_revised

    gone = np.ones(len(old.values), dtype=bool)
    gone[position_in_old[matched]] = False
    if not gone.any():
        return new_or_revised
    months = old.months()
    gone &= (months >= withdrawing.start) & (months < withdrawing.stop)
    withdrawn = Changes(old.rows, old.periods, value=np.full(len(old.values), np.nan), previous=old.values)[gone]
    changes = Changes.join([new_or_revised, withdrawn])
    return changes[np.argsort(cell_codes(changes.row, changes.period), kind="stable")]


def beyond_rounding(old: Panel, new: Panel) -> Changes:
    """Return all that changes from `old` to `new`, withdrawals too, but for the last digits of computed values."""
    changes = between(old, new, month_range())
    return changes[~np.isclose(changes.value, changes.previous, rtol=_ROUNDING, atol=0)]
