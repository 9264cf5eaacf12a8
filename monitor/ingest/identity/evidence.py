"""Whether a series that seems new is a stored one which the release lacks."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from monitor.ingest.identity.respelling import Respelling, bare
from monitor.reading.naming.names import JOINER
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.similarity import Cells, Similarity, overlap

Pair = tuple[int, int]  # a row among the absent series, and one among the new
# Under labels that barely differ, values within this log ratio are a revision.
REVISED = 0.1
# Under labels that have nothing in common, they must be this near.
NEARLY = 0.005
_SAMPLE = 50


@dataclass
class Evidence:
    absent: Panel
    new: Panel
    twinned: Array  # for each new series, whether another in its release has the very same values
    release_size: int
    named_by_file: bool
    links: list[Pair] = field(default_factory=list)
    doubts: list[Pair] = field(default_factory=list)
    wholesale: bool = False  # whether most of the release has a counterpart, which no chance twins would have

    def weigh(self) -> None:
        tables = defaultdict(list)
        for pair in self._relabelled():
            tables[self._respelling(pair)].append(pair)
        self._count(sum(map(len, tables.values())))
        # A table whose title or a column changed goes over whole, with its series that are too plain to tell.
        self._link([pair for how, pairs in tables.items() if self._mostly_agree(how, pairs) for pair in pairs])
        taken = [set(side) for side in zip(*self.links, strict=True)] or [set(), set()]
        alike = [
            pair
            for pair in self._neighbours()
            if pair[0] not in taken[0] and pair[1] not in taken[1] and self._look_alike(pair)
        ]
        self._count(len(self.links) + len(alike))
        akin = {pair for pair in alike if self._respelling(pair).akin}
        claimed = [{pair[side] for pair in akin} for side in (0, 1)]
        rivals = [pair for pair in alike if pair in akin or not (pair[0] in claimed[0] or pair[1] in claimed[1])]
        self._link([pair for pair in _unique(rivals) if self._agree(self._respelling(pair), pair)])
        linked = {new for _, new in self.links}
        self.doubts = [pair for pair in alike if pair[1] not in linked]

    def _count(self, counterparts: int) -> None:
        self.wholesale = counterparts >= max(3, self.release_size / 2)

    def _link(self, pairs: list[Pair]) -> None:
        self.links += _unique(pairs)

    def _respelling(self, pair: Pair) -> Respelling:
        return Respelling.of(self.absent.series[pair[0]], self.new.series[pair[1]])

    def _likeness(self, pair: Pair) -> Similarity:
        return Similarity.of(self.absent.one(pair[0]), self.new.one(pair[1]))

    def _look_alike(self, pair: Pair) -> bool:
        similarity = self._likeness(pair)
        return similarity.equal or similarity.proportional or similarity.in_thousands

    def _mostly_agree(self, how: Respelling, pairs: list[Pair]) -> bool:
        verdicts = Counter(self._agree(how, pair) for pair in pairs[:: -(-len(pairs) // _SAMPLE)])
        if not (verdicts[True] or verdicts[False]):
            return how.slight and not (how.old or how.new)
        return verdicts[True] > verdicts[False]

    def _agree(self, how: Respelling, pair: Pair) -> bool | None:
        """None where the data say nothing either way."""
        similarity = self._likeness(pair)
        if how.recoded:
            return False
        if how.slight or (self.named_by_file and _undated(how.old) == _undated(how.new)):
            if not similarity.shared:
                old, new = self.absent.one(pair[0]), self.new.one(pair[1])
                return bool(len(overlap(old, new)[0])) or _continues(old, new) or None
            if similarity.distance <= REVISED:
                return True
        if similarity.equal:
            unsure = self.twinned[pair[1]] or similarity.distance > NEARLY
            mixed = how.other_scope or how.like_codes or (unsure and not how.akin)
            return self.wholesale or not mixed
        if similarity.proportional or similarity.in_thousands:
            other_unit = similarity.in_thousands and not how.like_codes and similarity.distinct > 2
            near_twin = how.other_scope and abs(similarity.shift) < REVISED and not self.wholesale
            return other_unit or (how.akin and similarity.proportional and not near_twin)
        return None if similarity.distance == 0 or not similarity.shared else False

    def _relabelled(self) -> Iterator[Pair]:
        """Pairs whose keys are the same, or else differ in one part that no other series differs in."""
        stored = [_stems(self.absent, whole) for whole in (True, False)]
        for row, entry in enumerate(self.new.series):
            (whole,), less = _forms(entry, True), _forms(entry, False)
            found = stored[0].get(whole) or [
                *stored[1].get(whole, []),
                *(old for form in less for old in stored[0].get(form, [])),
                *(own[0] for form in less if len(own := stored[1].get(form, [])) == 1),
            ]
            if self.named_by_file and not found:
                same = self.absent.frequency == entry["frequency"]
                found = [
                    old
                    for old in np.flatnonzero(same).tolist()
                    if _undated((self.absent.series[old]["key"],)) == _undated((entry["key"],))
                ]
            yield from ((old, row) for old in dict.fromkeys(found))

    def _neighbours(self) -> list[Pair]:
        """Pairs whose rates are each other's nearest in most periods, which no change of unit disturbs."""
        (old_rows, old_codes), (new_rows, new_codes) = _rates(self.absent), _rates(self.new)
        if not len(old_rows):
            return []
        order = np.argsort(old_codes)
        near = np.searchsorted(old_codes[order], new_codes - 1e-7)[:, None] + np.arange(-2, 3)
        inside, near = (near >= 0) & (near < len(order)), order[np.clip(near, 0, len(order) - 1)]
        cell, which = np.nonzero(inside & (np.abs(old_codes[near] - new_codes[:, None]) < 0.03))
        codes, votes = np.unique(old_rows[near[cell, which]] * len(self.new) + new_rows[cell], return_counts=True)
        old, new = np.divmod(codes, len(self.new))
        first, last = (
            np.maximum(self.absent.first[old], self.new.first[new]),
            np.minimum(self.absent.last[old], self.new.last[new]),
        )
        possible = np.minimum(last - first, np.minimum(np.bincount(old_rows)[old], np.bincount(new_rows)[new]))
        likely = (votes >= 2) & (2 * votes >= possible)
        return list(zip(old[likely].tolist(), new[likely].tolist(), strict=True))


