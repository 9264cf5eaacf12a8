"""The order in which the rules are asked, and what comes of their verdicts."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from monitor.ingest.screening import factors, slips, table, values, years
from monitor.ingest.screening.verdicts import VALUES, YEARS, Case, Hold, Link, Remark, Verdict
from monitor.series.arrays import Array
from monitor.series.comparing import similarity
from monitor.series.panel import Panel
from monitor.series.periods import NEVER


class Rule(NamedTuple):
    """A rule for one series, with the kind of check that it belongs to. One without a kind is always asked."""

    check: str | None
    judge: Callable[[Case], Verdict | None]


# The first verdict on a series stands.
SERIES_RULES = (
    Rule(YEARS, years.stray_late_year),
    Rule(YEARS, years.stray_early_year),
    Rule(VALUES, values.past_of_another),
    Rule(None, factors.unit_changes_midway),
    Rule(None, factors.own_factor),
    Rule(None, factors.table_factor),
    Rule(VALUES, values.unlike_values),
    Rule(VALUES, values.leap),
    Rule(VALUES, factors.step_at_seam),
    Rule(VALUES, slips.wild_values),
)


@dataclass
class Examined:
    """The series of a release that get a closer look, with what is stored of them."""

    release: Panel  # all of it
    changed: Array  # a mask of the release's series that would change the store
    known: Array  # a mask of those that are stored already
    comparable: int  # how many of them share a period with the store
    rows: Array  # those that get the closer look
    stored: Panel  # the whole history of each of `rows`
    kept: Panel  # the part of that which the release does not withdraw
    read_all_stored: Callable[[], Panel]


@dataclass
class Screening:
    """The verdicts on a release, by the rows of its series. One without a verdict is believed as it is."""

    held: dict[int, Hold] = field(default_factory=dict)
    links: dict[int, Link] = field(default_factory=dict)
    remarks: dict[int, str] = field(default_factory=dict)

    def applied_to(self, release: Panel) -> Panel:
        """Return the release with its linked values, and without the series and the periods that are held."""
        overlays = [
            (row, link.originals.periods, link.originals.values * link.factor) for row, link in self.links.items()
        ]
        overlays += [(row, *hold.instead) for row, hold in self.held.items() if hold.instead]
        if overlays:
            rows, periods, values = zip(*overlays, strict=True)
            rows_of_cells = np.repeat(rows, [len(each) for each in periods])
            release = release.overlaid(rows_of_cells, np.concatenate(periods), np.concatenate(values))
        wholly_held = [row for row, hold in self.held.items() if hold.instead is None]
        return release.take(~np.isin(np.arange(len(release)), wholly_held))


def screen(examined: Examined, checks: Collection[str]) -> Screening:
    """Ask the rules of the table, and then those of each series. If most of it is not believed, none of it is."""
    cases = _cases(examined, checks)
    if VALUES in checks and not any(case.past_of for case in cases):
        other_measure = table.another_measure(cases, examined.comparable)
        if other_measure:
            return _all_held(examined, other_measure, {})

    screening = Screening()
    rules = [rule.judge for rule in SERIES_RULES if rule.check is None or rule.check in checks]
    for row, case in zip(examined.rows.tolist(), cases, strict=True):
        match next(filter(None, (judge(case) for judge in rules)), None):
            case Hold() as hold:
                screening.held[row] = hold
            case Link() as link:
                screening.links[row] = link
                if VALUES in checks and (slip := _slip_beside(link, case)):
                    screening.held[row] = slip
            case Remark(reason):
                screening.remarks[row] = reason

    release = examined.release
    held_count = int(examined.known[list(screening.held)].sum())
    rest = table.mostly_doubted(held_count, stored_count=int((examined.known & (release.counts > 0)).sum()))
    return _all_held(examined, rest, screening.held) if rest else screening


def _slip_beside(link: Link, case: Case) -> Hold | None:
    """Look for a slip in a series that has come in a new unit as well."""
    if np.isin(link.originals.periods, case.released.periods).any():
        return None  # the release itself is in two units
    verdict = slips.wild_values(case.linked_by(link.factor))
    return verdict if isinstance(verdict, Hold) else None


def _cases(examined: Examined, checks: Collection[str]) -> list[Case]:
    """Set each examined series beside what is stored of it, and add what the table as a whole shows."""
    release = examined.release
    released = release.take(examined.rows)
    last_years = np.sort(years.years_of(release.last, release.frequency)[release.counts > 0])
    others_end = int(last_years[-2]) if len(last_years) > 1 else NEVER
    read_all_stored = cache(examined.read_all_stored)

    @cache
    def usual_move(frequency: int, period: int) -> float:
        return table.usual_move(release.take(examined.known), read_all_stored(), frequency, period)

    @cache
    def table_soars(frequency: int, period: int) -> bool:
        return table.is_soaring(release.take(examined.known), read_all_stored(), frequency, period)

    cases = []
    for row, likeness in enumerate(similarity.compare(examined.stored, released)):
        histories = (examined.stored.one(row), examined.kept.one(row), released.one(row))
        cases.append(Case(*histories, int(released.frequency[row]), likeness, others_end, usual_move, table_soars))

    factor = table.shared_factor(cases, examined.comparable)
    slipped = table.slipped_rows(released, cases, read_all_stored) if VALUES in checks else {}
    # Series of one shape, each a multiple of the next, fit either story. The one that explains them all is taken.
    if factor and len(slipped) < examined.comparable:
        slipped = {}
    for row, case in enumerate(cases):
        case.table_factor = factor
        case.past_of = slipped.get(row)
    return cases


def _all_held(examined: Examined, verdict: Hold, own: dict[int, Hold]) -> Screening:
    """Hold all of every series that would change the store, for its own reason if it has one."""
    rest = [row for row in np.flatnonzero(examined.changed).tolist() if row not in own]
    return Screening(held={row: Hold(hold.reason) for row, hold in own.items()} | dict.fromkeys(rest, verdict))
