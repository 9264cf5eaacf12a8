"""What is wrong with the monitor itself, for the first page, the page on health, and machines."""

from collections import Counter
from typing import NamedTuple

from sqlalchemy import Connection

from monitor.config.loading import Config
from monitor.desk import checking as faults
from monitor.polling import records as health
from monitor.queries import activity, present
from monitor.results.rows import Row
from monitor.text import counted, some_of
from monitor.wording import board

_MOST_NAMED = 3


class Troubles(NamedTuple):
    """How the sources and the channels fare, and what waits for a decision."""

    sources: list[Row]
    channels: dict[str, Row]
    failed_alerts: Counter[str]  # by channel
    held: list[Row]
    waiting_levels: list[str]  # a sentence for each dataset that has any

    @property
    def failures(self) -> list[str]:
        """A sentence on the sources that are failing, and one on the alerts that could not be delivered."""
        failing = [source["name"] for source in self.sources if source["failures"]]
        found = []
        if failing:
            found.append(f"{counted(len(failing), 'source')} could not be read: {some_of(failing, _MOST_NAMED)}.")
        overdue = [source["name"] for source in self.sources if source["overdue"] and not source["failures"]]
        if overdue:
            named = some_of(overdue, _MOST_NAMED)
            found.append(f"{counted(len(overdue), 'source')} should have been read long ago: {named}.")
        if self.failed_alerts:
            channels = some_of(list(self.failed_alerts), _MOST_NAMED)
            found.append(f"{counted(self.failed_alerts.total(), 'alert')} could not be delivered to {channels}.")
        return found

    @property
    def sentences(self) -> list[str]:
        """The failures, and then what only waits for a person."""
        stale = [source["name"] for source in self.sources if source["trouble"] and not source["failures"]]
        found = self.failures
        if stale:
            found.append(f"Nothing new has come for a long time from {some_of(stale, _MOST_NAMED)}.")
        if self.held:
            found.append(board.held(len(self.held)))
        if self.waiting_levels:
            found.append("A capacity or another level may be in an old unit, and is not used until you decide.")
        return found


def of(connection: Connection, config: Config) -> Troubles:
    """Read how the monitor fares. A source that the config no longer has is left out, as it will never recover."""
    records = {record["name"]: record for record in activity.source_health(connection)}
    never_run = {"last_success": None, "last_new_data": None, "failures": 0, "trouble": None, "last_error": None}
    for name in records.keys() & config.sources.keys():
        records[name]["overdue"] = health.is_overdue(config.sources[name], records[name])
    sources = [records.get(name, {"name": name, "overdue": False, **never_run}) for name in config.sources or records]
    channels = activity.channel_health(connection, also=config.channels)
    failed_alerts = Counter(faults.failed_alerts(connection, channels))
    held = list(map(dict, present.held_back(connection).rows))
    return Troubles(sources, channels, failed_alerts, held, faults.waiting_levels(connection, config))
