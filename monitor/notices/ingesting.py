"""An ingest together with the alerts that follow from it, in one transaction."""

from collections.abc import Sequence

from sqlalchemy import Connection

from monitor.ingest import transaction
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release
from monitor.notices import review
from monitor.notices.audience import Audience


def ingest(connection: Connection, releases: Sequence[Release], audience: Audience) -> Receipt:
    """Store these releases of one dataset, and queue what the channels should hear. The caller commits."""
    stored = transaction.store(connection, releases, audience.stale_after_years, audience.levels)
    review.after(connection, stored.dataset, audience, stored.outcomes).add_to(stored.receipt)
    return stored.receipt
