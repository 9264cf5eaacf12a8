"""What a reader should know about a division: who had no partner, and which years were lost."""

import numpy as np

from monitor.series.arrays import Array, run_ends, run_starts
from monitor.series.panel import Panel
from monitor.terms.divisors import Divisor
from monitor.terms.pairing import NO_PARTNER, Pairing
from monitor.text import some_of

# A user who is to write a table of partners needs the names, so more are given than in other notes.
_NAMED_UNPAIRED = 30
_NAMED = 3


def on_pairing(series: Array, divisors: Array, found: Pairing, divisor: Divisor) -> list[str]:
    """Name the series that were left out, and say so where one divisor served many."""
    notes = []
    if len(divisors) == 1 and len(series) > 1:
        notes.append(f"every series is divided by '{divisors['name'][0]}' of {divisor.source}")
    unpaired = [row for row in np.flatnonzero(found.partner == NO_PARTNER).tolist() if row not in found.rivals]
    if unpaired:
        names = some_of([f"'{name}'" for name in series["name"][unpaired]], _NAMED_UNPAIRED)
        notes.append(
            f"left out {len(unpaired):,} series with no partner in {divisor.source} ({names}); a table given with "
            f"--{divisor.kind}-partners can say which goes with which"
        )
    if found.rivals:
        names = some_of([f"'{name}'" for name in series["name"][list(found.rivals)]], _NAMED_UNPAIRED)
        one, other = divisors["name"][next(iter(found.rivals.values()))]
        notes.append(
            f"left out {len(found.rivals):,} series with more than one possible partner in {divisor.source} "
            f"({names}); the first fits both '{one}' and '{other}', so choose with --{divisor.kind}-series or "
            f"--{divisor.kind}-partners"
        )
    return notes


def on_missing(lost: Panel, divisor: Divisor) -> list[str]:
    """Name the years that were lost for want of a divisor. `lost` has just those observations."""
    rows = np.flatnonzero(lost.counts)
    if not len(rows):
        return []
    examples = [f"'{lost.names[row]}' {_years(lost.take(np.array([row])))}" for row in rows[:_NAMED]]
    if len(rows) > _NAMED:
        examples.append(f"and {len(rows) - _NAMED:,} more")
    why = ", or has a gap between them and the base year" if divisor.kind == "inflation" else ""
    return [
        f"{len(rows):,} series {'has' if len(rows) == 1 else 'have'} years that count as missing, because "
        f"{divisor.source} lacks them{why} ({'; '.join(examples)})"
    ]


def _years(one_series: Panel) -> str:
    """List the years of a series' observations, as in "1971 to 1979 and 2025"."""
    years = np.unique(one_series.months() // 12)
    run = years - np.arange(len(years))
    spans = []
    for first, last in zip(years[run_starts(run)], years[run_ends(run)], strict=True):
        spans.append(str(first) if first == last else f"{first} to {last}")
    return " and ".join(spans[-_NAMED:])


def on_not_deflating(series: Array) -> str:
    """Name the series that were left out for having no inflation in them."""
    examples = some_of([f"'{name}'" for name in series["name"]], _NAMED)
    return f"left out {len(series):,} series in constant prices already, or of rates of change ({examples})"
