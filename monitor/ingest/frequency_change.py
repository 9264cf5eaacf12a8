"""Carrying on a series that now comes at another frequency, by aggregating its fine periods into coarse ones."""

from collections import Counter
from dataclasses import replace

import numpy as np

from monitor.method.settings import Settings
from monitor.method.steps import to_steps
from monitor.series.comparing.similarity import overlap
from monitor.series.measure import UNDESCRIBED, WAYS
from monitor.series.panel import Observations, Panel, identities_of
from monitor.series.periods import ANNUAL, DAILY, FREQUENCY_NAMES
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.text import some_of

# A floor under a divisor, for values that are all zero.
_TINY = 1e-300


def fill_coarse_periods(catalog: Catalog, release: Panel, notes: list[str]) -> Panel:
    """Return the release with the coarse values that follow for each series whose frequency has changed.

    A series' frequency has changed if the release has it at one frequency only, which is not the one that is judged.
    """
    frequencies = np.union1d(catalog.frequency, release.frequency)
    if catalog.settings.frequency == "native" or len(frequencies) < 2:
        return release

    stored_identities = zip(catalog.keys, catalog.contexts, catalog.frequency.tolist(), strict=True)
    stored_rows = {identity: row for row, identity in enumerate(stored_identities)}
    judged_rows = {(catalog.keys[row], catalog.contexts[row]): row for row in np.flatnonzero(catalog.active).tolist()}

    additions = []
    remarks = []
    for row, (key, context, frequency) in _at_one_frequency(release).items():
        judged_row = judged_rows.get((key, context))
        if judged_row is None or frequency == catalog.frequency[judged_row]:
            continue
        judged = _stored_values(catalog, judged_row)
        new = release.take(np.array([row]))
        if frequency > catalog.frequency[judged_row]:
            fine_row = stored_rows.get((key, context, frequency))
            stored_fine = _without_values(new) if fine_row is None else _stored_values(catalog, fine_row)
            addition = _later_periods(judged, stored_fine, new, catalog.settings)
        else:
            addition = _earlier_periods(judged, new, catalog.settings)
        if len(addition.values):
            additions.append(addition)
            remarks.append(f"'{release.names[row]}' is now {FREQUENCY_NAMES[frequency]}")

    if not additions:
        return release
    notes.append(f"{some_of(remarks)}; its history carries on, with the longer periods made up from the shorter")
    return Panel.join([release, *additions]).merged_duplicates()


def _at_one_frequency(release: Panel) -> dict[int, tuple[str, str, int]]:
    """Return, by row, the key, context and frequency of each series that has values at just one frequency."""
    rows = np.flatnonzero(release.counts > 0)
    identities = identities_of(release.series[rows])
    frequency_counts = Counter((key, context) for key, context, _ in set(identities))
    return {
        row: (key, context, frequency)
        for row, (key, context, frequency) in zip(rows.tolist(), identities, strict=True)
        if frequency_counts[key, context] == 1
    }


def _later_periods(coarse: Panel, stored_fine: Panel, new_fine: Panel, settings: Settings) -> Panel:
    """Aggregate a series that has become finer, for the periods after its last published coarse value.

    These include periods that were aggregated before, so that a revision of the fine values reaches them.
    """
    target = int(coarse.frequency[0])
    fine = stored_fine.overlaid(new_fine.rows, new_fine.periods, new_fine.values)
    aggregation = infer_aggregation(coarse.one(0), fine, target, settings)
    aggregated = _aggregate(fine, target, aggregation, settings)

    # A stored coarse value that the stored fine ones give exactly was made here, and not published.
    aggregated_before = _aggregate(stored_fine, target, aggregation, settings)
    shared_periods, stored_values, made_values = overlap(coarse.one(0), aggregated_before.one(0))
    published_periods = np.setdiff1d(coarse.periods, shared_periods[stored_values == made_values])
    last_published = published_periods.max(initial=aggregated.first[0] - 1)
    return _described_as(aggregated.where(aggregated.periods > last_published), new_fine, target)


def _earlier_periods(stored_fine: Panel, new_coarse: Panel, settings: Settings) -> Panel:
    """Aggregate a series that has become coarser, for the periods before its first coarse value."""
    target = int(new_coarse.frequency[0])
    aggregation = infer_aggregation(new_coarse.one(0), stored_fine, target, settings)
    aggregated = _aggregate(stored_fine, target, aggregation, settings)
    return _described_as(aggregated.where(aggregated.periods < new_coarse.first[0]), new_coarse, target)


def _aggregate(fine: Panel, target: int, aggregation: str, settings: Settings) -> Panel:
    """Reduce one series to the complete periods of the frequency `target`, in the way that `aggregation` names."""
    series = fine.redescribed(measure=UNDESCRIBED).series
    if fine.frequency[0] != DAILY:
        # `to_steps` makes only years, so each coarse period is passed off as a year of so many parts.
        series["frequency"] //= target
    elif target != ANNUAL:
        return _without_values(fine)
    year_start = settings.year_start if target == ANNUAL else 1
    return to_steps(replace(fine, series=series), Settings(annual=aggregation, year_start=year_start)).panel


def infer_aggregation(coarse: Observations, fine: Panel, target: int, settings: Settings) -> str:
    """Return the way that best turns the fine values into the coarse ones. A tie goes to the series' own."""
    candidates = dict.fromkeys([fine.ways(settings.annual)[0], *WAYS])
    return min(candidates, key=lambda aggregation: _misfit(coarse, fine, target, aggregation, settings))


def _misfit(coarse: Observations, fine: Panel, target: int, aggregation: str, settings: Settings) -> float:
    """Return how far the aggregated fine values lie from the coarse ones, relative to their size.

    The periods that both have are compared. If there are none, the two nearest values are.
    """
    coarse_periods, coarse_values = coarse
    aggregated = _aggregate(fine, target, aggregation, settings)
    if not len(aggregated.periods) or not len(coarse_periods):
        return 0

    _, published, made = overlap(coarse, aggregated.one(0))
    if not len(published):
        # Values of different periods can tell a sum from a mean or a last value, but not those two apart.
        own = fine.ways(settings.annual)[0]
        if aggregation not in (own, "mean" if own == "sum" else "sum"):
            return np.inf
        if coarse_periods[0] < aggregated.periods[0]:
            published = coarse_values[-1:]
            made = aggregated.values[:1]
        else:
            published = coarse_values[:1]
            made = aggregated.values[-1:]

    distance = np.abs(made - published).sum()
    size = (np.abs(made) + np.abs(published)).sum()
    return float(distance / max(size, _TINY))


def _stored_values(catalog: Catalog, row: int) -> Panel:
    return observations.present(catalog[np.array([row])])


def _without_values(panel: Panel) -> Panel:
    return panel.where(np.zeros(len(panel.values), dtype=bool))


def _described_as(aggregated: Panel, model: Panel, frequency: int) -> Panel:
    """Give aggregated values the name, key and context of the series in `model`, and this frequency."""
    series = model.series.copy()
    series["frequency"] = frequency
    return replace(aggregated, series=series)
