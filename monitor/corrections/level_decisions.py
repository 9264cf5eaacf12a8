"""Saying which unit a level is in, where its series' unit may have changed."""

import json
import math
from collections.abc import Sequence

from sqlalchemy import Connection

from monitor.errors import PathsurgeError
from monitor.ingest.screening import factors
from monitor.ingest.screening.values import LEAP_TOLERANCE
from monitor.ingest.screening.verdicts import Link
from monitor.ingest.units import recording
from monitor.ingest.units.measuring import Rescaling
from monitor.notices import review
from monitor.notices.audience import Audience
from monitor.queries import levels, lookup
from monitor.queries.levels import GivenLevels, SeriesLevel, Units
from monitor.series.levels import UnitChange
from monitor.store import datasets, observations
from monitor.store.catalog import Catalog
from storage.tables import links


def decide(
    connection: Connection, dataset: str | None, series: Sequence[str] | None, convert: bool, audience: Audience
) -> int:
    """Settle the waiting levels of these series, or of all, and return how many they were.

    With `convert` they are in the old unit, and follow the factor. Without it they are right as they are written.
    """
    wanted_ids = None
    if series is not None:
        wanted_ids = {found.id for name in series for found in lookup.called(connection, dataset, name)}
    count = 0
    for chosen in datasets.chosen(connection, dataset):
        waiting = levels.waiting(connection, chosen, audience.levels)
        decided = [each for each in waiting if wanted_ids is None or each.series_id in wanted_ids]
        if decided:
            _store_decisions(connection, decided, convert)
            review.after(connection, chosen, audience)
            count += len(decided)
    if not count:
        raise PathsurgeError("no such level waits for a decision; `pathsurge levels` lists those that do")
    return count


def _store_decisions(connection: Connection, decided: Sequence[SeriesLevel], convert: bool) -> None:
    changes: dict[int, UnitChange] = {}
    for each in decided:
        for doubt in each.converted.doubts:
            change = changes.get(doubt.id, doubt)
            levels_given = {**change.levels, each.converted.level.key: convert}
            changes[doubt.id] = change._replace(levels=levels_given, is_plain=change.is_plain or convert)
    rows = [
        {"change_id": change.id, "is_plain": change.is_plain, "levels": json.dumps(change.levels)}
        for change in changes.values()
    ]
    links.update_unit_changes(connection, rows)


def learn_from_link(series: Catalog, link: Link, is_new: bool) -> None:
    """Take a factor that a user gives one series' past as word that its unit changed by that much."""
    unit = factors.plain_unit(link.factor)
    factor = unit or link.factor
    changes = [
        each for each in Units(series.connection, series.dataset).of(int(series.ids[0])) if not each.for_later_series
    ]
    if changes and abs(math.log(factor / changes[-1].factor)) <= LEAP_TOLERANCE:
        row = {"change_id": changes[-1].id, "factor": factor, "is_plain": unit is not None}
        links.update_unit_changes(series.connection, [row])
    elif is_new and link.is_large and (ingest_id := _ingest_that_went_on(series, link)):
        # Nobody knows which levels there were when those values came.
        recording.record(series, [Rescaling(0, factor, unit is not None)], 0, ingest_id, GivenLevels())


def _ingest_that_went_on(series: Catalog, link: Link) -> int | None:
    """Return the ingest that first took a series beyond the linked periods, unless it has had later ones all along."""
    versions = observations.versions(series)
    later = versions.ingest[versions.period > link.originals.periods[-1]]
    if not len(later) or later.min() == versions.ingest.min():
        return None
    return int(later.min())
