"""Series that come by the month."""

import numpy as np
import pandas as pd

from tests.support.series import THIS_YEAR

LAST = THIS_YEAR - 1
# A resort's year, which adds up to 120.
SEASON = np.array([4, 5, 7, 9, 11, 14, 19, 21, 12, 8, 6, 4])


def by_month(values, start=2010, name="A"):
    first = f"{start}-01" if isinstance(start, int) else start
    return pd.Series(np.asarray(values, dtype=float), pd.period_range(first, periods=len(values), freq="M"), name=name)


def seasonal(years, root=1.2, ends=LAST, name="A"):
    """The first year adds up to 120, and each later one to `root` times as much."""
    return by_month(np.outer(root ** np.arange(years), SEASON).ravel(), ends - years + 1, name)


def years_of(frame, name=None):
    """The values of one series in the table of `read`, by period."""
    rows = frame if name is None else frame[frame["series"] == name]
    return dict(zip(rows["period"], rows["value"], strict=True))
