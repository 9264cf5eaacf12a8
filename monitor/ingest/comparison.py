"""A release beside the store: which series it has, which of it is believed, and what that changes."""

from dataclasses import dataclass
from functools import cached_property, partial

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
    catalog: Catalog
    panel: Panel  # what is to be stored
    rows: Array  # of its series in the catalog, or -1
    changes: Changes

    @cached_property
    def records(self) -> StateRecords:
        """Of its series that are stored already."""
        return StateRecords.read(self.catalog[self.rows[self.rows >= 0]])


def compare(catalog: Catalog, release: Release, timing: Timing, receipt: Receipt) -> Comparison:
    """With the store as it stands; for a release that later ones have overtaken, as it stood then."""
    as_of = timing.as_of
    catalog, panel = recognise(catalog, release.panel, release.source, timing, receipt.notes)
    rows = matching.find(catalog, panel.series)
    if (removed := np.append(catalog.removed, False)[rows]).any():
        receipt.notes.append(
            f"passed over {counted(int(removed.sum()), 'removed series')}; `pathsurge remove --undo` watches one again"
        )
    wanted, with_store = ~removed & ((rows >= 0) | (panel.counts > 0)), partial(_with_store, catalog, release, as_of)
    first = with_store(panel.take(wanted), rows[wanted])
    panel = _believed(first, release, as_of, receipt)
    if as_of is None:
        panel = frequency_change.carried_on(catalog, panel, receipt.notes)
    return first if panel is first.panel else with_store(panel, matching.find(catalog, panel.series))


def _with_store(catalog: Catalog, release: Release, as_of: str | None, panel: Panel, rows: Array) -> Comparison:
    known = rows >= 0
    if as_of is not None:
        stored = observations.logged(catalog[rows[known]], as_of)
    elif release.replace:
        stored = observations.present(catalog[rows[known]])
    else:
        stored = observations.present(catalog[rows[known]], panel.first[known], panel.last[known])
    changes = between(stored.spread(panel.series, known), panel, release.months if release.replace else None)
    if release.replace and release.beside:
        others = [_cells(catalog, aliases.resolved(catalog, other)) for other in release.beside]
        elsewhere = np.isin(cell_codes(rows[changes.row], changes.period), np.concatenate(others))
        changes = changes[~(elsewhere & np.isnan(changes.value))]
    return Comparison(catalog, panel, rows, changes)


def _cells(catalog: Catalog, panel: Panel) -> Array:
    return cell_codes(matching.find(catalog, panel.series)[panel.rows], panel.periods)


def _believed(compared: Comparison, release: Release, as_of: str | None, receipt: Receipt) -> Panel:
    panel, found = compared.panel, screening.Screening()
    if len(suspects := screening.suspects(panel, compared.changes, _latest(compared))):
        known = compared.rows[suspects] >= 0
        series = compared.catalog[compared.rows[suspects][known]]
        stored = observations.present(series) if as_of is None else observations.logged(series, as_of)
        stored = stored.spread(panel.series[suspects], known)
        own = compared.changes.among(np.isin(np.arange(len(panel)), suspects))
        gone = own[np.isnan(own.value)]
        found = screening.screen(
            panel, suspects, stored, stored.overlaid(gone.row, gone.period, gone.value), release.checks
        )
    vintage = None if release.vintage is None else datasets.moment(release.vintage)
    waiting = holding.hold(compared.catalog, panel, found.held, release.source, vintage)
    receipt.held |= {panel.names[row]: found.held[row] for row in waiting}
    if dropped := len(found.held) - len(waiting):
        receipt.notes.append(
            f"passed over the values of {counted(dropped, 'series')} that were held and dropped before"
        )
    if links := [f"'{panel.names[row]}' by {link.factor:.6g}" for row, link in found.links.items()]:
        receipt.notes.append(
            f"a change of base or unit; the years that lacked it were linked, by multiplying {some_of(links)}"
        )
    return found.applied_to(panel)


def _latest(compared: Comparison) -> screening.Latest:
    known = compared.rows >= 0
    latest = screening.Latest(np.full(len(known), NEVER), np.full(len(known), np.nan))
    if len(compared.changes):
        latest.year[known], latest.value[known] = compared.records.latest()
    return latest
