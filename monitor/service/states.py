"""Many series' state records as one structured array, to and from the detector and the table."""

import numpy as np
from sqlalchemy import Connection

from monitor.method.arrays import Array, Columns
from monitor.method.periods import NEVER
from monitor.method.settings import Settings
from monitor.method.state import STATE_NAMES, State
from monitor.service import state_record
from monitor.service.catalog import Catalog
from monitor.service.state_record import FIELDS, VERSION
from monitor.service.writing import write
from storage import series as stored

_COUNTERS = ("start", "end", "earliest", "run", "misses", "open", "phase", "base")


def layout(settings: Settings) -> np.dtype[np.void]:
    return np.dtype([*((name, f"<{code}") for name, code in FIELDS.items()), ("levels", "<d", settings.memory)])


def blank(count: int, settings: Settings) -> Array:
    """Records of series that have no observation yet."""
    record = np.zeros(1, dtype=layout(settings))
    record["first"], record["base"], record["probability"], record["levels"] = -NEVER, np.nan, np.nan, np.nan
    for name in ("latest", "period", "start", "end", "earliest"):
        record[name] = NEVER
    return np.repeat(record, count)


def read(catalog: Catalog, positions: Array, known: Array | None = None) -> Array:
    """A blank record stands for each series that is not `known`."""
    settings = catalog.dataset.settings
    if known is not None and not known.all():
        records = blank(len(positions), settings)
        records[known] = read(catalog, positions[known])
        return records
    in_order = bool((np.diff(positions) > 0).all())
    distinct, place = (positions, None) if in_order else np.unique(positions, return_inverse=True)
    packed = bytearray().join(stored.state_records(catalog.connection, catalog.ids[distinct].tolist(), VERSION))
    if len(packed) != len(distinct) * layout(settings).itemsize:
        raise state_record.unreadable()
    records = np.frombuffer(packed, dtype=layout(settings))
    return records if in_order else records[place]


def detector_state(records: Array, frequency: Array, settings: Settings) -> State:
    state = State.fresh(frequency, settings)
    state.last[:], state.levels[:] = records["period"], records["levels"].T
    for name in _COUNTERS:
        getattr(state, name)[:] = records[name]
    return state


def update(records: Array, state: State, steps: Array, standing: Columns) -> None:
    """Put the detector's state, and the description of it, into the records."""
    columns = standing | {name: getattr(state, name) for name in (*_COUNTERS, "usable")} | {"steps": steps}
    for name in FIELDS.keys() & columns.keys():
        records[name] = columns[name]
    records["levels"] = state.levels.T


def save(connection: Connection, ids: Array, records: Array) -> None:
    columns = {
        "series_id": ids,
        "version": np.full(len(ids), VERSION),
        "period": records["period"],
        "state": STATE_NAMES[records["phase"]],
        "record": records.view(f"V{records.itemsize}"),
    }
    write(connection, "states", columns, ["series_id"])
