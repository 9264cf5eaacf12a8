"""What waits for a person, and keeps a run or a check from succeeding."""

from sqlalchemy import Connection

from alerts import orphaned
from monitor.config.loading import Config
from monitor.corrections import future_values
from monitor.queries import present
from monitor.store import datasets
from monitor.text import counted
from monitor.wording import sentences


def waiting(connection: Connection, config: Config) -> list[str]:
    held = {row["series"]: row["why"] for row in present.held_back(connection).rows}
    return orphaned.faults(connection, config.channels) + ([sentences.held(held)] if held else [])


def stored_forecasts(connection: Connection) -> list[str]:
    """Worth knowing, though they stop nothing."""
    counts = {
        each.name: len(future_values.stored(connection, each).values) for each in datasets.chosen(connection, None)
    }
    return [
        f"the dataset '{name}' has {counted(count, 'value')} for periods that have not ended; "
        "`pathsurge db trim` withdraws them"
        for name, count in counts.items()
        if count
    ]
