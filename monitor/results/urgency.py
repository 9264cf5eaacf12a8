"""What makes one series worth a reader's attention."""

from monitor.capacities.capacity import WARNING_CHANCE
from monitor.results.rows import StatusRow

# A warning with a smaller chance than this is shown as "<1%", and comes after the others.
LONG_SHOT = 0.01


def is_long_shot(row: StatusRow) -> bool:
    """Say whether a series has a warning that will hardly be confirmed."""
    probability = row["probability"]
    return bool(probability is not None and probability < LONG_SHOT)


def is_filling(row: StatusRow) -> bool:
    """Say whether a series has reached its capacity, or is likely to within its lead time."""
    return (row["capacity_chance"] or 0) >= WARNING_CHANCE


def is_taking_off(row: StatusRow) -> bool:
    """Say whether a series is confirmed, has a warning worth heeding, or is in a boom that its rule calls quiet."""
    if row["hint"]:
        return True
    return row["state"] != "quiet" and not is_long_shot(row)
