"""Making a channel's names mean in one dataset what they would mean to `--series`, and its size fit their units."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection

from alerts.filters import EVERY, Filters
from monitor.queries import levels, lookup
from monitor.series.choosing import selection
from monitor.store.datasets import Dataset


def resolved(connection: Connection, dataset: Dataset, filters: Filters) -> Filters:
    """Return the filters, each with the names of the series that its `series` and its `exclude` find in a dataset."""
    if all(tuple(wants.series) == EVERY and not wants.exclude and not wants.min_size for wants in filters.values()):
        return filters
    known = lookup.named_series(connection, dataset.name)
    names = [series.name for series in known]
    labels = [series.label for series in known]

    def found(typed: Sequence[str]) -> frozenset[str]:
        return frozenset(names[row] for text in typed for row in selection.fitting(text, names, labels))

    def sizes(written: float | None) -> dict[str, float | None]:
        if written is None:
            return {}
        return dict(
            zip(names, levels.least_sizes(connection, dataset, written, [each.id for each in known]), strict=True)
        )

    return {
        channel: replace(
            wants, found=found(wants.series), found_to_exclude=found(wants.exclude), min_size_of=sizes(wants.min_size)
        )
        for channel, wants in filters.items()
    }
