"""The store against a batch run over its own observations."""

import numpy as np
from sqlalchemy import Connection

from monitor.method.findings import Episodes
from monitor.method.settings import Settings
from monitor.method.state import STATE_NAMES
from monitor.series.arrays import Array
from monitor.series.changes import between
from monitor.series.periods import month_range
from monitor.store import datasets, observations, state_records, upgrading
from monitor.store.catalog import Catalog
from monitor.store.state_layout import FIELDS, LAYOUTS, VERSION
from monitor.store.state_records import StateRecords
from storage import findings, schema
from storage import series as stored_series
from storage.upkeep import integrity_faults

# What earlier releases worked out otherwise: the forecasts, and whatever counted a rebound as growth.
_CORRECTED = {
    *("boom_origin", "boom_rate"),
    *("chance_half_again", "provisional_value", "provisional_phase", "provisional_months"),
}
_CORRECTED_IF_SUSTAINED = {
    *("phase", "start", "end", "to_open", "confirmable", "probability"),
    *("growth", "rate", "nc", "ncp", "lgs"),
}


def verify(connection: Connection, dataset: str | None = None) -> list[str]:
    """Every fault that is found."""
    faults = integrity_faults(connection)
    for each in [] if faults else datasets.chosen(connection, dataset):
        catalog = Catalog.load(connection, each)
        panel, records = observations.logged(catalog), StateRecords.blank(catalog)
        unlogged = between(observations.present(catalog), panel, month_range())
        batch = records.judge(panel)
        for what, wrong in (
            ("values", np.unique(unlogged.row)),
            ("state", _wrong_states(catalog, records.packed)),
            ("episodes", _wrong_episodes(catalog, batch.episodes)),
        ):
            faults += [
                f"{each.name}: a batch run does not give the stored {what} of '{name}'"
                for name in catalog[wrong].names()
            ]
    return faults


def _same(stored: Array, expected: Array) -> Array:
    # Another host's logarithms may differ in the last bit.
    inexact = expected.dtype.kind == "f"
    same: Array = (
        np.isclose(stored.astype(float), expected, rtol=1e-9, atol=1e-9, equal_nan=True)
        if inexact
        else stored == expected
    )
    return same


def _wrong_states(catalog: Catalog, expected: Array) -> Array:
    rows = stored_series.with_states(catalog.connection, catalog.dataset.id, watched_only=False)
    version = rows[0].version if rows and rows[0].version in LAYOUTS else VERSION
    layout = state_records.layout(catalog.dataset.settings, version)
    rows = [row for row in rows if row.version == version and len(row.record) == layout.itemsize]
    places = np.searchsorted(catalog.ids, [row.series_id for row in rows])
    stored, expected = (np.frombuffer(b"".join(row.record for row in rows), dtype=layout), expected[places])
    right = _same(stored["levels"], expected["levels"]).all(axis=1)
    right &= np.array([row.state for row in rows], dtype=object) == STATE_NAMES[stored["phase"] % len(STATE_NAMES)]
    for name in _comparable(version, catalog.dataset.settings):
        right &= _same(stored[name], expected[name])
    return np.isin(np.arange(len(catalog.ids)), places[right], invert=True)


def _comparable(version: int, settings: Settings) -> set[str]:
    """The fields of a record that mean now what they meant when it was written. The others are never read."""
    names = LAYOUTS[version].keys() & FIELDS.keys()
    if version == VERSION:
        return names
    return names - _CORRECTED - (_CORRECTED_IF_SUSTAINED if settings.rule.confirms_booms else set())


def _wrong_episodes(catalog: Catalog, episodes: Episodes) -> Array:
    expected = episodes.by_column()
    names = [name for name in expected if name in schema.episodes.c]
    rows = findings.episode_columns(catalog.connection, catalog.dataset.id, ["id", "series_id", *names])
    episode_ids, ids, *columns = np.array(rows, dtype=object).reshape(-1, len(names) + 2).T
    corrected = upgrading.episode_corrections(catalog.connection, catalog.dataset)
    for place in np.flatnonzero(np.isin(episode_ids.astype(int), list(corrected))):
        for name, figure in corrected[episode_ids[place]].items():
            columns[names.index(name)][place] = figure
    places, size = np.searchsorted(catalog.ids, ids.astype(int)), len(catalog.ids)
    wrong: Array = np.bincount(places, minlength=size) != np.bincount(expected["row"], minlength=size)
    theirs, ours = ~wrong[places], ~wrong[expected["row"]]
    for name, column in zip(names, columns, strict=True):
        wrong[places[theirs][~_same(column[theirs], expected[name][ours])]] = True
    return wrong
