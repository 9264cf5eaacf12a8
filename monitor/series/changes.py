"""How one panel differs from another: the values that are new, revised or withdrawn."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.series.arrays import Array
from monitor.series.columns import Columns
from monitor.series.panel import Panel, cell_codes


@dataclass
class Changes(Columns):
    """Sorted by row, and then by period."""

    row: Array
    period: Array
    value: Array  # NaN if it is withdrawn
    previous: Array  # NaN if it is new

    def ordered(self) -> "Changes":
        return self[np.argsort(cell_codes(self.row, self.period), kind="stable")]

    def among(self, chosen: Array) -> "Changes":
        """Those of the series under this mask, with their rows counted among those series."""
        own = self[chosen[self.row]]
        return own if chosen.all() else replace(own, row=(np.cumsum(chosen, dtype=np.int32) - 1)[own.row])


def between(old: Panel, new: Panel, withdrawing: range | None = None) -> Changes:
    """What `new` lacks is withdrawn only within the months of `withdrawing`."""
    changes = Changes(new.rows, new.periods, new.values, np.full(len(new.values), np.nan))
    if not len(old.values):
        return changes
    before, after = cell_codes(old.rows, old.periods), cell_codes(changes.row, new.periods)
    at = np.minimum(np.searchsorted(before, after), len(before) - 1)
    matched = before[at] == after
    changes.previous[matched] = old.values[at[matched]]
    changes = changes[changes.previous != changes.value]
    if withdrawing is None:
        return changes
    months = old.months()
    gone = (months >= withdrawing.start) & (months < withdrawing.stop)
    gone[at[matched]] = False
    return Changes.join(
        [changes, Changes(old.rows, old.periods, np.full(len(before), np.nan), old.values)[gone]]
    ).ordered()
