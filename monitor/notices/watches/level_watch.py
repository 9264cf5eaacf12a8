"""One alert for the levels of a dataset that wait for a decision, since their series may be in another unit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from alerts.filters import Filters
from alerts.history import History
from alerts.payloads import HeldData
from alerts.routing import Notice
from alerts.subjects import LevelSubject
from monitor.notices.watches.held_watch import tell_once
from monitor.queries.levels import SeriesLevel
from monitor.store.datasets import Dataset
from monitor.text import as_sentence
from monitor.wording import levels as wording
from storage import times


@dataclass
class LevelWatch:
    """The watch on one dataset's capacities, ceiling and least sizes."""

    dataset: Dataset
    waiting: Sequence[SeriesLevel]

    def notices(self, history: History, filters: Filters) -> Iterator[Notice]:
        """Tell each channel when a level waits for a series that it does not know of."""
        names = [each.name for each in self.waiting]
        return tell_once(LevelSubject(self.dataset.id), names, self._data, history, filters)

    def _data(self) -> HeldData:
        return {
            "source": self.dataset.name,
            "dataset": self.dataset.name,
            "since": times.now().date().isoformat(),
            "held": list(dict.fromkeys(each.name for each in self.waiting)),
            "kind": "level_waiting",
            "state": "level_waiting",
            "why": as_sentence(wording.waiting((each.name, each.converted) for each in self.waiting)),
        }
