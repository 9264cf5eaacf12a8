"""Setting a source's release against the ones before it. Nobody looks at such a release, so it may be anything.

It may be cut short, be an older one, or be another table altogether.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from monitor.ingest.comparison import Comparison
from monitor.ingest.identity import aliases, matching
from monitor.ingest.release import Release
from monitor.ingest.screening.verdicts import ORDER, SERIES, Hold
from monitor.series.arrays import Array
from monitor.series.panel import Panel, first_month
from monitor.series.periods import label
from monitor.series.unended import first_unended
from monitor.store import coverage, ingest_log, observations
from monitor.store.catalog import Catalog
from monitor.store.ingest_log import Kind
from monitor.text import counted
from storage import times

# Publishers drop some series from one release to the next, but not more than this share.
MOST_MISSING = 1 / 2
# They may withdraw a provisional year. A table that ends earlier still has lost its last lines.
MOST_MONTHS_WITHDRAWN = 12


def earlier_releases(entries: Sequence[Any], release: Release) -> list[Any]:
    """Return the releases that this one should go on from, oldest first: its source's, or all of a folder's files."""
    found = ingest_log.standing(entries, Kind.RELEASE, Kind.REPEAT)
    return [entry for entry in found if release.once or entry.source == release.source]


def cut_short(catalog: Catalog, release: Release, earlier: Sequence[Any]) -> str | None:
    """Say how a release seems to have lost its end, if it does. Then its last number may be only half there."""
    if SERIES not in release.checks or not earlier:
        return None
    namesakes = [entry for entry in earlier if entry.source == release.source]
    last_release = (namesakes or earlier)[-1]
    before = coverage.read(catalog.connection, last_release.id)
    had = catalog.with_ids(before.ids[before.is_given])
    had = had[~had.removed]
    panel = aliases.resolved(catalog, release.panel)
    rows = matching.find(had, panel.series)
    is_there = np.isin(np.arange(len(had)), rows[panel.counts > 0])
    if not is_there.any():
        return None

    missing = f"{len(had) - is_there.sum():,} of its {counted(len(had), 'series')} are missing"
    # New names for the old series would look like missing ones, so the series are counted as well.
    if namesakes and (panel.counts > 0).sum() < len(had) * (1 - MOST_MISSING):
        return missing
    known = panel.take((rows >= 0) & (panel.counts > 0))
    series = had[rows[(rows >= 0) & (panel.counts > 0)]]
    old_last = coverage.of_series(series, last_release.id).last
    if (old_last <= known.last).all():
        return None
    old_last = np.minimum(old_last, _stored_last(series, release))
    months_lost = first_month(old_last, known.frequency) - first_month(known.last, known.frequency)
    if _breaks_off(is_there, months_lost) and rows[-1] >= 0:
        return f"it breaks off within '{known.names[-1]}', and {missing}"
    if namesakes and not release.replace and months_lost.min() > MOST_MONTHS_WITHDRAWN:
        return f"it ends in {_newest(known.last, known)}, where it went on to {_newest(old_last, known)}"
    return None


def _breaks_off(is_there: Array, months_lost: Array) -> bool:
    """Say whether a table has its first series as before, the next only in part, and none of those after it."""
    count = int(is_there.sum())
    is_beginning = 1 < count < len(is_there) and is_there[:count].all()
    return bool(is_beginning and months_lost[-1] > 0 and (months_lost[:-1] <= 0).all())


def _stored_last(series: Catalog, release: Release) -> Array:
    """Return each series' last stored period, among those that have ended and that the source asks for."""
    last_ended = first_unended(series.frequency, times.now().date()) - 1
    return observations.present(series, last=last_ended).between(release.months).last


def _newest(periods: Array, panel: Panel) -> str:
    row = int(first_month(periods, panel.frequency).argmax())
    return label(int(periods[row]), int(panel.frequency[row]))


def objection(compared: Comparison, release: Release, earlier: Sequence[Any]) -> Hold | None:
    """Hold all of a release that is older than the stored ones, or that is of other series."""
    if not len(compared.changes) or not earlier:
        return None
    if SERIES in release.checks and _is_of_other_series(compared, release, earlier):
        return Hold("its table has none of the series that this source has brought so far")
    return _older(compared, release, earlier) if ORDER in release.checks else None


def _is_of_other_series(compared: Comparison, release: Release, earlier: Sequence[Any]) -> bool:
    """Say whether a release has none of the stored series, unless that is usual in its folder."""
    if compared.known.any():
        return False
    connection = compared.catalog.connection
    sizes = {entry: len(coverage.read(connection, entry.id).ids) for entry in earlier}
    if any(size for entry, size in sizes.items() if entry.source == release.source):
        return True
    # A folder may have a file for each series. Then no file has had them all.
    largest = max(sizes.values())
    return release.once and bool(largest) and largest >= (~compared.catalog.removed).sum()


def _older(compared: Comparison, release: Release, earlier: Sequence[Any]) -> Hold | None:
    """Hold a release that would revise what a release with later periods has given."""
    revised = compared.changes[~np.isnan(compared.changes.previous) & ~np.isnan(compared.changes.value)]
    if not len(revised):
        return None
    is_shown = compared.known & (compared.panel.counts > 0)
    panel = compared.panel.take(is_shown)
    series = compared.catalog[compared.rows[is_shown]]
    revised = revised.among(is_shown)
    newest_month = first_month(panel.last, panel.frequency).max()
    for entry in reversed(earlier):
        spanned = coverage.of_series(series, entry.id)
        if not spanned.spans(revised.row, revised.period).any():
            continue
        last = spanned.last
        # For speed, the store is read only if the release ends before that one did, which is rare.
        if first_month(last, panel.frequency).max() > newest_month:
            last = np.minimum(last, _stored_last(series, release))
        if first_month(last, panel.frequency).max() <= newest_month:
            return None
        return Hold(
            f"it seems to be an older release: it ends in {_newest(panel.last, panel)}, and would revise values that "
            f"came with data up to {_newest(last, panel)}"
        )
    return None
