"""Comparing a release with the store: what its values would add, revise and withdraw."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from monitor.ingest.identity import aliases, matching
from monitor.ingest.release import Release
from monitor.ingest.screening.verdicts import Link
from monitor.series.arrays import Array
from monitor.series.comparing.changes import Changes, between
from monitor.series.panel import Identity, Panel, cell_codes
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.store.state_records import StateRecords


@dataclass
class Comparison:
    """A panel matched to a dataset's catalog, with the changes that storing it would make."""

    catalog: Catalog
    panel: Panel  # what is to be stored
    rows: Array  # of the panel's series in the catalog; -1 for a new one
    changes: Changes
    links: Mapping[Identity, Link] = field(default_factory=dict)  # those that were made in the panel
    newly_held: int = 0  # how many series of the release have values that were not waiting before
    lacking: int = 0  # how many stored values the publisher seems to have dropped, which stay in the store

    @property
    def known(self) -> Array:
        """A mask of the panel's series that are stored already."""
        return self.rows >= 0

    @cached_property
    def records(self) -> StateRecords:
        """The state records of the panel's series that are stored already."""
        return StateRecords.read(self.catalog[self.rows[self.known]])

    @cached_property
    def latest_steps(self) -> tuple[Array, Array]:
        """The year and the value of the last stored step of each of those series."""
        return self.records.latest()


def compare(catalog: Catalog, release: Release, as_of: str | None, panel: Panel, rows: Array) -> Comparison:
    """Find the changes that this panel, which stands for the release's, makes to the series at these rows."""
    known = rows >= 0
    series = catalog[rows[known]]
    if as_of is not None:
        stored = observations.logged(series, as_of)
    elif release.replace:
        stored = observations.present(series)
    else:
        # Nothing is withdrawn, so only the periods that the panel spans matter.
        first, last = _spans(panel)
        stored = observations.present(series, first[known], last[known])

    withdrawing = release.months if release.replace else None
    changes = between(stored.spread(panel.series, known), panel, withdrawing)
    withdrawn = np.isnan(changes.value)
    if release.beside and withdrawn.any():
        changed_cells = cell_codes(rows[changes.row], changes.period)
        in_other_file = np.isin(changed_cells, _cells_of_other_files(catalog, release))
        changes = changes[~(withdrawn & in_other_file)]
    matched = len(panel.values) - int(np.isnan(changes.previous).sum())
    lacking = 0 if release.replace or as_of is not None else len(stored.values) - matched
    return Comparison(catalog, panel, rows, changes, lacking=lacking)


def _spans(panel: Panel) -> tuple[Array, Array]:
    """Return the first and the last period that a release covers of each series.

    A series with a history in it should have all of the table's periods. One with a single value is just added to.
    """
    first, last = panel.first.copy(), panel.last.copy()
    for frequency in np.unique(panel.frequency):
        has_history = (panel.frequency == frequency) & (panel.counts > 1)
        if has_history.any():
            first[has_history], last[has_history] = first[has_history].min(), last[has_history].max()
    return first, last


def _cells_of_other_files(catalog: Catalog, release: Release) -> Array:
    """Return the cell code, by catalog row and period, of each value in the other files of the release's folder."""
    codes = []
    for other in release.beside:
        panel = aliases.resolved(catalog, other)
        rows = matching.find(catalog, panel.series)
        codes.append(cell_codes(rows[panel.rows], panel.periods))
    return np.concatenate(codes)
