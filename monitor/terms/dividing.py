"""Dividing each series by its partner, period by period, and saying what terms the result is in."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from monitor.errors import PathsurgeError
from monitor.series.arrays import Array
from monitor.series.panel import Panel, cell_codes
from monitor.series.periods import ANNUAL, DAILY, MONTHLY
from monitor.terms import notes, pairing, prices
from monitor.terms.definitions import AS_PUBLISHED, PER_HEAD, Terms
from monitor.terms.divisors import Divisor, coarsened
from monitor.terms.pairing import NO_PARTNER

# The base year waits for prices that are so many years late, but not for those that have been discontinued.
LATE_YEARS = 1


class NothingLeft(PathsurgeError):
    """No series has both a partner and a period in common with it."""


class Division(NamedTuple):
    """What to divide some series by, and how to state the result."""

    divisors: Sequence[Divisor]  # any prices come first
    base_year: int | None = None  # if the user has chosen one
    per_name: str | None = None  # what follows "per" in answers, if the user has said
    usual_base_year: int | None = None  # that of the stored values, which is kept for as long as the prices have it


@dataclass
class Quotient:
    """The series that had a partner in every divisor, divided by them."""

    panel: Panel
    rows: Array  # the position of each among the series that were given
    terms: Terms = AS_PUBLISHED
    notes: list[str] = field(default_factory=list)


def divide(panel: Panel, division: Division, annual: str) -> Quotient:
    """Divide series by prices, by a quantity, or by both. `annual` says how their months or quarters make a year."""
    quotient = Quotient(panel, np.arange(len(panel)))
    for divisor in division.divisors:
        partners = divisor.checked()
        quotient, partner = _paired(quotient, divisor, partners)
        if divisor.is_prices:
            quotient = _deflated(quotient, divisor, partners, partner, division)
        else:
            quotient = _per_unit(quotient, divisor, partners, partner, annual, division.per_name)
        quotient = _keeping(quotient, quotient.panel.counts > 0)
        if not len(quotient.panel):
            raise NothingLeft(f"{divisor.source} has none of the data's periods; give a divisor that covers them")
    return quotient


def _paired(quotient: Quotient, divisor: Divisor, partners: Panel) -> tuple[Quotient, Array]:
    """Leave out the series that have no partner, and return the others with the row of each one's partner."""
    series = quotient.panel.series
    found = pairing.pair(series, partners.series, divisor.partners)
    paired = found.partner != NO_PARTNER
    remarks = notes.on_pairing(series, partners.series, found, divisor)
    if not paired.any():
        raise NothingLeft("; ".join(["no series is left", *remarks]))
    remaining = replace(_keeping(quotient, paired), notes=[*quotient.notes, *divisor.notes, *remarks])
    return remaining, found.partner[paired]


def _keeping(quotient: Quotient, kept: Array) -> Quotient:
    return replace(quotient, panel=quotient.panel.take(kept), rows=quotient.rows[kept])


def _deflated(quotient: Quotient, divisor: Divisor, published: Panel, partner: Array, division: Division) -> Quotient:
    """Put the values into the prices of the base year, or of the nearest year that a series' own prices have."""
    if divisor.kind == "inflation":
        base_year = _base_year(published, partner, divisor, division)
        index = years = prices.chained(published, base_year)
    else:
        index = published.where(published.values > 0)
        years = coarsened(index, ANNUAL, "mean")
        base_year = _base_year(years, partner, divisor, division)
    bases = _nearest(years, base_year)
    panel = quotient.panel
    relative_prices = _levels_beside(panel, index, partner, "mean") / bases.level[partner][panel.rows]

    year_of_series = bases.year[partner]
    words = np.empty(len(panel), dtype=object)
    for year in np.unique(year_of_series).tolist():
        words[year_of_series == year] = Terms(base_year=year).words()
    divided = _divided(quotient, divisor, relative_prices, words)
    remarks = notes.on_deflating_twice(panel.series)
    return replace(divided, terms=quotient.terms._replace(base_year=base_year), notes=divided.notes + remarks)


