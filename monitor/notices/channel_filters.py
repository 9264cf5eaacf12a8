"""Finding, in one dataset, the series that each channel has chosen."""

from dataclasses import replace

from sqlalchemy import Connection

from alerts.filters import Filters
from monitor.notices.audience import Audience
from monitor.queries import levels, lookup
from monitor.series.choosing.choice import Choice
from monitor.store.datasets import Dataset


def resolved(connection: Connection, dataset: Dataset, audience: Audience) -> Filters:
    """Return the channels' filters, each with the names of the series that its choice finds in a dataset."""
    filters = dict(audience.filters)
    for channel, choice in audience.choices.items():
        if choice != Choice() and filters[channel].series is None:
            filters[channel] = replace(filters[channel], series=_chosen_names(connection, dataset, choice))
    return filters


def _chosen_names(connection: Connection, dataset: Dataset, choice: Choice) -> frozenset[str]:
    """Name the chosen series. The least size follows each one's unit, and while it waits it keeps nothing out."""
    chosen = lookup.fitting(connection, dataset, choice)
    if choice.min_size is not None:
        values = lookup.latest_values(connection, dataset.name)
        sizes = levels.least_sizes(connection, dataset, choice.min_size, [each.id for each in chosen])
        chosen = [each for each, size in zip(chosen, sizes, strict=True) if size is None or values[each.id] >= size]
    return frozenset(each.name for each in chosen)
