"""A series that now comes at another frequency carries on: its coarse periods are filled in from its fine ones."""

from dataclasses import replace

import numpy as np

from monitor.method.settings import Settings
from monitor.method.steps import to_steps
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, DAILY, FREQUENCY_NAMES
from monitor.series.similarity import Cells, overlap
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.text import some_of


def carried_on(catalog: Catalog, release: Panel, notes: list[str]) -> Panel:
    """The release with the coarse values that follow from it, for each series that it has at one frequency only."""
    frequencies = np.union1d(catalog.frequency, release.frequency)
    if catalog.settings.frequency == "native" or len(frequencies) < 2:
        return release
    identities = release.series[["key", "context"]].tolist()
    here = set(release.series[["key", "context", "frequency"]][release.counts > 0].tolist())
    stored = {
        each: row
        for row, each in enumerate(zip(catalog.keys, catalog.contexts, catalog.frequency.tolist(), strict=True))
    }
    judged = {(catalog.keys[row], catalog.contexts[row]): row for row in np.flatnonzero(catalog.active).tolist()}
    filled, said = [], []
    for row, identity in enumerate(identities):
        if identity not in judged or sum((*identity, each) in here for each in frequencies.tolist()) != 1:
            continue
        own, frequency = catalog[np.array([judged[identity]])], int(release.frequency[row])
        if frequency == own.frequency[0] or not release.counts[row]:
            continue
        old, new = observations.present(own), release.take(np.array([row]))
        if frequency > own.frequency[0]:
            same = stored.get((identity[0], identity[1], frequency))
            earlier = (
                new.where(new.values > np.inf) if same is None else observations.present(catalog[np.array([same])])
            )
            extra = _later_periods(old, earlier, new, catalog.settings)
        else:
            extra = _earlier_periods(old, new, catalog.settings)
        if len(extra.values):
            filled.append(extra)
            said.append(f"'{release.names[row]}' is now {FREQUENCY_NAMES[frequency]}")
    if not filled:
        return release
    notes.append(f"{some_of(said)}; its history carries on, with the longer periods made up from the shorter")
    return Panel.join([release, *filled]).folded()


def _later_periods(coarse: Panel, stored_fine: Panel, new: Panel, settings: Settings) -> Panel:
    """Those after the coarse series' end, and those that were made up before and are now revised."""
    target, fine = int(coarse.frequency[0]), stored_fine.overlaid(new.rows, new.periods, new.values)
    how = _way(coarse.one(0), fine, target, settings)
    made, before = _reduced(fine, target, how), _reduced(stored_fine, target, how)
    periods, published, was_made = overlap(coarse.one(0), before.one(0))
    own = np.setdiff1d(coarse.periods, periods[published == was_made])
    return _as(made.where(made.periods > own.max(initial=made.first[0] - 1)), new, target)


def _earlier_periods(fine: Panel, coarse: Panel, settings: Settings) -> Panel:
    target = int(coarse.frequency[0])
    made = _reduced(fine, target, _way(coarse.one(0), fine, target, settings))
    return _as(made.where(made.periods < coarse.first[0]), coarse, target)


def _reduced(fine: Panel, target: int, how: str) -> Panel:
    """Complete periods of the coarser frequency, which `to_steps` takes for years of so many parts."""
    series = fine.series.copy()
    if fine.frequency[0] != DAILY:
        series["frequency"] //= target
    elif target != ANNUAL:
        return fine.where(fine.values > np.inf)
    return to_steps(replace(fine, series=series), Settings(annual=how))[0]


def _way(coarse: Cells, fine: Panel, target: int, settings: Settings) -> str:
    """Whether the coarse values are sums, means or last values: by those that both have, else by the nearest two."""

    def misfit(how: str) -> float:
        made = _reduced(fine, target, how).one(0)
        if not (len(made[0]) and len(coarse[0])):
            return 0
        _, published, ours = overlap(coarse, made)
        if not len(published):
            if how not in (settings.annual, "mean" if settings.annual == "sum" else "sum"):
                return np.inf
            published, ours = (
                (coarse[1][-1:], made[1][:1]) if coarse[0][0] < made[0][0] else (coarse[1][:1], made[1][-1:])
            )
        return float(np.abs(ours - published).sum() / max((np.abs(ours) + np.abs(published)).sum(), 1e-300))

    return min(dict.fromkeys([settings.annual, "mean", "sum", "last"]), key=misfit)


def _as(made: Panel, like: Panel, frequency: int) -> Panel:
    series = like.series.copy()
    series["frequency"] = frequency
    return replace(made, series=series)
