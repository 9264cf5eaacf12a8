"""The rules that doubt a series' years: a mistyped one would leave the series in the far future or the far past."""

import numpy as np

from monitor.ingest.screening.verdicts import Case, Hold
from monitor.series.arrays import Array
from monitor.series.comparing.similarity import LONG
from monitor.series.panel import first_month
from storage import times

# A mistyped digit moves a year at least this far, and one that makes it early moves it much farther.
SLIP_YEARS = 9
EARLY_SLIP_YEARS = 50
# A forecast for the next years is no slip. A year in the future is one if it is further than this from the rest.
FORECAST_GAP = 2
# A mistyped year leaves one hole behind. A series with more is just sparse.
MOST_HOLES = 1
# A year in the future is so odd that it is doubted even with this share of holes besides.
HOLES_BEFORE_FUTURE = 1 / 4
# Long histories often open with a round year, such as 1, 1500 or 1820, far before the rest.
_FIRST_ROUND_YEAR = 1000
_FEWEST_YEARS = 3


def years_of(periods: Array, frequency: Array | int) -> Array:
    """Return the calendar year in which each period starts."""
    return first_month(periods, np.broadcast_to(frequency, len(periods))) // 12


def stray_late_year(case: Case) -> Hold | None:
    """Hold a series whose new last year is in the future, or far beyond both its own and its table's others."""
    years = _all_years(case)
    if len(years) < _FEWEST_YEARS or years[-1] in years_of(case.stored.periods, case.frequency):
        return None
    previous, last = years[-2:].tolist()
    this_year = times.now().year
    allowed_holes = MOST_HOLES + (len(years) * HOLES_BEFORE_FUTURE if last > this_year else 0)
    if _holes(years[:-1]) > allowed_holes:
        return None

    is_in_future = previous <= this_year < last and last - previous > FORECAST_GAP
    is_alone = last - max(previous, case.others_end) >= SLIP_YEARS and len(years) > LONG
    # A release that only takes up a series again after many years has no earlier year to stray from.
    has_previous = previous in years_of(case.released.periods, case.frequency)
    if is_in_future or (is_alone and has_previous):
        return Hold(f"the year {last} is far beyond its others, which end in {previous}")
    return None


def stray_early_year(case: Case) -> Hold | None:
    """Hold a series whose new first year is far before its others, unless that is a round one."""
    years = _all_years(case)
    if len(years) < _FEWEST_YEARS or years[0] in years_of(case.stored.periods, case.frequency):
        return None
    first, second = years[:2].tolist()
    is_round = first == 1 or (first >= _FIRST_ROUND_YEAR and first % 10 == 0)
    if second - first > EARLY_SLIP_YEARS and _holes(years[1:]) <= MOST_HOLES and not is_round:
        return Hold(f"the year {first} is far before its others, which begin in {second}")
    return None


def _all_years(case: Case) -> Array:
    return np.unique(years_of(np.concatenate([case.stored.periods, case.released.periods]), case.frequency))


def _holes(years: Array) -> int:
    """Count the years that are missing between the first and the last of these."""
    return int(years[-1] - years[0] + 1 - len(years))
