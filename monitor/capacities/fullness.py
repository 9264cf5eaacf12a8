"""How near some series are to their capacities, and when they may reach them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from monitor.capacities.capacity import Capacity
from monitor.method.ahead.outlook import Outlook
from monitor.results.figures import as_published, defined
from monitor.results.rows import Fullness
from monitor.series.arrays import Array


class Reach(NamedTuple):
    """For each series, the chance of having reached its capacity: a row for each of the next ten years."""

    chances: Array
    median_year: Array  # the first with an even chance, the latest whole one if it is reached, or NaN

    @classmethod
    def of(cls, outlook: Outlook, capacity: Array | float) -> "Reach":
        """Work out when each series reaches its capacity."""
        chances = outlook.chance_of_reaching(capacity)
        likely = chances >= 0.5
        year = np.where(likely[-1], outlook.first_year + likely.argmax(axis=0), np.nan)
        year = np.where(outlook.reached >= capacity, outlook.first_year, year)
        return cls(chances, np.where(outlook.latest >= capacity, outlook.last_year, year))


def columns(outlook: Outlook, capacities: Sequence[Capacity]) -> list[Fullness]:
    """Say how full each of an outlook's series is, and when it may reach its capacity."""
    reach = Reach.of(outlook, np.array([capacity.level for capacity in capacities]))
    reached = outlook.reached.tolist()
    found = []
    for row, capacity in enumerate(capacities):
        year = defined(reach.median_year[row])
        fullness = Fullness(
            capacity=capacity.level,
            share_of_capacity=defined(as_published(reached[row]) / capacity.level),
            capacity_chance=defined(float(reach.chances[capacity.lead_years - 1, row])),
            lead_years=capacity.lead_years,
            capacity_year=None if year is None else int(year),
        )
        found.append(fullness)
    return found
