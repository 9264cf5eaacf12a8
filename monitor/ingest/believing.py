"""Putting a compared release to the screening, and acting on the verdicts: holding, linking, and saying so."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from monitor.ingest import holding
from monitor.ingest.comparison import Comparison
from monitor.ingest.holding import Arrival, Doubt
from monitor.ingest.receipt import Receipt
from monitor.ingest.release import Release, Timing
from monitor.ingest.screening import suspects, table
from monitor.ingest.screening.screen import Examined, Screening, screen
from monitor.ingest.screening.verdicts import VALUES, Hold, Link
from monitor.series.panel import Identity, Panel, identities_of
from monitor.series.periods import ANNUAL, NEVER
from monitor.store import datasets, observations
from monitor.text import counted, some_of


class Believed(NamedTuple):
    """What is to be stored of a release, and the links that were made in it."""

    panel: Panel
    links: Mapping[Identity, Link]
    newly_held: int  # how many series have values that were not waiting before


def without_placeholders(compared: Comparison, release: Release, notes: list[str]) -> Panel:
    """Return the compared panel without the values that only fill its newest periods until they are counted."""
    panel = compared.panel
    if VALUES not in release.checks or not len(compared.changes):
        return panel
    found = table.placeholder(panel, compared.changes, _last_steps(compared).value)
    if found is None:
        return panel
    notes.append(
        f"{found.reason}, so that is left out as not yet counted; `pathsurge ingest --replace` takes it at its word"
    )
    panel = panel.where(~found.cells)
    return panel.take(compared.known | (panel.counts > 0))


def believed(
    compared: Comparison, release: Release, timing: Timing, objection: Hold | None, receipt: Receipt
) -> Believed:
    """Hold back the values that are not believed, or all if there is an `objection`. Return the rest, linked."""
    panel = compared.panel
    if release.links is None:
        screening = _screen(compared, release, timing.as_of)
    else:
        links = (release.links.get(identity) for identity in identities_of(panel.series))
        screening = Screening(links={row: link for row, link in enumerate(links) if link})
    if objection:
        own = {row: hold for row, hold in screening.held.items() if hold.instead is None}
        screening = Screening(held=dict.fromkeys(np.unique(compared.changes.row).tolist(), objection) | own)

    doubts = _doubts(compared, screening)
    # Only a publisher's word on a period settles it, and a correction that holds nothing has no such word.
    given = panel if release.published or doubts else panel.take(np.arange(0))
    vintage = None if release.vintage is None else datasets.moment(release.vintage)
    held = holding.hold(compared.catalog, given, doubts, Arrival(release.source, vintage, timing))
    receipt.held.update({panel.names[row]: doubts[row].why for row in held.waiting_rows})
    if held.dropped_before:
        receipt.notes.append(
            f"passed over the values of {counted(held.dropped_before, 'series')} that were held and dropped before"
        )
    receipt.notes += _notes(panel, screening)
    linked = identities_of(panel.series[list(screening.links)])
    links_made = dict(zip(linked, screening.links.values(), strict=True))
    return Believed(screening.applied_to(panel), links_made, held.newly_held)


def _doubts(compared: Comparison, screening: Screening) -> dict[int, Doubt]:
    """Find the periods that wait in each held series. One that brings nothing besides is marked as wholly held."""
    if not screening.held:
        return {}
    changes = compared.changes
    offsets = np.searchsorted(changes.row, np.arange(len(compared.panel) + 1))
    doubts = {}
    for row, hold in screening.held.items():
        changed = changes.period[offsets[row] : offsets[row + 1]]
        doubts[row] = Doubt(hold.reason, changed if hold.instead is None else hold.instead.periods)
        if len(doubts[row].periods) == len(changed):
            screening.held[row] = Hold(hold.reason)
    return doubts


def _screen(compared: Comparison, release: Release, as_of: str | None) -> Screening:
    """Check the few series whose changes look suspect against their whole stored history."""
    panel = compared.panel
    changes = compared.changes
    if not len(changes):
        return Screening()
    is_suspect = suspects.find(panel, changes, _last_steps(compared), _year_before(compared))
    if not is_suspect.any():
        return Screening()

    changed = np.bincount(changes.row, minlength=len(panel)) > 0
    comparable = panel.counts > np.bincount(changes.row[np.isnan(changes.previous)], minlength=len(panel))
    # If most are suspect, the table may have a verdict for the others too.
    if is_suspect[comparable].sum() > comparable.sum() / 2:
        is_suspect |= changed & compared.known

    known = compared.known[is_suspect]
    series = compared.catalog[compared.rows[is_suspect][known]]
    stored = observations.at_moment(series, as_of).spread(panel.series[is_suspect], known)
    withdrawn = changes[np.isnan(changes.value)].among(is_suspect)
    kept = stored.overlaid(withdrawn.row, withdrawn.period, withdrawn.value) if len(withdrawn) else stored

    def read_all_stored() -> Panel:
        all_series = compared.catalog[compared.rows[compared.known]]
        return replace(observations.at_moment(all_series, as_of), series=panel.series[compared.known])

    examined = Examined(
        panel, changed, compared.known, int(comparable.sum()), np.flatnonzero(is_suspect), stored, kept, read_all_stored
    )
    return screen(examined, release.checks)


def _last_steps(compared: Comparison) -> suspects.Latest:
    """Return the last stored step of each of the panel's series."""
    years = np.full(len(compared.rows), NEVER)
    values = np.full(len(compared.rows), np.nan)
    years[compared.known], values[compared.known] = compared.latest_steps
    return suspects.Latest(years, values)


def _year_before(compared: Comparison) -> Panel:
    """Read the stored year before the release begins, for each series that comes in parts of a year."""
    panel = compared.panel
    wanted = compared.known & (panel.frequency != ANNUAL) & (panel.counts > 0)
    first = panel.first[wanted]
    stored = observations.present(compared.catalog[compared.rows[wanted]], first - panel.frequency[wanted], first - 1)
    return stored.spread(panel.series, wanted)


def _notes(panel: Panel, screening: Screening) -> list[str]:
    """Name the series that were linked, those that came whole in a new unit, and the values that look wild."""
    linked: dict[str, list[str]] = {}
    rescaled = []
    for row, link in screening.links.items():
        by_factor = f"'{panel.names[row]}' by {link.factor:.6g}"
        if link.factor == 1:
            continue
        if len(link.originals.periods):
            linked.setdefault(link.reason, []).append(by_factor)
        elif link.is_large:
            rescaled.append(by_factor)

    notes = [
        f"{reason}; the years that lacked it were linked, by multiplying {some_of(names)}"
        for reason, names in linked.items()
    ]
    if rescaled:
        notes.append(f"a change of base or unit, which has multiplied all of {some_of(rescaled)}")
    if screening.remarks:
        remarks = [f"'{panel.names[row]}', as {reason}" for row, reason in screening.remarks.items()]
        notes.append(f"stored, but worth a look: {some_of(remarks)}")
    return notes
