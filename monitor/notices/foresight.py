"""Alerts on what is foreseen: a capacity that draws near, and a year that is heading for a confirmation."""

from sqlalchemy import Connection

from alerts import routing
from monitor.notices import capacity_watch, year_watch
from monitor.notices.audience import Audience
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.wording.alerts import worded


def review(connection: Connection, dataset: Dataset, audience: Audience) -> tuple[int, list[str]]:
    """Queue whatever differs from what each channel was last told. Returns how many, and what cannot be watched."""
    capacities, faults = capacity_watch.matched(connection, dataset, audience.capacities.get(dataset.name, ()))
    if not audience.filters:
        return 0, faults
    catalog = Catalog.load(connection, dataset)
    topics = {
        "capacity": capacity_watch.watches(catalog, capacities),
        "provisional": year_watch.watches(catalog, audience),
    }
    return sum(
        routing.follow(connection, f"{topic} {dataset.id} ", dict(watches), audience.filters, worded)
        for topic, watches in topics.items()
    ), faults
