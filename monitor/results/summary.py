"""What the first screen of a page says of some series."""

from collections import Counter
from collections.abc import Sequence
from typing import Generic

from monitor.results.urgency import SomeStatus, first_screen, is_filling, prospects

# So many series get a chart on the first screen.
CARDS = 6


class Summary(Generic[SomeStatus]):
    """The counts of some series, and the few to show first. Where two rank alike, the earlier row comes first."""

    def __init__(self, rows: Sequence[SomeStatus]) -> None:
        self.counts = Counter(row["state"] for row in rows)
        self.booming = sum(1 for row in rows if row["hint"])
        self.cards = first_screen(sorted(rows, key=prospects), CARDS)
        self.filling = sorted(filter(is_filling, rows), key=lambda row: row["capacity_year"] or 0)
