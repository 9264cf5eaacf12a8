"""Dividing each series by its partner, period by period, and saying what terms the result is in."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from monitor.describing.asking import Doubt
from monitor.errors import PathsurgeError
from monitor.method.settings import Settings
from monitor.method.steps import is_reduced, short_years_note, to_steps
from monitor.series.arrays import Array
from monitor.series.measure import Measure, Prices
from monitor.series.panel import Panel, cell_codes, of_measures
from monitor.series.periods import ANNUAL, DAILY, MONTHLY
from monitor.series.years import Calendar, as_flows
from monitor.terms import chaining, notes, pairing, quotients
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
    dataset: str | None = None  # that of the series to be divided, if they are stored


@dataclass
class Quotient:
    """The series that had a partner in every divisor, divided by them."""

    panel: Panel
    rows: Array  # the position of each among the series that were given
    terms: Terms = AS_PUBLISHED
    notes: list[str] = field(default_factory=list)


def divide(panel: Panel, division: Division, settings: Settings) -> Quotient:
    """Divide series by prices, by a quantity, or by both. The settings say how their months make a year."""
    if division.divisors:
        panel = as_flows(panel, np.ones(len(panel), dtype=bool), settings.annual)
    quotient = Quotient(panel, np.arange(len(panel)))
    for divisor in division.divisors:
        partners = divisor.checked()
        if divisor.is_prices:
            quotient = _with_inflation(quotient)
        quotient, partner = _paired(quotient, divisor, partners)
        if divisor.is_prices:
            quotient = _deflated(quotient, divisor, partners, partner, division, settings)
        else:
            quotient = _per_unit(quotient, divisor, partners, partner, division, settings)
        quotient = _keeping(quotient, quotient.panel.counts > 0)
        if not len(quotient.panel):
            raise NothingLeft(f"{divisor.source} has none of the data's periods; give a divisor that covers them")
    return quotient


def _with_inflation(quotient: Quotient) -> Quotient:
    """Leave out the series that have no inflation to take out: those in constant prices, and rates of change."""
    series = quotient.panel.series
    lacks_it = of_measures(series, lambda measure: measure.is_rate or measure.prices is Prices.CONSTANT)
    if not lacks_it.any():
        return quotient
    remark = notes.on_not_deflating(series[lacks_it])
    if lacks_it.all():
        raise NothingLeft(f"no series is left; {remark}; if that is mistaken, give --prices current or --series-kind")
    return replace(_keeping(quotient, ~lacks_it), notes=[*quotient.notes, remark])


def _paired(quotient: Quotient, divisor: Divisor, partners: Panel) -> tuple[Quotient, Array]:
    """Leave out the series that have no partner, and return the others with the row of each one's partner."""
    series = quotient.panel.series
    found = pairing.pair(series, partners.series, divisor.partners)
    paired = found.partner != NO_PARTNER
    remarks = notes.on_pairing(series, partners.series, found, divisor)
    if not paired.any():
        one_for_all = f"if one series of {divisor.source} serves them all, name it with --{divisor.kind}-series"
        raise NothingLeft("; ".join(["no series is left", *remarks, one_for_all]))
    remaining = replace(_keeping(quotient, paired), notes=[*quotient.notes, *divisor.notes, *remarks])
    return remaining, found.partner[paired]


def _keeping(quotient: Quotient, kept: Array) -> Quotient:
    return replace(quotient, panel=quotient.panel.take(kept), rows=quotient.rows[kept])


def _deflated(
    quotient: Quotient, divisor: Divisor, published: Panel, partner: Array, division: Division, settings: Settings
) -> Quotient:
    """Put the values into the prices of the base year, or of the nearest year that a series' own prices have."""
    panel = quotient.panel
    quotients.refuse_foreign_prices(panel.series, published.series[partner], divisor)
    year_start = settings.year_start
    published = published.where((published.values > 0) | published.are_rates[published.rows])
    base_year = _base_year(coarsened(published, ANNUAL, "mean", year_start), partner, divisor, division)
    index = chaining.as_indices(published, base_year, year_start)
    bases = _nearest(coarsened(index, ANNUAL, "mean", year_start), base_year)
    ways = np.full(len(panel), "mean", dtype=object)
    relative_prices = _levels_beside(panel, index, partner, ways, settings) / bases.level[partner][panel.rows]

    year_of_series = bases.year[partner]
    words = np.empty(len(panel), dtype=object)
    for year in np.unique(year_of_series).tolist():
        words[year_of_series == year] = Terms(base_year=year).words()
    real = {measure: quotients.in_real_terms(measure) for measure in set(panel.series["measure"])}
    divided = _divided(quotient, divisor, relative_prices, words, [real[each] for each in panel.series["measure"]])
    short_years = to_steps(index.take(np.unique(partner)), Settings(year_start=year_start)).short_years
    remarks = [f"in {divisor.source}, {note}" for note in short_years_note(short_years)]
    return replace(divided, terms=quotient.terms._replace(base_year=base_year), notes=divided.notes + remarks)


