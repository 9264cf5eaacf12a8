"""How much a run of cells is like a calendar: by its order, its spacing and its range."""

import re
from collections import Counter
from datetime import date
from itertools import pairwise

from monitor.reading.cells import spellings
from monitor.reading.sheet import Cell, text_of

# From this plausibility on, cells are surely periods. Below the second, they are likelier to be something else.
SURE = 0.7
DOUBTFUL = 0.3

# One period shows neither order nor spacing. The same one over and over may be any constant.
_OF_A_LONE_PERIOD = 0.5
_OF_A_REPEATED_PERIOD = DOUBTFUL
# What is left of the plausibility of cells that wholly fail one test.
_LEFT_IF_UNEVEN = 0.1
_LEFT_IF_UNORDERED = 0.4
_LEFT_IF_OUT_OF_RANGE = 0.35
_LEFT_OF_UNORDERED_DATES = 0.9

# Statistics seldom start earlier, and projections seldom reach further ahead.
_FIRST_USUAL_YEAR = 1800
_YEARS_PROJECTED = 80
# Censuses and surveys come every so many years, and historians go by centuries.
_USUAL_STEPS = (1, 2, 5, 10)
_LONGEST_REGULAR_STEP = 100
# What a short step counts for when it occurs only once.
_WORTH_OF_A_SINGLE_STEP = 0.6
# So many steps, nearly all even, make a calendar in any range.
_LONG_RUN = 10
_NEARLY_ALL = 0.9
# In a long table each period comes at least this often, on average.
_REPEATS_IN_A_LONG_TABLE = 1.5
_BARE_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def plausibility(cells: list[Cell], headed: bool = False) -> float:
    """Rate the cells as periods, from 0 to 1. Under a heading such as `period`, any whole numbers are in range."""
    are_bare = all(_BARE_NUMBER.fullmatch(text_of(cell)) for cell in cells)
    moments = _moments(cells, are_bare)
    if not moments:
        return 0
    distinct = sorted(set(moments))
    for_range = 1 if headed else _discount(_LEFT_IF_OUT_OF_RANGE, _share_in_range(distinct))
    if len(distinct) == 1:
        return for_range * (_OF_A_LONE_PERIOD if len(moments) == 1 else _OF_A_REPEATED_PERIOD)
    if not are_bare and any(moment % 1 for moment in moments):  # months, quarters and dates are beyond doubt
        return _discount(_LEFT_OF_UNORDERED_DATES, _order(moments))
    evenness = _evenness(distinct)
    if len(distinct) > _LONG_RUN and evenness > _NEARLY_ALL:
        for_range = 1
    return _discount(_LEFT_IF_UNEVEN, evenness) * _discount(_LEFT_IF_UNORDERED, _order(moments)) * for_range


def _discount(least: float, score: float) -> float:
    """Stretch a score from 0 to 1 into a factor from `least` to 1."""
    return least + (1 - least) * score


def _moments(cells: list[Cell], are_bare: bool) -> list[float]:
    """Place the cells in time, as years with fractions."""
    moments = []
    for cell in cells:
        year = spellings.year_of(cell)
        if year is not None:
            moments.append(year)
        elif are_bare:
            moments.append(float(text_of(cell)))
    return moments


def _share_in_range(moments: list[float]) -> float:
    last_usual_year = date.today().year + _YEARS_PROJECTED
    return sum(_FIRST_USUAL_YEAR <= moment <= last_usual_year for moment in moments) / len(moments)


def _evenness(distinct: list[float]) -> float:
    """Return the share of the steps that are the commonest one, or else that are usual."""
    steps = Counter(round(after - before, 2) for before, after in pairwise(distinct))
    ((commonest, times),) = steps.most_common(1)
    regular: float = 0
    if times > 1 and commonest <= _LONGEST_REGULAR_STEP:
        regular = times
    elif commonest <= max(_USUAL_STEPS):
        regular = _WORTH_OF_A_SINGLE_STEP
    usual = sum(count for step, count in steps.items() if step in _USUAL_STEPS or step < 1)
    return max(regular, usual) / steps.total()


def _order(moments: list[float]) -> float:
    """Rate how well the moments keep to one direction. Those of a long table may come in any order."""
    if _REPEATS_IN_A_LONG_TABLE * len(set(moments)) <= len(moments):
        return 1
    rises = sum(after >= before for before, after in pairwise(moments))
    falls = sum(after <= before for before, after in pairwise(moments))
    share_one_way = max(rises, falls) / (len(moments) - 1)
    return max(2 * share_one_way - 1, 0)
