"""All that a store holds, as plain tables that other programs can read."""

from collections.abc import Callable, Iterator, Sequence
from typing import get_args, get_type_hints

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from monitor.analysis.one_series import forecasts
from monitor.capacities.capacity import Capacities
from monitor.errors import PathsurgeError
from monitor.queries import past, present
from monitor.results import frames
from monitor.results.board import Board
from monitor.results.rows import STATUS_COLUMNS, EventRow, StatusRow, Table
from monitor.series.arrays import Array
from monitor.series.panel import first_month
from monitor.series.periods import FREQUENCY_NAMES
from monitor.store import datasets, links, observations
from monitor.store.catalog import Catalog
from storage.schema import TILE
from storage.tables import datasets as stored_datasets

# Values are read for so many series at a time, which bounds the memory used.
_SERIES_AT_ONCE = 20 * TILE
# The columns that hold numbers, which keep their type even while they have no value.
_NUMBER_TYPES = {
    name: column_type
    for name, hint in (get_type_hints(StatusRow) | get_type_hints(EventRow)).items()
    for python_type, column_type in ((int, "Int64"), (float, "float64"))
    if python_type in (hint, *get_args(hint))
}


def every(connection: Connection, dataset: str | None, shown: Capacities) -> dict[str, Iterator[pd.DataFrame]]:
    """Return each table by its name, in one or more parts that are read only when they are asked for."""
    chosen = datasets.chosen(connection, dataset)
    if not chosen:
        raise PathsurgeError("there is nothing to export yet; ingest a file first")
    catalogs = [Catalog.load(connection, each) for each in chosen]
    return {
        "series": map(_series, catalogs),
        "observations": map(_observations, _in_parts(catalogs)),
        "versions": map(_versions, _in_parts(catalogs)),
        "states": _whole(lambda: Table(STATUS_COLUMNS, Board(present.status(connection, dataset, None, shown)).rows)),
        "episodes": _whole(lambda: present.episodes(connection, dataset)),
        "events": _whole(lambda: present.events(connection, dataset)),
        "forecasts": _forecasts(connection, dataset, shown),
        "ingests": _whole(lambda: present.ingests(connection, dataset)),
    }


def _in_parts(catalogs: Sequence[Catalog]) -> Iterator[Catalog]:
    for catalog in catalogs:
        for start in range(0, max(len(catalog), 1), _SERIES_AT_ONCE):
            yield catalog[np.arange(start, min(start + _SERIES_AT_ONCE, len(catalog)))]


def _whole(read: Callable[[], Table]) -> Iterator[pd.DataFrame]:
    """Yield a table as one frame. Its periods stay text, so that their type does not change with the data."""
    table = read()
    frame = pd.DataFrame(list(table.rows), columns=list(table.columns), dtype=object)
    yield frame.astype({name: _NUMBER_TYPES[name] for name in frame.columns if name in _NUMBER_TYPES})


def _series(catalog: Catalog) -> pd.DataFrame:
    described = catalog.described()
    return pd.DataFrame(
        {
            "series_id": catalog.ids,
            "dataset": catalog.dataset.name,
            "series": described["name"],
            "label": described["label"],
            "key": described["key"],
            "title": described["context"],
            "frequency": [FREQUENCY_NAMES[frequency] for frequency in catalog.frequency.tolist()],
            "terms": described["terms"],
            "watched": catalog.active,
        }
    )


def _values(series: Catalog, rows: Array, periods: Array, values: Array) -> pd.DataFrame:
    """Build the columns that say which value of which series each of these is."""
    frequency = series.frequency[rows]
    return pd.DataFrame(
        {
            "series_id": series.ids[rows],
            "dataset": series.dataset.name,
            "series": series.names()[rows],
            "period": frames.period_labels(periods, frequency).astype(str),
            "year": first_month(periods, frequency) // 12,
            "value": values,
        }
    )


def _observations(series: Catalog) -> pd.DataFrame:
    """List the values that stand, of the series that were not removed. A linked one has its factor."""
    series = series[~series.removed]
    panel = observations.present(series)
    factors = np.full(len(panel.values), np.nan)
    for link in links.read(series):
        periods, originals = link.originals
        positions = panel.positions_of(np.full(len(periods), series.row_of(link.series_id)), periods)
        stands = (positions >= 0) & (panel.values[positions] == originals * link.factor)
        factors[positions[stands]] = np.nan if link.factor == 1 else link.factor
    return _values(series, panel.rows, panel.periods, panel.values).assign(factor=factors)


def _versions(series: Catalog) -> pd.DataFrame:
    """List every value that was ever stored, with its release. A withdrawal has no value."""
    versions = observations.versions(series)
    versions = versions[np.lexsort((versions.ingest, versions.period, versions.row))]
    releases = stored_datasets.releases(series.connection, series.dataset.id)
    table = _values(series, versions.row, versions.period, versions.value)
    table["factor"] = np.nan
    if linked := links.by_version(series):
        keys = zip(series.ids[versions.row].tolist(), versions.ingest.tolist(), versions.period.tolist(), strict=True)
        table["factor"] = [linked[key].factor if key in linked else np.nan for key in keys]
    table["ingest"] = versions.ingest
    table["vintage"] = table["ingest"].map({release.id: datasets.day_of(release.vintage) for release in releases})
    table["source"] = table["ingest"].map({release.id: release.source for release in releases})
    return table


def _forecasts(connection: Connection, dataset: str | None, shown: Capacities) -> Iterator[pd.DataFrame]:
    """Yield the forecasts of one dataset or of all, as one frame."""
    studies = past.present_studies(connection, dataset, shown)
    yield forecasts.table(studies) if studies else pd.DataFrame(columns=["series", "period"])
