"""How a dataset is kept: its releases, what the config says of it, and what has been changed on the pages."""

from collections.abc import Iterable
from typing import NamedTuple

from monitor.desk.browsing.index import DatasetIndex
from monitor.desk.browsing.visit import Visit
from monitor.desk.editing import capacities, versions
from monitor.queries import levels, lookup, news, present
from monitor.results.news import NewsRow, importance
from monitor.results.rows import Row
from monitor.store import datasets, ingest_log, lineage
from monitor.store.ingest_log import Kind
from storage import times
from storage.tables import datasets as stored_datasets
from storage.tables import edits


class Setup(NamedTuple):
    """What a dataset's page needs beside its series."""

    sources: list[str]  # those that feed it
    parents: list[str]  # the datasets from which it is made, by their present names
    derived: list[str]  # the datasets that are made from it, or divided by it
    has_capacity_file: bool
    own_capacities: dict[int, float]  # by a series' id, in today's unit
    other_capacities: dict[str, float]  # those that are written for a pattern, or for no series that there is


def setup(visit: Visit, part: DatasetIndex) -> Setup:
    """Read how a dataset is set up."""
    connection, dataset = visit.connection, part.dataset
    tables = versions.tables_of(connection, visit.config, dataset)
    given = levels.given_capacities(connection, dataset, visit.config.capacities).of_series
    names = {row["id"]: row["series"] for row in part.rows}
    own = {id_: each for id_, each in given.items() if "*" not in each.series or each.series == names.get(id_)}
    used = {each.series for each in own.values()}
    written = [
        each for name in datasets.names_of(connection, dataset.name) for each in visit.config.capacities.get(name, ())
    ]
    series_names = lookup.present_names(connection, dataset.name, [each.series for each in written])
    parents = dataset.derivation.parents if dataset.derivation else ()
    return Setup(
        [table.name for table in tables if table.section == "sources"],
        present_names(visit, parents),
        [other.name for other in lineage.descendants(connection, [dataset.id]) if other.id != dataset.id],
        capacities.are_in_a_file(tables),
        {id_: part.capacities.get(id_, each).level for id_, each in own.items()},
        {each.series: each.level for each, name in zip(written, series_names, strict=True) if name not in used},
    )


def present_names(visit: Visit, names: Iterable[str]) -> list[str]:
    """Return what some datasets are called now, which the config may still know by former names."""
    return [datasets.names_of(visit.connection, name)[-1] for name in names]


def releases(visit: Visit, part: DatasetIndex) -> list[Row]:
    """List a dataset's releases that changed or held anything, the latest first. Those that were undone are too."""
    entries = stored_datasets.releases(visit.connection, part.dataset.id)
    telling = [each for each in entries if each.kind == Kind.RELEASE and (ingest_log.changed_values(each) or each.held)]
    return [present.ingest_row(entry, part.dataset) for entry in sorted(telling, key=lambda each: -each.id)]


def news_of(visit: Visit, release: Row) -> list[NewsRow]:
    """Return what one release changed, the most important first. The index has that of each dataset's latest."""
    part = visit.dataset(release["dataset"])
    latest = ingest_log.latest_release(stored_datasets.releases(visit.connection, part.dataset.id))
    is_latest = latest is not None and latest.id == release["id"]
    rows = (
        visit.index.news_of(visit.connection, [part])
        if is_latest
        else news.of_release(visit.connection, part.dataset, release["id"])
    )
    return sorted(rows, key=importance)


def changes(visit: Visit, most: int, part: DatasetIndex | None = None) -> list[Row]:
    """List the latest changes that were made on the pages, to one dataset or to anything."""
    names = datasets.names_of(visit.connection, part.dataset.name) if part else None
    rows = edits.latest(visit.connection, most, names)
    return [row._asdict() | {"recorded_at": times.to_seconds(row.recorded_at)} for row in rows]
