"""What waits for a person, and keeps a run or a check from succeeding."""

from sqlalchemy import Connection

from alerts import stranded
from monitor.config.loading import Config
from monitor.queries import present
from monitor.wording import sentences


def waiting(connection: Connection, config: Config) -> list[str]:
    held = {row["series"]: row["why"] for row in present.held_back(connection).rows}
    return stranded.faults(connection, config.channels) + ([sentences.held(held)] if held else [])
