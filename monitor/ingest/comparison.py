"""Comparing a release with the store: which series it has, which of its values are believed, and what they change."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitor.ingest import frequency_change, holding, screening
from monitor.ingest.identity import aliases, matching
from monitor.ingest.identity.recognition import recognise
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release, Timing
from monitor.series.arrays import Array
from monitor.series.changes import Changes, between
from monitor.series.panel import Panel, cell_codes
from monitor.series.periods import NEVER
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from monitor.store.state_records import StateRecords
from monitor.text import counted, some_of


@dataclass
class Comparison:
    """A panel matched to a dataset's catalog, with the changes that storing it would make."""

    catalog: Catalog
    panel: Panel  # what is to be stored
    rows: Array  # of the panel's series in the catalog; -1 for a new one
    changes: Changes

    @property
    def known(self) -> Array:
        """A mask of the panel's series that are stored already."""
        return self.rows >= 0

    @cached_property
    def records(self) -> StateRecords:
        """The state records of the panel's series that are stored already."""
        return StateRecords.read(self.catalog[self.rows[self.known]])


def compare(catalog: Catalog, release: Release, timing: Timing, receipt: Receipt) -> Comparison:
    """Compare a release with the store as it stands, or as it stood then if later releases have overtaken it.

    On the way, renamed series are recognised, implausible ones are held back, and the receipt gets notes on both.
    """
    as_of = timing.as_of
    catalog, panel = recognise(catalog, release.panel, release.source, timing, receipt.notes)
    rows = matching.find(catalog, panel.series)
    wanted = _wanted_series(catalog, panel, rows, receipt) & _admitted(panel, rows, release, receipt)
    unscreened = _compare_panel(catalog, release, as_of, panel.take(wanted), rows[wanted])

    panel = _believed(unscreened, release, as_of, receipt)
    if as_of is None:
        panel = frequency_change.fill_coarse_periods(catalog, panel, receipt.notes)
    if panel is unscreened.panel:
        return unscreened
    return _compare_panel(catalog, release, as_of, panel, matching.find(catalog, panel.series))


def _wanted_series(catalog: Catalog, panel: Panel, rows: Array, receipt: Receipt) -> Array:
    """Return a mask that leaves out the series that a user has removed, and new ones that have no values."""
    known = rows >= 0
    removed = np.zeros(len(rows), dtype=bool)
    removed[known] = catalog.removed[rows[known]]
    if removed.any():
        receipt.notes.append(
            f"passed over {counted(int(removed.sum()), 'removed series')}; `pathsurge remove --undo` watches one again"
        )
    wanted: Array = ~removed & (known | (panel.counts > 0))
    return wanted


def _admitted(panel: Panel, rows: Array, release: Release, receipt: Receipt) -> Array:
    """Return a mask that leaves out the new series that are too small. A stored one stays, even through a slump."""
    admitted = np.ones(len(panel), dtype=bool)
    if release.too_small:
        for row in np.flatnonzero((rows < 0) & (panel.counts > 0)):
            admitted[row] = (panel.series["key"][row], panel.series["context"][row]) not in release.too_small
    if not admitted.all():
        receipt.notes.append(f"passed over {(~admitted).sum():,} series below the least size")
    return admitted


def _compare_panel(catalog: Catalog, release: Release, as_of: str | None, panel: Panel, rows: Array) -> Comparison:
    """Find the changes that this panel, which stands for the release's, makes to the series at these rows."""
    known = rows >= 0
    series = catalog[rows[known]]
    if as_of is not None:
        stored = observations.logged(series, as_of)
    elif release.replace:
        stored = observations.present(series)
    else:
        # Nothing is withdrawn, so only the periods that the panel spans can change.
        stored = observations.present(series, panel.first[known], panel.last[known])

    withdrawing = release.months if release.replace else None
    changes = between(stored.spread(panel.series, known), panel, withdrawing)
    if release.replace and release.beside:
        changed_cells = cell_codes(rows[changes.row], changes.period)
        in_other_file = np.isin(changed_cells, _cells_of_other_files(catalog, release))
        withdrawn = np.isnan(changes.value)
        changes = changes[~(withdrawn & in_other_file)]
    return Comparison(catalog, panel, rows, changes)


def _cells_of_other_files(catalog: Catalog, release: Release) -> Array:
    """Return the cell code, by catalog row and period, of each value in the other files of the release's folder."""
    codes = []
    for other in release.beside:
        panel = aliases.resolved(catalog, other)
        rows = matching.find(catalog, panel.series)
        codes.append(cell_codes(rows[panel.rows], panel.periods))
    return np.concatenate(codes)


def _believed(compared: Comparison, release: Release, as_of: str | None, receipt: Receipt) -> Panel:
    """Hold back the implausible series, and return the panel without them and with changes of unit linked."""
    panel = compared.panel
    screened = _screen(compared, release, as_of)

    vintage = None if release.vintage is None else datasets.moment(release.vintage)
    waiting = holding.hold(compared.catalog, panel, screened.held, release.source, vintage)
    for row in waiting:
        receipt.held[panel.names[row]] = screened.held[row]

    dropped_before = len(screened.held) - len(waiting)
    if dropped_before:
        receipt.notes.append(
            f"passed over the values of {counted(dropped_before, 'series')} that were held and dropped before"
        )
    if screened.links:
        links = [f"'{panel.names[row]}' by {link.factor:.6g}" for row, link in screened.links.items()]
        receipt.notes.append(
            f"a change of base or unit; the years that lacked it were linked, by multiplying {some_of(links)}"
        )
    return screened.applied_to(panel)


def _screen(compared: Comparison, release: Release, as_of: str | None) -> screening.Screening:
    """Check the few series whose changes look suspect against their whole stored history."""
    panel = compared.panel
    suspects = screening.suspects(panel, compared.changes, _last_steps(compared))
    if not len(suspects):
        return screening.Screening()

    known = compared.known[suspects]
    series = compared.catalog[compared.rows[suspects][known]]
    stored = observations.at_moment(series, as_of).spread(panel.series[suspects], known)

    is_suspect = np.isin(np.arange(len(panel)), suspects)
    changes = compared.changes.among(is_suspect)
    withdrawn = changes[np.isnan(changes.value)]
    kept = stored.overlaid(withdrawn.row, withdrawn.period, withdrawn.value)
    return screening.screen(panel, suspects, stored, kept, release.checks)


def _last_steps(compared: Comparison) -> screening.Latest:
    """Return the last stored step of each of the panel's series. If nothing changed, none is read."""
    years = np.full(len(compared.rows), NEVER)
    values = np.full(len(compared.rows), np.nan)
    if len(compared.changes):
        stored = compared.records.latest()
        years[compared.known] = stored.year
        values[compared.known] = stored.value
    return screening.Latest(years, values)
