"""How much a run of cells is like a calendar: by its order, its spacing and its range."""

import re
from collections import Counter
from datetime import date
from itertools import pairwise

from monitor.reading.cells import spellings
from monitor.reading.sheet import Cell, text_of

# From this plausibility on, cells are surely periods.
SURE = 0.7
_USUAL_STEPS = (1, 2, 5, 10)
_BARE = re.compile(r"-?\d+(\.\d+)?")


def plausibility(cells: list[Cell], headed: bool = False) -> float:
    """From 0 to 1. Under a heading such as `period`, any whole numbers are in range."""
    bare = all(_BARE.fullmatch(text_of(cell)) for cell in cells)
    years = [spellings.year_of(cell) for cell in cells]
    moments = [float(text_of(cell)) if year is None and bare else year for cell, year in zip(cells, years, strict=True)]
    known = [moment for moment in moments if moment is not None]
    if not known:
        return 0
    distinct = sorted(set(known))
    usual = sum(1800 <= moment <= date.today().year + 80 for moment in distinct) / len(distinct)
    if len(distinct) == 1:
        return (0.5 if len(known) == 1 else 0.3) * (1 if headed else 0.35 + 0.65 * usual)
    if not bare and any(moment % 1 for moment in known):  # months, quarters and dates are beyond doubt
        return 0.9 + 0.1 * _order(known)
    steps = Counter(round(after - before, 2) for before, after in pairwise(distinct))
    (common, times), count = steps.most_common(1)[0], steps.total()
    regular = times if (times > 1 and common <= 100) else 0.6 * (common <= 10)
    even = max(regular, sum(number for step, number in steps.items() if step in _USUAL_STEPS or step < 1)) / count
    long_run = count >= 10 and even > 0.9
    return (0.1 + 0.9 * even) * (0.4 + 0.6 * _order(known)) * (1 if headed or long_run else 0.35 + 0.65 * usual)


def _order(moments: list[float]) -> float:
    """Periods that repeat, as in a long table, may come in any order."""
    if len(set(moments)) * 1.5 <= len(moments):
        return 1
    rises, falls = (sum(sign * (after - before) >= 0 for before, after in pairwise(moments)) for sign in (1, -1))
    return max(2 * max(rises, falls) / (len(moments) - 1) - 1, 0)
