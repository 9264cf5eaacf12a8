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
    """Describe what waits for a person: alerts whose channel is gone, and series that are held back."""
    reasons_by_series = {row["series"]: row["why"] for row in present.held_back(connection).rows}
    faults = list(orphaned.faults(connection, config.channels))
    if reasons_by_series:
        faults.append(sentences.held(reasons_by_series))
    return faults


def stored_forecasts(connection: Connection) -> list[str]:
    """Name the datasets with values for periods that have not ended. These are worth knowing of, but stop nothing."""
    notes = []
    for dataset in datasets.chosen(connection, None):
        count = len(future_values.stored(connection, dataset).values)
        if count:
            notes.append(
                f"the dataset '{dataset.name}' has {counted(count, 'value')} for periods that have not ended; "
                "`pathsurge db trim` withdraws them"
            )
    return notes
