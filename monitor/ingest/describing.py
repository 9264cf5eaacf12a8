"""Keeping the records of stored series true: they follow what the user says, and the unit of each release.

A release never changes a kind. That would change every year of the series, though nobody had asked for it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from monitor.describing.stated import Stated
from monitor.errors import PathsurgeError
from monitor.ingest.units.measuring import Rescaling
from monitor.series import measure as measures
from monitor.series.arrays import Array
from monitor.series.measure import Measure
from monitor.store import datasets, observations, records
from monitor.store.catalog import Catalog
from storage.tables import series as stored_series

_A_SCALE = 1000


def state(catalog: Catalog, stated: Stated) -> Catalog:
    """Give a dataset's series the records that a user states, remember that for later ones, and return the catalog."""
    connection = catalog.connection
    if stated.chain and any(measure.is_rate for measure in catalog.measures[~catalog.retired]):
        raise PathsurgeError(
            f"the dataset '{catalog.dataset.name}' has rates of change as they were published; "
            "chain them into another --dataset"
        )
    remembered = Stated.of(catalog.dataset.remembered).then(stated)
    dataset = datasets.remembering(connection, catalog.dataset, remembered.as_keywords())
    stored = replace(observations.present(catalog), series=catalog.described("short_name"))
    wanted = stated.applied(stored).series
    differs = np.any([stored.series[field] != wanted[field] for field in records.FIELDS], axis=0)
    ids = catalog.ids[differs].tolist()
    stored_series.update_columns(connection, ids, records.as_columns(wanted[differs], records.FIELDS))
    stored_series.forget_overwritten_measures(connection, ids)
    return replace(catalog, dataset=dataset, measures=wanted["measure"])


def learn(series: Catalog, released: Array, rescalings: Sequence[Rescaling], ingest_id: int) -> Array:
    """Take from a release what it says of these series' units and subjects, and return their measures."""
    # For speed, each pair of records is looked at once, however many series share it.
    pairs = list(zip(map(id, series.measures.tolist()), map(id, released["measure"].tolist()), strict=True))
    example_rows = dict(zip(pairs, range(len(pairs)), strict=True))
    learned = {pair: _filled_in(series.measures[row], released["measure"][row]) for pair, row in example_rows.items()}
    if not rescalings and all(learned[pair] == series.measures[row] for pair, row in example_rows.items()):
        return series.measures

    wanted = np.fromiter(map(learned.get, pairs), dtype=object)
    for each in rescalings:
        if each.is_common:
            wanted[each.row] = _in_new_unit(wanted[each.row], released["measure"][each.row], each)
    differs = wanted != series.measures
    texts = list(map(measures.to_text, wanted[differs]))
    stored_series.overwrite(series.connection, ingest_id, "measure", series.ids[differs].tolist(), texts)
    return wanted


def _filled_in(stored: Measure, released: Measure) -> Measure:
    """Take over a release's title, and its unit where none is known. A bare file takes nothing away."""
    learned = replace(
        stored,
        what=released.what or stored.what,
        sheet=released.sheet or stored.sheet,
        prices=stored.prices or released.prices,
    )
    knows_no_unit = not stored.unit and stored.scale == 1
    return _with_unit_of(learned, released) if knows_no_unit else learned


def _in_new_unit(stored: Measure, released: Measure, rescaling: Rescaling) -> Measure:
    """Give a series whose figures were all multiplied the unit that its release names, or else work out its scale."""
    says_a_unit = released.unit or released.scale > 1
    if says_a_unit and (released.unit, released.scale) != (stored.unit, stored.scale):
        return _with_unit_of(stored, released)
    thousands = math.log(abs(rescaling.factor), _A_SCALE)
    if not rescaling.is_plain or not math.isclose(thousands, round(thousands)):
        return stored
    return replace(stored, scale=max(stored.scale / _A_SCALE ** round(thousands), 1))


def _with_unit_of(measure: Measure, other: Measure) -> Measure:
    return replace(measure, unit=other.unit, scale=other.scale, currency=other.currency)
