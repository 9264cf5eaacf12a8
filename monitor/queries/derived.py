"""What a derived dataset's parents give, as they stand now or as they stood at any moment."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.method.steps import latest_values
from monitor.queries import levels, lookup
from monitor.series.arrays import Array
from monitor.series.choosing import selection
from monitor.series.choosing.choice import Choice
from monitor.series.choosing.selection import Names
from monitor.series.panel import Panel
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from monitor.store.datasets import Dataset
from monitor.terms.definitions import Derivation, Kind, StoredDivisor
from monitor.terms.dividing import Division, NothingLeft, Quotient, divide
from monitor.terms.divisors import Divisor
from storage.tables import origins as stored_origins

NO_ROW = -1


class Origins(NamedTuple):
    """Where each of a derived dataset's series comes from, in the order of its whole catalog."""

    ids: Array  # of its series in the parent `of`
    absent: Array  # whether it was removed because the parents no longer give it

    @classmethod
    def load(cls, connection: Connection, dataset: Dataset) -> "Origins":
        """Read the origins of all of a dataset's series."""
        table = np.array(stored_origins.of_dataset(connection, dataset.id), dtype=np.int64).reshape(-1, 2)
        return cls(table[:, 0], table[:, 1].astype(bool))

    def rows_of(self, origin_ids: Array) -> Array:
        """Return the row of the series that comes from each of these, or NO_ROW."""
        row_by_id = np.full(max(self.ids.max(initial=0), origin_ids.max(initial=0)) + 1, NO_ROW)
        row_by_id[self.ids] = np.arange(len(self.ids))
        return np.asarray(row_by_id[origin_ids])


class Parent(NamedTuple):
    """All the series of a parent, removed ones too, with their present names."""

    catalog: Catalog
    panel: Panel
    has_values: Array  # a mask, which leaves out the removed ones
    has_come: Array  # a mask of all that a publisher has given, removed or emptied since or not

    def series_at(self, rows: Array) -> Panel:
        """Return the series in these rising rows. For speed, a mask is used, by which a whole panel is not copied."""
        return self.panel.take(np.bincount(rows, minlength=len(self.panel)) > 0)

    def with_gaps(self, rows: Array) -> Panel:
        """Return the series in these rising rows, of which the removed ones have no values."""
        panel = self.series_at(rows)
        return panel.where(self.has_values[rows][panel.rows])


class Derived(NamedTuple):
    """The quotient of a derived dataset's parents."""

    quotient: Quotient
    origin_ids: Array  # of each of its series
    of: Parent
    why_empty: str | None = None


def derive(connection: Connection, dataset: Dataset, origins: Origins, moment: str | None = None) -> Derived:
    """Divide a dataset's parents as they stood at this moment, or stand now. The wrong kind of prices is an error."""
    derivation = dataset.derivation
    assert derivation is not None
    parents = {name: _parent(connection, name, moment) for name in set(derivation.parents)}
    of = parents[derivation.of]
    notes: list[str] = []
    try:
        rows = _chosen_rows(of, derivation, origins, dataset, notes)
        divisors = [_divisor(parents[stored.dataset], stored) for stored in derivation.divisors]
        division = Division(divisors, derivation.base_year, derivation.per_name, dataset.terms.base_year, derivation.of)
        quotient = divide(of.series_at(rows), division, dataset.settings)
    except NothingLeft as error:
        no_rows = np.arange(0)
        return Derived(Quotient(of.panel.take(no_rows), no_rows, dataset.terms), no_rows, of, str(error))
    return Derived(replace(quotient, notes=notes + quotient.notes), of.catalog.ids[rows[quotient.rows]], of)