def _base_year(years: Panel, partner: Array, divisor: Divisor, division: Division) -> int:
    """Choose the base year: the user's, else that of the stored values, else the latest that the prices share."""
    is_used = np.bincount(partner, minlength=len(years)) > 0
    used = years.take(is_used & (years.counts > 0))
    if not len(used):
        raise NothingLeft(f"{divisor.source} has no whole year of prices for these series; give a longer one")
    first = int(used.first.min())
    last = int(used.last.max())
    if divisor.kind == "inflation":
        first -= 1  # a rate also gives the level of the year before

    if division.base_year is not None:
        if not first <= division.base_year <= last:
            raise PathsurgeError(
                f"{divisor.source} has no prices for {division.base_year}; give a --base-year from {first} to {last}"
            )
        return division.base_year
    if division.usual_base_year is not None and first <= division.usual_base_year <= last:
        return division.usual_base_year
    usual_last = np.sort(used.last)[len(used) // 2]
    return int(used.last[used.last >= usual_last - LATE_YEARS].min())


class _Bases(NamedTuple):
    """The base year of each index, and its level then. The level is NaN for an index without any year."""

    year: Array
    level: Array


def _nearest(years: Panel, wanted: int) -> _Bases:
    """Find each index's year that lies nearest to the wanted one."""
    filled = years.counts > 0
    first = years.offsets[:-1][filled]
    last = years.offsets[1:][filled] - 1
    wanted_cells = cell_codes(np.flatnonzero(filled), np.full(len(first), wanted))
    after = np.clip(np.searchsorted(cell_codes(years.rows, years.periods), wanted_cells), first, last)
    before = np.maximum(after - 1, first)
    before_is_nearer = np.abs(years.periods[before] - wanted) < np.abs(years.periods[after] - wanted)
    positions = np.where(before_is_nearer, before, after)

    bases = _Bases(np.full(len(years), wanted), np.full(len(years), np.nan))
    bases.year[filled] = years.periods[positions]
    bases.level[filled] = years.values[positions]
    return bases


def _per_unit(
    quotient: Quotient, divisor: Divisor, levels: Panel, partner: Array, annual: str, unit: str | None
) -> Quotient:
    """Divide the values by a quantity, such as the population. `unit` is what the user calls it, if anything."""
    words = divisor.per_words(quotient.panel.series)
    # A year's months of visitors add up, but its months of population do not.
    is_stock = annual == "sum" and words == PER_HEAD
    if unit:
        words = f"per {unit}"
    quantities = _levels_beside(quotient.panel, levels, partner, "mean" if is_stock else annual)
    divided = _divided(quotient, divisor, quantities, np.full(len(partner), words, dtype=object))
    return replace(divided, terms=quotient.terms._replace(per=words))


def _divided(quotient: Quotient, divisor: Divisor, levels: Array, words: Array) -> Quotient:
    """Divide each value by its level, and add these words to each series' terms. Without a level, a value goes."""
    panel = quotient.panel
    series = panel.series.copy()
    series["terms"] = np.where(series["terms"] == "", words, series["terms"] + ", " + words)
    covered = levels > 0
    kept = replace(panel, series=series).where(covered)
    divided = replace(kept, values=kept.values / levels[covered])
    return replace(quotient, panel=divided, notes=quotient.notes + notes.on_missing(panel.where(~covered), divisor))


def _levels_beside(panel: Panel, levels: Panel, partner: Array, how: str) -> Array:
    """Give each observation its partner's level in the same period, or NaN where the partner has none."""
    found = np.full(len(panel.values), np.nan)
    rows = panel.rows
    partner_frequency = levels.frequency[partner]
    for of_data, of_levels in set(zip(panel.frequency.tolist(), partner_frequency.tolist(), strict=True)):
        shared = _shared_frequency(of_data, of_levels, how)
        alike = levels.frequency == of_levels
        reduced = coarsened(levels.take(alike), shared, how).spread(levels.series, alike)
        wanted = ((panel.frequency == of_data) & (partner_frequency == of_levels))[rows]
        periods = panel.periods if shared == of_data else panel.months() // (MONTHLY // shared)
        found[wanted] = reduced.values_at(partner[rows[wanted]], periods[wanted])
    return found


def _shared_frequency(of_data: int, of_levels: int, how: str) -> int:
    """Choose the periods in which the data meet their divisor: those of the coarser of the two."""
    # Months that add up to a year are each divided by the year's total, so that they add up to the ratio of totals.
    adds_up = how == "sum" and of_levels >= of_data
    if adds_up or of_levels == DAILY:
        return ANNUAL
    return min(of_data, of_levels)
