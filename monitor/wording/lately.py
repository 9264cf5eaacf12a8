"""Words for what a series has done lately. Every rate comes with both of the years that it compares."""

from monitor.method.settings import RECENT_YEARS
from monitor.method.states import Momentum
from monitor.results.lately import is_ranked_by_months
from monitor.results.rows import Lately
from monitor.results.telling import Telling
from monitor.text import counted, ordinal

# The words that follow a series' name.
VERBS = {Momentum.GROWING: "is growing", Momentum.STALLED: "has stalled", Momentum.FALLING: "is falling"}
# A series that is nearer to its peak than this is at it, for a reader.
_NEAR_ITS_PEAK = 0.005


def signed(growth: float) -> str:
    """Write growth for a table, with its sign."""
    return f"{growth:+,.1%}"


def _moved(growth: float) -> str:
    return f"{'fell' if growth < 0 else 'grew'} {abs(growth):,.1%}"


def years(row: Lately, told: Telling, count: int = 1) -> str:
    """Name the latest so many whole years by their ends, as in `2022 to 2025`."""
    last = int(row["latest_year"] or 0)
    return f"{told.period(last - count)} to {told.period(last)}"


def months(row: Lately, told: Telling) -> str:
    """Name the months of the year to date, and what they are compared with."""
    year = int(row["year_to_date_period"] or 0)
    count = row["year_to_date_months"] or 0
    same = "month" if count == 1 else "months"
    return f"{counted(count, 'month')} of {told.period(year)}, on the same {same} of {told.period(year - 1)}"


def newest_span(row: Lately, told: Telling) -> str:
    """Name in a few words the stretch from which a series has its momentum."""
    return months_in_brief(row, told) if row["momentum_from"] == "months" else years(row, told)


def months_in_brief(row: Lately, told: Telling) -> str:
    """Name the year to date in a few words, as in `6 months of 2025 on the same of 2024`."""
    year = int(row["year_to_date_period"] or 0)
    count = counted(row["year_to_date_months"] or 0, "month")
    return f"{count} of {told.period(year)} on the same of {told.period(year - 1)}"


def in_brief(row: Lately, told: Telling) -> str | None:
    """Give the growth from which a series has its momentum, as in `+20.0% from 2024 to 2025`."""
    if row["momentum_from"] == "months" and row["year_to_date_growth"] is not None:
        return f"{signed(row['year_to_date_growth'])} in {months(row, told)}"
    if row["latest_growth"] is None:
        return None
    return f"{signed(row['latest_growth'])} from {years(row, told)}"


def rank(row: Lately) -> str | None:
    """Give a series' rank in its dataset, as in `3rd of 200`."""
    return None if row["growth_rank"] is None else f"{ordinal(row['growth_rank'])} of {row['ranked_among']:,}"


def among_others(row: Lately) -> str | None:
    """Give a series' rank and its dataset's median, in words that follow its growth."""
    if row["median_growth"] is None:
        return None
    median = signed(row["median_growth"])
    if row["growth_rank"] is None:
        return f"against a median of {median} for {row['ranked_among']:,} series"
    return f"which ranks {rank(row)} series, with a median of {median}"


def below_peak(row: Lately, told: Telling) -> str | None:
    """Say how far a series' latest value stands below its highest, as in `53% below its 2023 peak`."""
    below = row["below_highest"] or 0
    return f"{below:,.0%} below its {told.period(row['highest_period'])} peak" if below > _NEAR_ITS_PEAK else None


def turn(row: Lately) -> float | None:
    """Return the fall in the newest month of a series that is still up over its year, which may be a turn."""
    newest = row["latest_month_growth"] or 0
    over_its_year = row["latest_growth"] if row["year_to_date_growth"] is None else row["year_to_date_growth"]
    return newest if newest < 0 < (over_its_year or 0) else None


def turn_in_words(row: Lately) -> str | None:
    """Give that fall as a clause."""
    fall = turn(row)
    return None if fall is None else f"its newest figure is {-fall:,.1%} below that of a year before"


def sentences(row: Lately, told: Telling, value: float | None, period: str | None) -> str:
    """Tell all of a series' latest figures, the newest evidence first."""
    to_date = None
    if row["year_to_date_growth"] is not None:
        to_date = f"It {_moved(row['year_to_date_growth'])} in {months(row, told)}"
    whole_year = None
    if row["latest_growth"] is not None:
        whole_year = f"It {_moved(row['latest_growth'])} from {years(row, told)}"

    if (others := among_others(row)) and is_ranked_by_months(row):
        to_date = f"{to_date}, {others}"
    elif others:
        whole_year = f"{whole_year}, {others}"
    if (fall := turn_in_words(row)) and to_date:
        to_date = f"{to_date}; but {fall}"
    elif fall:
        whole_year = f"{whole_year}; but {fall}"
    parts = [to_date, whole_year] if row["momentum_from"] == "months" else [whole_year, to_date]
    if row["recent_growth"] is not None:
        parts.append(f"From {years(row, told, RECENT_YEARS)} it {_moved(row['recent_growth'])} a year")
    if value is not None:
        size = ", ".join(filter(None, [told.phrase(value), below_peak(row, told)]))
        parts.append(f"In {told.period(period)} it stood at {size}")
    return " ".join(f"{part}." for part in parts if part)
