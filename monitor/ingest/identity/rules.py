"""The rules that say whether a new series is a stored one under another name. The first verdict stands."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from monitor.ingest.identity.candidates import Candidate
from monitor.ingest.identity.respelling import undated
from monitor.series.arrays import Array
from monitor.series.choosing.aggregates import is_aggregate
from monitor.series.comparing.similarity import ENOUGH, LONG, ROUNDING, overlap
from monitor.series.panel import Panel
from monitor.series.place import JOINER

# Under labels that barely differ, values within this log ratio are a revision.
REVISED = 0.1
# Under the very same label and another code, they may be this far apart. So may `Asia` and `Asia (GCP)`.
MUCH_REVISED = math.log(1.5)
# Where one word has changed throughout a table, they must be this near, as men and women are not.
BARELY_REVISED = 0.01
# Under labels that have nothing in common, they must be this near.
NEARLY_EQUAL = 0.005
# A series goes on where another ends if its first value is within this factor of the other's last.
CONTINUING = 2
# With at least so many counterparts, and for half of its series, a table has been renamed as a whole.
FEWEST_RENAMED = 3


class Verdict(NamedTuple):
    """Whether two series are one, and why."""

    same: bool
    reason: str


@dataclass
class Setting:
    """What the rules know besides the pair itself."""

    absent: Panel
    new: Panel
    twinned: Array  # for each new series, whether another in its release has the very same values
    named_by_file: bool  # whether the release is one series, which is named after its file
    former_self: int | None  # the absent series that was its file's only one, if the release has only one too
    wholesale: bool  # whether most of the release has a counterpart, which no chance twins would have

    @cached_property
    def label_parts(self) -> Counter[str]:
        """How many of these series have each part of a label."""
        return Counter(part for label in (*self.absent.labels, *self.new.labels) for part in label.split(JOINER))


def same_label(pair: Candidate, setting: Setting) -> Verdict | None:
    """The same label is the same series, whatever its values, where a code has only come or gone."""
    spelling = pair.spelling
    if spelling.same_label and spelling.one_is_uncoded:
        return Verdict(True, "its label is the same")
    # In a table of several series, a code belongs to one of them. A word such as `GDP` belongs to all.
    if spelling.old.name == spelling.new.name and len(setting.new) > 1:
        code = spelling.added_code
        if code and setting.label_parts[code] == 1:
            return Verdict(True, "its label is the same")
    return None


def other_code(pair: Candidate, setting: Setting) -> Verdict | None:
    """Another code under another label is another series, whatever its values."""
    return Verdict(False, "it has a code of its own") if pair.spelling.recoded else None


def renamed_table(pair: Candidate, setting: Setting) -> Verdict | None:
    """Where most of a table has changed its names, the same values are the same series."""
    similarity = pair.similarity
    is_near = pair.by_name and similarity.distinct >= ENOUGH and similarity.distance <= BARELY_REVISED
    if setting.wholesale and (similarity.equal or is_near):
        return Verdict(True, "it has the same past, as most of its table has")
    return None


def respelled(pair: Candidate, setting: Setting) -> Verdict | None:
    """A name that barely differs is the same series, if the values are near or go on from the stored ones."""
    spelling = pair.spelling
    is_redated = setting.named_by_file and undated(spelling.old.key) == undated(spelling.new.key)
    is_same_file = is_redated or pair.old == setting.former_self
    if not (spelling.same_label or spelling.slight or is_same_file or spelling.same_country):
        return None
    if pair.similarity.distance <= (MUCH_REVISED if spelling.same_label else REVISED):
        return Verdict(True, "its name and its past are much the same")
    if not pair.similarity.shared and _goes_on(pair, setting):
        return Verdict(True, "its name is much the same, and it goes on where the stored one ends")
    return None


def equal_values(pair: Candidate, setting: Setting) -> Verdict | None:
    """The same values are the same series, unless it is a twin of the kind that publishers list side by side."""
    if not pair.similarity.equal:
        return None
    spelling = pair.spelling
    # Parts of different scope differ somewhere, so a long past that is the very same has only gained or lost a remark.
    # Totals of places are the exception: two ways of drawing a region may well take in the same countries.
    is_the_very_same = pair.similarity.shared >= LONG and pair.similarity.distance <= ROUNDING
    has_only_a_remark = is_the_very_same and not (is_aggregate(spelling.old.label) or is_aggregate(spelling.new.label))
    if (spelling.other_scope and not has_only_a_remark) or spelling.like_codes:
        return Verdict(False, "its name is that of a neighbour in a list")
    is_unmistakable = not setting.twinned[pair.new] and (pair.by_name or pair.similarity.distance <= NEARLY_EQUAL)
    if is_unmistakable or spelling.akin:
        return Verdict(True, "it has the same past")
    return Verdict(False, "its name is another")


def scaled_values(pair: Candidate, setting: Setting) -> Verdict | None:
    """The same values on another scale are the same series, under a like name or by a factor of a thousand."""
    similarity = pair.similarity
    if not (similarity.proportional or similarity.in_thousands):
        return None
    spelling = pair.spelling
    # Among many smooth series, some are about a thousand times another. So a strange name needs the same ups and downs.
    is_same_shape = similarity.proportional or (spelling.akin and similarity.distinct >= ENOUGH - 1)
    if similarity.in_thousands and is_same_shape and not spelling.like_codes:
        return Verdict(True, "it has the same past in another unit")
    is_near_twin = spelling.other_scope and abs(similarity.shift) < MUCH_REVISED
    may_be_a_part = (is_near_twin or spelling.qualified) and not setting.wholesale
    if similarity.proportional and spelling.akin and not may_be_a_part:
        return Verdict(True, "it has the same past on another base")
    return Verdict(False, "its name is another")


def other_values(pair: Candidate, setting: Setting) -> Verdict | None:
    """Other values are another series. Where there are none to compare, or too few, nothing can be said."""
    if pair.similarity.shared and pair.similarity.distance > 0:
        return Verdict(False, "it has other values")
    return None


RULES = (same_label, other_code, renamed_table, respelled, equal_values, scaled_values, other_values)


def _goes_on(pair: Candidate, setting: Setting) -> bool:
    """Say whether both series are zero together, or one begins just after the other ends, at much the same level."""
    old = setting.absent.one(pair.old)
    new = setting.new.one(pair.new)
    if not len(old.periods) or not len(new.periods):
        return False
    if len(overlap(old, new).periods):
        return True
    earlier, later = (old, new) if old.periods[0] < new.periods[0] else (new, old)
    is_next = later.periods[0] - earlier.periods[-1] == 1
    last = earlier.values[-1]
    return bool(is_next and last / CONTINUING < later.values[0] < last * CONTINUING)


def is_near(pair: Candidate) -> bool:
    """Say whether two series' values are alike, or no further apart than a revision would take them."""
    return pair.similarity.alike or pair.similarity.distance <= REVISED


