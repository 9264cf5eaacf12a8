"""Whether a take-off is still one in the datasets that are derived from its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from monitor.analysis.study import Study
from monitor.method.findings import Status
from monitor.method.settings import Settings
from monitor.method.states import State
from monitor.queries import derived
from monitor.queries.derived import NO_ROW, Origins
from monitor.results.rows import StatusRow
from monitor.series.panel import Panel
from monitor.series.periods import MONTHLY, NEVER, label, months
from monitor.store import datasets, lineage
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.wording import other_terms as wording
from monitor.wording import reasons
from monitor.wording.other_terms import Twin


class TakeOff(NamedTuple):
    """A stored series' warning, confirmation or boom, with its first and last month, counted from year 0."""

    series_id: int
    is_confirmed: bool
    first_month: int  # of the period from which its growth is measured
    last_month: int

    @classmethod
    def of(cls, series_id: int, status: Status, settings: Settings) -> "TakeOff | None":
        """Return the take-off that a series is in now, if it is in one."""
        if status.state.is_live:
            origin = reasons.measured_from(status, settings)
        elif status.boom_start != NEVER:
            origin = status.boom_origin_period
        else:
            return None
        return cls(series_id, status.state != State.EARLY_WARNING, *months(origin, status.period, status.frequency))


def sentences(
    connection: Connection, dataset: Dataset, take_offs: Sequence[TakeOff], moment: str | None = None
) -> list[str | None]:
    """Say, for each take-off, in which other terms it is none. One that holds in all of them gets None."""
    if not take_offs:
        return []
    found: list[list[str]] = [[] for _ in take_offs]
    for child in lineage.derived_from(connection, dataset):
        for index, twin in _twins(connection, child, take_offs, moment).items():
            if sentence := wording.sentence(twin, take_offs[index].is_confirmed):
                found[index].append(sentence)
    return [" ".join(each) or None for each in found]


def for_series(connection: Connection, study: Study, as_of: datasets.Moment | None) -> str | None:
    """Say the same of a study's one stored series, if it is taking off."""
    (chosen,) = datasets.chosen(connection, study.dataset)
    catalog = Catalog.load(connection, chosen)
    series = study.published.series[0]
    ids = catalog.ids[(catalog.keys == series["key"]) & (catalog.contexts == series["context"]) & catalog.watched]
    take_off = TakeOff.of(int(ids[0]), study.statuses()[0], study.settings)
    if take_off is None:
        return None
    return sentences(connection, chosen, [take_off], None if as_of is None else datasets.moment(as_of))[0]


def _twins(connection: Connection, child: Dataset, take_offs: Sequence[TakeOff], moment: str | None) -> dict[int, Twin]:
    """Judge the twin of each take-off that has one in this dataset, on its values up to the take-off's last month."""
    catalog = Catalog.load(connection, child)
    origin_ids = np.array([take_off.series_id for take_off in take_offs], dtype=int)
    rows = Origins.load(connection, child).rows_of(origin_ids)
    indices = np.flatnonzero(rows != NO_ROW)
    indices = indices[~catalog.removed_by(moment)[rows[indices]]]
    if not len(indices):
        return {}

    distinct_rows, positions = np.unique(rows[indices], return_inverse=True)
    series = catalog[distinct_rows]
    panel = derived.panel_at(series, moment).take(positions)
    # Each take-off is a series of its own, even where two are of one stored series.
    panel.series["key"] = indices.astype(str)
    last_months = np.array([take_offs[index].last_month for index in indices.tolist()])
    study = Study.of(panel.where(panel.months() <= last_months[panel.rows]), child.settings, child.name)

    twins = {}
    for row, status in enumerate(study.status()):
        index = int(study.panel.series["key"][row])
        twins[index] = _twin(study.panel.take(np.array([row])), status, take_offs[index])
    return twins


def _twin(steps: Panel, status: StatusRow, take_off: TakeOff) -> Twin:
    """Measure one series over the months of a take-off."""
    frequency = int(steps.frequency[0])
    within = steps.between(range(take_off.first_month, take_off.last_month + 1))
    is_up_to_date = int(steps.last[0]) == take_off.last_month // (MONTHLY // frequency)
    if len(within.values) < 2 or within.values.min() <= 0:
        return Twin(status, is_up_to_date, since=None, until=None, growth=None)
    years = (within.last[0] - within.first[0]) / frequency
    growth = (within.values[-1] / within.values[0]) ** (1 / years) - 1
    since, until = (label(int(period[0]), frequency) for period in (within.first, within.last))
    return Twin(status, is_up_to_date, since, until, float(growth))
