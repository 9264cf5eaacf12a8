"""What a store knows of a dataset's series besides their values. Plain Python, so that `status` starts fast."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypedDict

from monitor.series.periods import NEVER


class Marks(TypedDict):
    """The columns of a status that its values alone cannot give."""

    stale: bool
    held: str | None


UNMARKED = Marks(stale=False, held=None)


class Standing(NamedTuple):
    """Which of a dataset's series are held back or left behind. By default none is, as in a file."""

    stale_before: int = NEVER  # the year that a series must have reached
    lags: Mapping[str, int] = {}  # by name, how many years late a series usually comes
    why_held: Mapping[tuple[str, str], str] = {}  # by key and context

    def marks(self, name: str, key: str, context: str, period: int, frequency: int) -> Marks:
        """Mark one series, given its latest period. One whose newer values are held is still being published."""
        held = self.why_held.get((key, context))
        is_behind = is_stale(period, frequency, self.lags.get(name, 0), self.stale_before)
        return Marks(stale=bool(is_behind) and not held, held=held)


def is_stale(period: Any, frequency: Any, lag: Any, before: int) -> Any:
    """Return whether a series' latest period, allowing for its usual lag, lies before the year `before`.

    The first three arguments are numbers for one series, or arrays for many.
    """
    has_data = period != NEVER
    year = period // frequency
    return has_data & (year + lag < before)
