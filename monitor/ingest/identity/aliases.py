"""A series' new name or key, and the record of its old ones."""

from dataclasses import replace

import numpy as np

from monitor.ingest import holding
from monitor.ingest.identity.matching import review_watch
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.store.catalog import Catalog
from storage.tables import series as stored

_DESCRIPTION = ("name", "label", "key", "context")


def resolved(catalog: Catalog, panel: Panel) -> Panel:
    """Return the release under the keys that the store now uses. Series that were merged are folded into one."""
    known = {(row.key, row.context): row for row in stored.dataset_aliases(catalog.connection, catalog.dataset.id)}
    if not known:
        return panel
    identities = panel.series[["key", "context"]].tolist()
    in_release = set(identities)
    identity_of_id = dict(zip(catalog.ids.tolist(), zip(catalog.keys, catalog.contexts, strict=True), strict=True))
    in_store = set(identity_of_id.values())

    series = panel.series.copy()
    is_aliased = np.zeros(len(panel), dtype=bool)
    disproved = []
    for row, identity in enumerate(identities):
        if identity in in_store or identity not in known:
            continue
        alias = known[identity]
        present_identity = identity_of_id[alias.series_id]
        if present_identity in in_release and not alias.by_hand:
            disproved.append(alias.id)  # side by side in one release, they are two
        else:
            series["key"][row], series["context"][row] = present_identity
            is_aliased[row] = True
    stored.drop_aliases(catalog.connection, disproved)
    if not is_aliased.any():
        return panel
    # Where both give a period, the value under the present key comes later, and so wins.
    return replace(panel, series=series).take(np.argsort(~is_aliased, kind="stable")).merged_duplicates()


def record(
    catalog: Catalog, rows: Array, series: Array, until: str | None, ingest_id: int | None = None, by_hand: bool = False
) -> None:
    """Let these rows of the catalog also answer to the keys and names of these series, perhaps because of a release."""
    columns = {field: series[field].tolist() for field in _DESCRIPTION}
    columns["series_id"] = catalog.ids[rows].tolist()
    columns["until"] = [until] * len(rows)
    columns["ingest_id"] = [ingest_id] * len(rows)
    columns["by_hand"] = [by_hand] * len(rows)
    stored.add_aliases(catalog.connection, columns)


def redescribe(
    catalog: Catalog, rows: Array, series: Array, vintage: str, ingest_id: int | None = None, by_hand: bool = False
) -> Catalog:
    """Give these rows the descriptions of these series, at every frequency, and keep their old ones as aliases."""
    record(catalog, rows, catalog[rows].described("short_name"), vintage, ingest_id, by_hand)
    return describe(catalog, rows, series)


def describe(catalog: Catalog, rows: Array, series: Array) -> Catalog:
    """Give these rows the descriptions of these series, at every frequency and in what is held of them."""
    holding.follow(catalog, catalog[rows].described("short_name"), series)
    positions = catalog.positions_among(rows)
    described = series[positions[positions >= 0]]
    columns = {field: described[field].tolist() for field in _DESCRIPTION}
    stored.update_columns(
        catalog.connection, catalog.ids[positions >= 0].tolist(), {**columns, "short_name": columns["name"]}
    )
    return review_watch(Catalog.load(catalog.connection, catalog.dataset))