def panel_at(series: Catalog, moment: str | None, name: str = "short_name") -> Panel:
    """Read any dataset's series with the values of a moment, or of now. They are named from the column `name`.

    A derived dataset's past is worked out from its parents', since their old releases may have been loaded late.
    """
    described = series.described(name)
    if moment is None or series.dataset.derivation is None:
        return replace(observations.at_moment(series, moment), series=described)
    connection = series.connection
    origins = Origins.load(connection, series.dataset)
    try:
        derived = derive(connection, series.dataset, origins, moment)
    except PathsurgeError:
        # This happens at a moment before the prices had the chosen base year.
        return Panel.from_cells(described, np.arange(0), np.arange(0), np.zeros(0))

    all_ids = Catalog.load(connection, series.dataset).ids
    wanted_origins = origins.ids[np.searchsorted(all_ids, series.ids)]
    given = np.isin(wanted_origins, derived.origin_ids)
    quotient = derived.quotient.panel.take(np.searchsorted(derived.origin_ids, wanted_origins[given]))
    described["terms"][given] = quotient.series["terms"]  # today's base year may not have existed then
    return quotient.spread(described, given)


def _parent(connection: Connection, name: str, moment: str | None) -> Parent:
    (dataset,) = datasets.chosen(connection, name)
    catalog = Catalog.load(connection, dataset)
    panel = panel_at(catalog, moment)
    has_values = ~catalog.removed_by(moment) & (panel.counts > 0)
    had_come_by_then = (panel.counts > 0) | (moment is None)
    return Parent(catalog, panel, has_values, has_values | (had_come_by_then & ~catalog.retired))


def _chosen_rows(of: Parent, derivation: Derivation, origins: Origins, dataset: Dataset, notes: list[str]) -> Array:
    """Return the rows of the series to be divided. One that was once large enough stays, even through a slump."""
    rows = _named_rows(of, derivation.choice, notes)
    if derivation.choice.min_size is None:
        return rows
    ids = of.catalog.ids[rows].tolist()
    sizes = levels.least_sizes(of.catalog.connection, of.catalog.dataset, derivation.choice.min_size, ids)
    # A size that waits is NaN here, and so lets no further series in.
    is_large = latest_values(of.series_at(rows), dataset.settings) >= np.array(sizes, dtype=float)
    return np.asarray(rows[is_large | np.isin(of.catalog.ids[rows], origins.ids)])


def _divisor(parent: Parent, stored: StoredDivisor) -> Divisor:
    """Gather the series to divide by. Those that are gone stay without values, so that no other takes their place."""
    choice = Choice(stored.series)
    _named_rows(parent, choice, notes=[])  # only to check that some have values
    rows = _named_rows(parent._replace(has_values=parent.has_come), choice, notes=[])
    name = parent.catalog.dataset.name
    annual = parent.catalog.settings.annual
    return Divisor(stored.kind, parent.with_gaps(rows), f"'{name}'", stored.partners, dataset=name, annual=annual)


def whole_divisor(connection: Connection, kind: Kind, name: str, moment: str | None) -> Divisor:
    """Read all of a dataset as a divisor, in which the series that are gone stay without values."""
    parent = _parent(connection, name, moment)
    if not parent.has_values.any():
        lack = "had no values by then" if moment else "has no values"
        raise PathsurgeError(f"'{name}' {lack}; `pathsurge db log` lists its releases")
    return _divisor(parent, StoredDivisor(kind, name))


def _named_rows(parent: Parent, choice: Choice, notes: list[str]) -> Array:
    """Return the rows of a parent's series that have values and are chosen, by a present name or a former one."""
    dataset = parent.catalog.dataset
    rows = np.flatnonzero(parent.has_values)
    if not len(rows):
        raise NothingLeft(f"'{dataset.name}' has no values")
    if choice.takes_every_name:
        return rows

    choice = lookup.with_present_names(parent.catalog.connection, dataset.name, choice)
    known = Names.of(parent.panel.series[rows])
    # A series that has been removed from the parent must not stop the others.
    found = [name for name in choice.series if selection.fitting(name, known)]
    missing = [f"'{dataset.name}' has no series called '{name}'" for name in choice.series if name not in found]
    if missing and not found:
        raise NothingLeft(f"{missing[0]}; correct the name in the config")
    notes += missing
    return np.asarray(rows[replace(choice, series=found).rows(known, notes)])