def _base_year(years: Panel, partner: Array, divisor: Divisor, division: Division) -> int:
    """Choose the base year: the user's, else that of the stored values, else the latest that the prices share."""
    is_used = np.bincount(partner, minlength=len(years)) > 0
    used = years.take(is_used & (years.counts > 0))
    if not len(used):
        raise NothingLeft(f"{divisor.source} has no whole year of prices for these series; give a longer one")
    first = int(used.first.min())
    last = int(used.last.max())
    if used.are_rates.all():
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
    quotient: Quotient, divisor: Divisor, levels: Panel, partner: Array, division: Division, settings: Settings
) -> Quotient:
    """Divide the values by a quantity, such as the population."""
    panel = quotient.panel
    words = divisor.per_words(panel.series)
    if words == PER_HEAD:
        levels = levels.redescribed(measure=list(map(quotients.as_people, levels.series["measure"])))
    if division.per_name:
        words = f"per {division.per_name}"
    _ask_about_data(panel, division, settings)
    ways = _ways_of_quantities(panel, levels, partner, divisor, settings)

    pairs = list(zip(panel.series["measure"], levels.series["measure"][partner], strict=True))
    results = {pair: quotients.per_unit(*pair, is_relative=not words.startswith("per ")) for pair in set(pairs)}
    measures, scales = zip(*map(results.__getitem__, pairs), strict=True)
    quantities = _levels_beside(panel, levels, partner, ways, settings) * np.array(scales)[panel.rows]
    divided = _divided(quotient, divisor, quantities, np.full(len(partner), words, dtype=object), measures)
    return replace(divided, terms=quotient.terms._replace(per=words))


def _ask_about_data(panel: Panel, division: Division, settings: Settings) -> None:
    """Raise the question about the series whose year is needed, and cannot be made for want of their kind."""
    in_doubt = of_measures(panel.series, lambda each: each.is_in_doubt(settings.annual) and not each.keeps_old_years)
    in_doubt &= is_reduced(panel.frequency, settings)
    if in_doubt.any():
        raise PathsurgeError(
            Doubt(panel.names[in_doubt].tolist(), bool(in_doubt.all()), division.dataset).question("--per")
        )


def _ways_of_quantities(panel: Panel, levels: Panel, partner: Array, divisor: Divisor, settings: Settings) -> Array:
    """Say how the periods of each series' partner make a longer one. Where that matters and is not known, ask."""
    frequency = levels.frequency[partner]
    # Period is set against period, whatever the kinds, unless one of the two must be made coarser.
    matters = (frequency > panel.frequency) | (is_reduced(panel.frequency, settings) & (frequency != ANNUAL))
    ways = np.full(len(panel), "mean", dtype=object)
    for row in np.flatnonzero(matters).tolist():
        data = None if panel.frequency[row] == ANNUAL else panel.series["measure"][row]
        ways[row] = quotients.way_of_quantity(
            levels.series["measure"][partner[row]], divisor.annual, data, settings.annual
        )
    in_doubt = np.unique(partner[[way is None for way in ways]])
    if len(in_doubt):
        are_all = divisor.dataset is None or len(in_doubt) == len(levels)
        doubt = Doubt(levels.names[in_doubt].tolist(), are_all, divisor.dataset, "--per-kind")
        raise PathsurgeError(doubt.question(f"dividing by {divisor.source}"))
    return ways


def _divided(
    quotient: Quotient, divisor: Divisor, levels: Array, words: Array, measures: Sequence[Measure]
) -> Quotient:
    """Divide each value by its level, and give each series these words and records. Without a level, a value goes."""
    panel = quotient.panel
    terms = panel.series["terms"]
    covered = levels > 0
    # A quotient is judged, even if what it is made of is stored only for its sake.
    judged = {measure: replace(measure, only_divides=False) for measure in set(measures)}
    terms = np.where(terms == "", words, terms + ", " + words)
    kept = panel.redescribed(terms=terms, measure=[judged[each] for each in measures]).where(covered)
    divided = replace(kept, values=kept.values / levels[covered])
    return replace(quotient, panel=divided, notes=quotient.notes + notes.on_missing(panel.where(~covered), divisor))


def _levels_beside(panel: Panel, levels: Panel, partner: Array, ways: Array, settings: Settings) -> Array:
    """Give each observation its partner's level in the same period, or NaN where the partner has none."""
    found = np.full(len(panel.values), np.nan)
    rows = panel.rows
    partner_frequency = levels.frequency[partner]
    for of_data, of_levels, way in set(zip(panel.frequency.tolist(), partner_frequency.tolist(), ways, strict=True)):
        shared = _shared_frequency(of_data, of_levels, way, settings)
        # A divisor that comes in years has its own, which are taken for calendar years.
        year_start = 1 if of_levels == ANNUAL else settings.year_start
        alike = levels.frequency == of_levels
        reduced = coarsened(levels.take(alike), shared, way, year_start).spread(levels.series, alike)
        wanted = ((panel.frequency == of_data) & (partner_frequency == of_levels) & (ways == way))[rows]
        periods = Calendar(year_start).years_of(panel) if shared == ANNUAL else panel.months() // (MONTHLY // shared)
        found[wanted] = reduced.values_at(partner[rows[wanted]], periods[wanted])
    return found


def _shared_frequency(of_data: int, of_levels: int, way: str, settings: Settings) -> int:
    """Choose the periods in which the data meet their divisor: those of the coarser of the two."""
    # Months that add up to a year are each divided by the year's total, so that they add up to the ratio of totals.
    needs_whole_year = way != "mean" and settings.frequency == "annual" and settings.annual != "last"
    if needs_whole_year or of_levels == DAILY:
        return ANNUAL
    return min(of_data, of_levels)