def _unique(pairs: list[Pair]) -> list[Pair]:
    olds, news = (Counter(pair[side] for pair in pairs) for side in (0, 1))
    return [pair for pair in pairs if olds[pair[0]] == news[pair[1]] == 1]


def _forms(entry: np.void, whole: bool) -> list[tuple[frozenset[str], int]]:
    """A key's parts without their footnotes, whole or with each left out in turn."""
    parts = frozenset(bare((part,)) for part in entry["key"].split(JOINER))
    stems = [parts] if whole else [parts - {part} for part in sorted(parts) if len(parts) > 1]
    return [(stem, int(entry["frequency"])) for stem in stems]


def _stems(panel: Panel, whole: bool) -> dict[tuple[frozenset[str], int], list[int]]:
    rows = defaultdict(list)
    for row, entry in enumerate(panel.series):
        for form in _forms(entry, whole):
            rows[form].append(row)
    return rows


def _undated(parts: tuple[str, ...]) -> str:
    return re.sub(r"[-_ ]*(19|20)\d\d([-_ ]?[QM]?\d\d?){0,2}", "", JOINER.join(parts))


def _continues(old: Cells, new: Cells) -> bool:
    """Whether one begins in the period after the other ends, at much the same level."""
    if not (len(old[0]) and len(new[0])):
        return False
    earlier, later = sorted((old, new), key=lambda cells: int(cells[0][0]))
    return bool(later[0][0] - earlier[0][-1] == 1 and earlier[1][-1] / 2 < later[1][0] < earlier[1][-1] * 2)


def _rates(panel: Panel) -> tuple[Array, Array]:
    """Each value's series, and one number that sorts by frequency, period and the rate since the value before."""
    rows = panel.rows.astype(np.int64)
    with np.errstate(all="ignore"):
        rates = np.diff(np.log(np.abs(panel.values)))
    own = np.flatnonzero((np.diff(rows) == 0) & np.isfinite(rates) & (rates != 0)) + 1
    moments = panel.periods[own] * 400.0 + panel.frequency[rows[own]]
    return rows[own], moments * 4 + np.clip(rates[own - 1], -1.5, 1.5)
