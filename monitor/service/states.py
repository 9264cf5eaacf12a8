"""Many series' state records as one structured array, to and from the detector and the table."""

import numpy as np
from sqlalchemy import Connection

from monitor.method import outlook
from monitor.method.arrays import Array, Columns
from monitor.method.panel import Panel
from monitor.method.periods import NEVER
from monitor.method.scan import Scan, scan
from monitor.method.settings import Settings
from monitor.method.state import STATE_NAMES, State
from monitor.method.steps import to_steps
from monitor.service import history, state_record
from monitor.service.catalog import Catalog
from monitor.service.datasets import Dataset
from monitor.service.state_record import FIELDS, LAYOUTS, VERSION
from monitor.service.writing import write
from storage import series as stored

_COUNTERS = (
    "start",
    "end",
    "earliest",
    "run",
    "misses",
    "open",
    "phase",
    "base",
    "peak",
    "boom_start",
    "boom_end",
    "boom_origin",
)


def layout(settings: Settings, version: int = VERSION) -> np.dtype[np.void]:
    return np.dtype(
        [*((name, f"<{code}") for name, code in LAYOUTS[version].items()), ("levels", "<d", settings.memory)]
    )


def blank(count: int, settings: Settings) -> Array:
    """Records of series that have no observation yet."""
    record = np.zeros(1, dtype=layout(settings))
    record["first"] = -NEVER
    for name in ("base", "probability", "levels", "peak", "boom_origin"):
        record[name] = np.nan
    for name in ("latest", "period", "start", "end", "earliest", "boom_start", "boom_end"):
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
    present = _stored(catalog, distinct, VERSION)
    records = _remade(catalog, distinct) if present is None else present
    return records if in_order else records[place]


def _stored(catalog: Catalog, positions: Array, version: int) -> Array | None:
    """None unless each of these series has a whole record of this version."""
    own = layout(catalog.dataset.settings, version)
    joined = bytearray().join(stored.state_records(catalog.connection, catalog.ids[positions].tolist(), version))
    return np.frombuffer(joined, dtype=own) if len(joined) == len(positions) * own.itemsize else None


def _remade(catalog: Catalog, positions: Array) -> Array:
    """Present records for series that an earlier release stored."""
    if (old := _stored(catalog, positions, 1)) is None:
        raise state_record.unreadable()
    records = blank(len(positions), catalog.dataset.settings)
    for name in ("first", "latest", "count", "digest"):
        records[name] = old[name]
    judge(catalog, positions, history.whole(catalog, positions, records), records)
    return records


def judge(catalog: Catalog, positions: Array, published: Panel, records: Array) -> Scan:
    """Run the detector over these series' whole history, and put where it leaves them into their records."""
    settings = catalog.dataset.settings
    stepped = to_steps(published.where(catalog.table["watched"][positions][published.rows]), settings)[0]
    found = scan(stepped, settings)
    update(records, found.state, outlook.standing(found.state, stepped.counts, published, settings))
    return found


def packed(connection: Connection, dataset: Dataset, ids: list[int]) -> list[bytes]:
    """These series' records in the present version, whichever they are stored in."""
    catalog = Catalog.load(connection, dataset)
    return [record.tobytes() for record in read(catalog, np.searchsorted(catalog.ids, ids))]


def upgrade(connection: Connection, dataset: Dataset) -> None:
    """Store a dataset's records in the present version, if an earlier release wrote them."""
    if stored.state_version(connection, dataset.id) not in (None, VERSION):
        catalog = Catalog.load(connection, dataset)
        save(connection, catalog.ids, read(catalog, np.arange(len(catalog.ids))))


def detector_state(records: Array, frequency: Array, settings: Settings) -> State:
    state = State.fresh(frequency, settings)
    state.last[:], state.levels[:] = records["period"], records["levels"].T
    for name in _COUNTERS:
        getattr(state, name)[:] = records[name]
    return state


def update(records: Array, state: State, standing: Columns) -> None:
    """Put the detector's state, and the description of it, into the records."""
    columns = standing | {name: getattr(state, name) for name in _COUNTERS}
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
