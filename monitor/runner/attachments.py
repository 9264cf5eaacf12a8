"""The channels of a config, opened together with the pages that some of them attach."""

from functools import partial

from alerts.channels.channel import Attachment, Channel, DeliveryError
from alerts.filters import Filter
from monitor.config.loading import Config
from monitor.errors import PathsurgeError
from storage.database import Database, StorageError


def open_channels(database: Database, config: Config, only: str | None = None) -> dict[str, Channel]:
    """Set up all the channels, or only the one that is named."""
    return config.open_channels(partial(_page, database, config), only)


def _page(database: Database, config: Config, kind: str, wants: Filter) -> Attachment:
    """Write the report or the brief, on just the series that a channel asks for."""
    # These load pandas, and most channels attach nothing.
    from monitor.desk import publishing

    try:
        return Attachment(f"{kind}.html", publishing.page(database, config, wants, brief=kind == "brief"))
    except (PathsurgeError, StorageError) as error:
        raise DeliveryError(str(error)) from None
