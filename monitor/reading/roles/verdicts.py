"""The roles that a row or a column can have. A cell's role follows from those of its row and its column."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from monitor.series.arrays import Array

_UNDECIDED = -1


class Role(StrEnum):
    """What a row or a column is to the reading."""

    HEADINGS = "headings"
    PERIODS = "periods"
    LABELS = "labels"
    VALUES = "values"
    TEXT = "text"  # it describes the values, or heads a section
    LEFT_OUT = "left out"


class Verdict(NamedTuple):
    """A role, and the reason for it in words that may follow "as"."""

    role: Role
    reason: str


class Claim(NamedTuple):
    """What a rule finds: the rows or the columns that it applies to, and its verdict on them."""

    positions: Sequence[int] | Array
    role: Role
    reason: str


class Roles:
    """The one verdict on each row of a table's body, or on each of its columns. The first claim on it stands."""

    def __init__(self, count: int) -> None:
        self._verdicts: list[Verdict] = []
        self._codes = np.full(count, _UNDECIDED, dtype=np.int8)

    def give(self, claims: Iterable[Claim]) -> None:
        """Pass each claim's verdict on those of its positions that have none yet."""
        for claim in claims:
            positions = np.asarray(claim.positions, dtype=int)
            self.overrule(claim._replace(positions=positions[self._codes[positions] == _UNDECIDED]))

    def give_rest(self, role: Role, reason: str) -> None:
        """Pass this verdict on all that have none yet."""
        self._codes[self._codes == _UNDECIDED] = self._code(Verdict(role, reason))

    def overrule(self, claim: Claim) -> None:
        """Pass a claim's verdict in place of any other, as only the last check may."""
        if len(claim.positions):
            self._codes[claim.positions] = self._code(Verdict(claim.role, claim.reason))

    def undecided(self) -> list[int]:
        """List the positions that have no verdict yet."""
        positions: list[int] = np.flatnonzero(self._codes == _UNDECIDED).tolist()
        return positions

    def having(self, *roles: Role) -> Array:
        """Return the positions that have one of these roles, in order."""
        has_role = np.zeros(len(self._codes), dtype=bool)
        for code, verdict in enumerate(self._verdicts):
            if verdict.role in roles:
                has_role |= self._codes == code
        return np.arange(len(has_role), dtype=np.int32) if has_role.all() else np.flatnonzero(has_role)

    def claims(self, *roles: Role) -> Iterator[Claim]:
        """Yield each verdict that has one of these roles, with its positions."""
        for code, verdict in enumerate(self._verdicts):
            if verdict.role not in roles:
                continue
            has_it = self._codes == code
            if has_it.all():  # for speed, as with the millions of rows of a tidy file
                yield Claim(range(len(has_it)), *verdict)
            elif has_it.any():
                yield Claim(np.flatnonzero(has_it), *verdict)

    def _code(self, verdict: Verdict) -> int:
        if verdict not in self._verdicts:
            self._verdicts.append(verdict)
        return self._verdicts.index(verdict)
