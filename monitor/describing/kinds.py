"""The rules that tell a series' kind from words.

To add up a level would be far worse than to ask, so a flow needs a word for it and no word against it.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from monitor.describing.clues import Clue, Sign, plain
from monitor.series.measure import Kind, Over

LABEL = "its label"
FILE_NAME = "the file's name"

_SINCE_DECEMBER = re.compile(r"december (of )?(the )?(previous|preceding|last) year|since december|acumulada no ano")
_ON_A_YEAR = re.compile(
    r"(previous|preceding|last|on|over|a|one) year|yearly|year (ago|earlier)"
    r"|annual(?!i[sz]ed| rate\b(?! of))|(12|twelve) ?(month|meses)|\b(yoy|y/y|y o y|yy|rch a|pch sm)\b"
    r"|ano anterior|anual|annuel|homologa|tendenziale|vorjahr|jaar|前年|同比"
)
_ON_THE_PERIOD = re.compile(
    r"(previous|preceding|last) (month|quarter|period)|(month|quarter|period) (on|over) (month|quarter|period)"
    r"|\b(mom|qoq|m/m|q/q|m o m|q o q|mm|rch m|pch pre)\b"
    r"|(monthly|quarterly) (% |percent(age)? )?(change|growth|rate|infl)"
    r"|mensual|mensal|mensuel|mes anterior|congiunturale|vormonat|vorquartal|maandmutatie|前月|环比"
)
_ANNUALISED = re.compile(r"annuali[sz]ed|at (an )?annual rates?|\bsaar\b")
_AGAINST_100 = re.compile(r"(year|month|quarter|period|vor\w+|anterior) ?= ?100")


class Said(NamedTuple):
    """A clue, with where it stands."""

    clue: Clue
    where: str  # such as "its title"

    def __str__(self) -> str:
        return f"{self.where} says '{self.clue.words}'"


class Verdict(NamedTuple):
    """A kind, with the evidence for it."""

    kind: Kind
    why: str
    needs_values: bool = False  # whether it is a rate of change only if the values could be rates


@dataclass(frozen=True)
class Case:
    """The clues to one series."""

    own: Sequence[Said]  # in its label and its attributes
    shared: Sequence[Said]  # in the titles and the names of the sheet and the file

    def in_own(self, *signs: Sign) -> Said | None:
        """Return the first of its own clues that has one of these signs."""
        return _first(self.own, signs)

    def in_shared(self, *signs: Sign) -> Said | None:
        """Return the first of its table's clues that has one of these signs."""
        return _first(self.shared, signs)

    def anywhere(self, *signs: Sign) -> Said | None:
        """Return the first clue that has one of these signs, by preference one of its own."""
        return self.in_own(*signs) or self.in_shared(*signs)

    def without(self, *signs: Sign) -> "Case":
        """Return the case without the clues that have these signs."""
        own, shared = ([said for said in some if said.clue.sign not in signs] for some in (self.own, self.shared))
        return Case(own, shared)


def _first(some: Sequence[Said], signs: Sequence[Sign]) -> Said | None:
    return next((said for said in some if said.clue.sign in signs), None)


def _called_a_rate(case: Case) -> Verdict | None:
    """Its own label calls it a rate of change."""
    said = case.in_own(Sign.RATE)
    return said and Verdict(Kind.RATE, str(said))


def _perhaps_a_rate(case: Case) -> Verdict | None:
    """A title speaks of change, which may be of some columns only, or a word such as "growth" stands alone."""
    said = case.anywhere(Sign.RATE, Sign.MAYBE_RATE)
    return said and Verdict(Kind.RATE, str(said), needs_values=True)


def _in_a_form_that_does_not_add_up(case: Case) -> Verdict | None:
    """An index, a price or an average is a level, even if it is one of exports."""
    said = case.in_own(Sign.FORM)
    if said is None and not case.in_own(Sign.PEAK):
        said = case.in_shared(Sign.FORM)
    if said is None or (said.where == FILE_NAME and case.in_own(Sign.FLOW)):
        return None
    # A peak of power is in megawatts, as a level of it is.
    if said.clue.words in ("mw", "gw") and case.anywhere(Sign.PEAK):
        return None
    return Verdict(Kind.LEVEL, str(said))


def _in_dispute(case: Case) -> Verdict | None:
    """One word speaks for a flow, and another against it."""
    flow = case.anywhere(Sign.FLOW, Sign.RUNNING)
    against = case.anywhere(Sign.STOCK, Sign.PEAK, Sign.FORM)
    if against is None and not case.in_own(Sign.FLOW):
        against = case.in_own(Sign.THING)
    if flow is None or against is None:
        return None
    return Verdict(Kind.UNKNOWN, f"{flow}, but {against}")


def _called(kind: Kind, *signs: Sign) -> Callable[[Case], Verdict | None]:
    """Make the rule that takes an undisputed word at its face value."""

    def rule(case: Case) -> Verdict | None:
        said = case.anywhere(*signs)
        return said and Verdict(kind, str(said))

    return rule


# The first that applies decides.
_RULES = (
    _called_a_rate,
    _perhaps_a_rate,
    _in_a_form_that_does_not_add_up,
    _in_dispute,
    _called(Kind.PEAK, Sign.PEAK),
    _called(Kind.RUNNING_TOTAL, Sign.RUNNING),
    _called(Kind.FLOW, Sign.FLOW),
    _called(Kind.LEVEL, Sign.STOCK),
)


def verdict(case: Case) -> Verdict:
    """Tell a series' kind from the clues to it."""
    return next(filter(None, (rule(case) for rule in _RULES)), Verdict(Kind.UNKNOWN, ""))


def rate_over(texts: Sequence[str]) -> Over:
    """Say what a rate compares each period with, by the first of these texts that tells. Most are on a year earlier."""
    plain_texts = list(map(plain, texts))
    for text in plain_texts:
        if _SINCE_DECEMBER.search(text):
            return Over.DECEMBER
        is_on_the_period = _ON_THE_PERIOD.search(text) is not None
        is_on_a_year = _ON_A_YEAR.search(text) is not None
        if is_on_the_period and not is_on_a_year:
            return Over.ANNUALISED if any(map(_ANNUALISED.search, plain_texts)) else Over.PERIOD
        if is_on_a_year and not is_on_the_period:
            return Over.YEAR
    return Over.YEAR


def unchanged_at(texts: Sequence[str]) -> float:
    """Return the rate that means no change, which is 100 in an index on the period before."""
    return 100 if any(_AGAINST_100.search(plain(text)) for text in texts) else 0
