"""One alert for the series that a dataset has had to hold back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from alerts import watches
from alerts.message import Payload
from monitor.wording import sentences


@dataclass
class HeldWatch:
    dataset: str
    waiting: Sequence[Any]  # rows of the table

    def difference(self, told: Payload | None) -> Payload | None:
        names = [row.name for row in self.waiting]
        known = told["held"] if told and told["state"] != "quiet" else []
        if not names:
            return watches.SETTLED if known else None
        if set(names) <= set(known):
            return None
        latest = self.waiting[-1]
        why = sentences.held({row.name: row.why for row in self.waiting})
        about = {"source": latest.source, "dataset": self.dataset, "since": latest.recorded_at[:10], "held": names}
        return about | {"kind": "held", "state": "held", "why": f"{why[0].upper()}{why[1:]}."}
