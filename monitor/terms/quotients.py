"""What the records of a series and its divisor say of dividing them: whether it can be done, how, and what it gives."""

from dataclasses import replace

from monitor.describing.units import INDEX
from monitor.errors import PathsurgeError
from monitor.series.arrays import Array
from monitor.series.choosing import countries
from monitor.series.measure import BY_KIND, Kind, Measure, Prices
from monitor.shell import quoted
from monitor.terms.divisors import Divisor

# The usual home of each currency in which international figures are given.
_HOMES = {"USD": "United States", "EUR": "Euro area", "GBP": "United Kingdom"}


def refuse_foreign_prices(series: Array, partners: Array, divisor: Divisor) -> None:
    """Raise an error for the first series in a currency that the country of its prices does not use."""
    for name, measure, place in zip(series["name"], series["measure"], partners["place"], strict=True):
        if not measure.currency or not place.countries or countries.uses(place.countries[0], measure.currency):
            continue
        raise PathsurgeError(
            f"'{name}' is in {measure.unit}, and the prices of {countries.english_name(place.countries[0])} are not; "
            f"use the prices of that currency for all, as with --{divisor.kind}-series "
            f"{quoted(_HOMES[measure.currency])}, or take figures in local currency"
        )


def in_real_terms(measure: Measure) -> Measure:
    """Return the record of a series once it is deflated. An index is then no longer 100 in its own base year."""
    return replace(measure, prices=Prices.CONSTANT, unit=INDEX if measure.unit.startswith(INDEX) else measure.unit)


def way_of_quantity(quantity: Measure, quantity_annual: str, data: Measure | None, annual: str) -> str | None:
    """Say how the periods of a divisor make up a longer one, or return None if that is not known.

    `data` is the record of the series that it divides, if that comes in parts of a year too.
    """
    if quantity.is_in_doubt(quantity_annual):
        if annual != BY_KIND:
            return annual
        return "mean" if data and data.keeps_old_years else None
    way = quantity.way(quantity_annual)
    # An average month of one flow is set against an average month of the other.
    return "mean" if way == "sum" and data and data.is_average(annual) else way


def per_unit(measure: Measure, quantity: Measure, is_relative: bool) -> tuple[Measure, float]:
    """Return the record of a series once it is divided, and the scale by which to multiply the quantity first."""
    if not is_relative:
        return measure, quantity.scale
    # Two sums in current prices have the same inflation in them, and two of one scale the same scale.
    ratio = replace(measure, unit="", currency="", prices=None)
    if measure.scale == quantity.scale:
        return replace(ratio, scale=1), 1
    return ratio, quantity.scale


def as_people(measure: Measure) -> Measure:
    """Return the record of a population, which is a level whatever else is known of it."""
    return measure if measure.kind is Kind.LEVEL else replace(measure, kind=Kind.LEVEL)
