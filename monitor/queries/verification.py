"""Checking the store against a batch run over its own observations."""

import json
import zlib
from datetime import datetime

import numpy as np
from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.method.detector_state import STATE_NAMES
from monitor.method.findings import Episodes
from monitor.queries import derived, present
from monitor.queries.derived import NO_ROW, Origins
from monitor.series.arrays import Array
from monitor.series.comparing.changes import between, beyond_rounding
from monitor.series.periods import month_range
from monitor.store import datasets, links, observations, packing, state_records
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.store.state_layout import FIELDS, VERSION
from monitor.store.state_records import StateRecords
from storage import schema, upkeep
from storage.tables import datasets as stored_datasets
from storage.tables import findings, held, outbox
from storage.tables import series as stored_series

# Another host's logarithms may differ in the last bit.
_TOLERANCE = 1e-9
# What decoding raises where stored bytes or words are not those that were written.
_SIGNS_OF_DAMAGE = (ValueError, LookupError, TypeError, ArithmeticError, zlib.error)


def verify(connection: Connection, dataset: str | None = None) -> list[str]:
    """Check the database's integrity and then one dataset or all, and return a sentence for each fault."""
    faults = upkeep.damage(connection)
    if faults:
        return faults
    try:
        for chosen in datasets.chosen(connection, dataset):
            faults += _dataset_faults(Catalog.load(connection, chosen))
            if chosen.derivation:
                faults += _derivation_faults(Catalog.load(connection, chosen))
            _read_the_logs(connection, chosen)
        for alert in outbox.listed(connection):
            json.loads(alert.payload)
    except PathsurgeError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        faults.append(f"some of what is stored cannot be read ({type(error).__name__}: {error})")
    return faults


def _read_the_logs(connection: Connection, dataset: Dataset) -> None:
    """Decode the parts of a dataset that no batch run needs, so that damage to them raises an error."""
    present.events(connection, dataset.name)
    links.read(Catalog.load(connection, dataset))
    for entry in held.every(connection, dataset.id):
        packing.unpacked(entry)
    for release in stored_datasets.releases(connection, dataset.id):
        datasets.settings_from_json(release.settings)
        datetime.fromisoformat(release.vintage)
        zlib.decompress(stored_datasets.coverage(connection, release.id))


def _dataset_faults(catalog: Catalog) -> list[str]:
    """Compare a dataset's values, states and episodes with those that follow from its log of versions."""
    logged = observations.logged(catalog)
    differences = between(observations.present(catalog), logged, month_range())
    expected = StateRecords.blank(catalog)
    batch = expected.judge(logged)
    wrong_series = {
        "values": catalog[np.unique(differences.row)],
        "state": catalog[_wrong_states(catalog, expected.packed)],
        "episodes": catalog[_wrong_episodes(catalog, batch.episodes)],
    }
    faults = []
    for part, series in wrong_series.items():
        for name in series.names():
            faults.append(f"{catalog.dataset.name}: a batch run does not give the stored {part} of '{name}'")
    return faults


def _derivation_faults(catalog: Catalog) -> list[str]:
    """Compare a derived dataset's series and values with those that its parents give."""
    dataset = catalog.dataset
    origins = Origins.load(catalog.connection, dataset)
    try:
        expected = derived.derive(catalog.connection, dataset, origins)
    except PathsurgeError as error:
        return [f"{dataset.name}: its parents cannot be divided: {error}"]

    panel = expected.quotient.panel
    rows = origins.rows_of(expected.origin_ids)
    is_stored = (rows != NO_ROW) & ~np.isin(rows, np.flatnonzero(origins.absent))
    watched = np.flatnonzero(is_stored & ~np.isin(rows, np.flatnonzero(catalog.removed)))
    differences = beyond_rounding(observations.present(catalog[rows[watched]]), panel.take(watched))
    surplus = ~catalog.removed & ~np.isin(np.arange(len(catalog)), rows)

    names = [*panel.names[~is_stored], *panel.names[watched[np.unique(differences.row)]], *catalog[surplus].names()]
    return [f"{dataset.name}: its parents do not give the stored values of '{name}'" for name in names]


def _same(stored: Array, expected: Array) -> Array:
    """Compare two arrays entry by entry, allowing floats a rounding error."""
    if expected.dtype.kind == "f":
        same: Array = np.isclose(stored.astype(float), expected, rtol=_TOLERANCE, atol=_TOLERANCE, equal_nan=True)
    else:
        same = stored == expected
    return same


def _wrong_states(catalog: Catalog, expected: Array) -> Array:
    """Return a mask of the series whose stored record is missing, unreadable, or unlike the `expected` packed one."""
    states = stored_series.with_states(catalog.connection, catalog.dataset.id, watched_only=False)
    record_type = state_records.layout(catalog.settings)
    readable = [state for state in states if state.version == VERSION and len(state.record) == record_type.itemsize]

    rows = np.searchsorted(catalog.ids, [state.series_id for state in readable])
    stored = np.frombuffer(b"".join(state.record for state in readable), dtype=record_type)
    expected = expected[rows]
    state_names = np.array([state.state for state in readable], dtype=object)

    right = _same(stored["levels"], expected["levels"]).all(axis=1)
    # The remainder keeps a damaged phase within the table.
    right &= state_names == STATE_NAMES[stored["phase"] % len(STATE_NAMES)]
    for name in FIELDS:
        right &= _same(stored[name], expected[name])

    wrong = np.ones(len(catalog), dtype=bool)
    wrong[rows[right]] = False
    return wrong


def _wrong_episodes(catalog: Catalog, episodes: Episodes) -> Array:
    """Return a mask of the series whose stored episodes are unlike these."""
    expected = episodes.by_column()
    names = [name for name in expected if name in schema.episodes.c]
    stored = _stored_episodes(catalog, names)
    stored_rows = np.searchsorted(catalog.ids, stored["series_id"].astype(int))

    stored_counts = np.bincount(stored_rows, minlength=len(catalog))
    expected_counts = np.bincount(episodes.row, minlength=len(catalog))
    wrong: Array = stored_counts != expected_counts

    # Without the series whose counts differ, the two lists line up episode for episode.
    stored_paired = ~wrong[stored_rows]
    expected_paired = ~wrong[episodes.row]
    paired_rows = stored_rows[stored_paired]
    for name in names:
        same = _same(stored[name][stored_paired], expected[name][expected_paired])
        wrong[paired_rows[~same]] = True
    return wrong


def _stored_episodes(catalog: Catalog, names: list[str]) -> dict[str, Array]:
    """Read these columns of a dataset's episodes, and their series' ids."""
    names = ["series_id", *names]
    rows = findings.episode_columns(catalog.connection, catalog.dataset.id, names)
    table = np.array(rows, dtype=object).reshape(-1, len(names))
    return dict(zip(names, table.T, strict=True))