def is_wholesale(candidates: Sequence[Candidate], release_size: int) -> bool:
    """Say whether so much of a release has a counterpart that the table was renamed as a whole."""
    with_counterpart = {pair.new for pair in candidates if is_near(pair)}
    return len(with_counterpart) >= max(FEWEST_RENAMED, release_size / 2)


def judge(candidates: Sequence[Candidate], setting: Setting) -> list[Verdict | None]:
    """Give the verdict on each pair. Pairs whose names changed in the same way then stand or fall together."""
    verdicts = [next(filter(None, (rule(pair, setting) for rule in RULES)), None) for pair in candidates]
    if all(verdict and verdict.same for verdict in verdicts):
        return verdicts
    alike_changes = defaultdict(list)
    for index, pair in enumerate(candidates):
        if pair.by_name and not pair.spelling.same_label:
            alike_changes[_change(pair)].append(index)
    for indices in alike_changes.values():
        votes = Counter(verdict.same for index in indices if (verdict := verdicts[index]))
        for index in indices:
            verdicts[index] = _with_its_table(candidates[index], verdicts[index], votes)
    return verdicts


def _change(pair: Candidate) -> Hashable:
    """Return the words and the title that a pair's description lost and gained."""
    old = pair.spelling.old
    new = pair.spelling.new
    return frozenset(old.words) ^ frozenset(new.words), old.context, new.context


def _with_its_table(pair: Candidate, own: Verdict | None, votes: Counter[bool]) -> Verdict | None:
    """Let the series that are too plain to tell, or much revised, follow most of those that changed in the same way."""
    only_title_changed = pair.spelling.old.key == pair.spelling.new.key and pair.spelling.slight
    if votes[True] > votes[False] or (not votes and only_title_changed):
        return own if own and own.same else Verdict(True, "the rest of its table was renamed in the same way")
    if pair.similarity.alike:
        return own
    return Verdict(False, "the rest of its table has other values")
