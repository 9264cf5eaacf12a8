"""What makes one series worth a reader's attention."""

from collections.abc import Mapping
from typing import Any

from monitor.method.states import COOLED, State
from monitor.results.rows import StatusRow

# A warning with a smaller chance than this is shown as "<1%", and comes after the others.
LONG_SHOT = 0.01
# From this chance of reaching its capacity in time a series is filling, and by default channels are told.
WARNING_CHANCE = 0.5


def is_long_shot(row: StatusRow) -> bool:
    """Say whether a series has a warning that will hardly be confirmed."""
    probability = row["probability"]
    return bool(probability is not None and probability < LONG_SHOT)


def is_filling(row: StatusRow) -> bool:
    """Say whether a series has reached its capacity, or is likely to within its lead time."""
    return (row["capacity_chance"] or 0) >= WARNING_CHANCE


def is_full(row: StatusRow) -> bool:
    """Say whether a series has reached its capacity."""
    return row["capacity_chance"] == 1


def is_quiet_boom(row: StatusRow) -> bool:
    """Say whether a series is in a boom, though its rule calls it quiet."""
    return not row["state"].is_live and row["boom_growth"] is not None


def is_in_slump(row: StatusRow) -> bool:
    """Say whether a series has slumped, and has not made that good."""
    return row["slump_peak"] is not None


def is_heading_down(row: StatusRow) -> bool:
    """Say whether a series' year in progress will very likely end below its latest whole one."""
    high = row["provisional_high"]
    return high is not None and row["value"] is not None and high < row["value"]


def is_growing(row: Mapping[str, Any]) -> bool:
    """Say whether nothing in a series' row, or in an alert on it, shows that it has stalled or is falling."""
    return row["momentum"] not in COOLED


def is_taking_off(row: StatusRow) -> bool:
    """Say whether a series is confirmed, and still growing."""
    return row["state"] == State.CONFIRMED and is_growing(row)


def may_be_taking_off(row: StatusRow) -> bool:
    """Say whether a series has an early warning, and is still growing."""
    return row["state"] == State.EARLY_WARNING and is_growing(row)


def is_growing_quiet_boom(row: StatusRow) -> bool:
    """Say whether a series is in a boom that its rule calls quiet, and is still growing."""
    return is_quiet_boom(row) and is_growing(row)


def has_cooled_unconfirmed(row: StatusRow) -> bool:
    """Say whether a series has an early warning or a quiet boom, but has stalled or is falling."""
    return (row["state"] == State.EARLY_WARNING or is_quiet_boom(row)) and not is_growing(row)


def is_noteworthy(row: StatusRow) -> bool:
    """Say whether a series is confirmed, has a warning worth heeding, or is in a boom that its rule calls quiet."""
    return is_quiet_boom(row) or (row["state"].is_live and not is_long_shot(row))
