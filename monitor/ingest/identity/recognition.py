"""A release's series under the store's own keys, with a note on each that came under a new name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from monitor.ingest.identity import aliases, candidates, matching, rules
from monitor.ingest.identity.candidates import Candidate
from monitor.ingest.identity.respelling import undated
from monitor.ingest.identity.rules import Verdict
from monitor.ingest.release import Release, Timing
from monitor.reading.naming.names import from_file_name
from monitor.series.arrays import Array
from monitor.series.comparing.checksums import digests
from monitor.series.panel import Panel
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.text import some_of

SAME_SERIES = "the same series under a new name, so its history and alerts go on"


class Judged(NamedTuple):
    """A pair of series, and what the rules said of it."""

    pair: Candidate
    verdict: Verdict


def recognise(
    catalog: Catalog, release: Release, timing: Timing, earlier: Sequence[Any], notes: list[str]
) -> tuple[Catalog, Panel]:
    """Find the stored series that the release has under new keys, and give them those keys.

    A release that later ones have overtaken renames nothing. Its keys only become aliases.
    """
    panel = aliases.resolved(catalog, release.panel)
    absent_rows, is_new = _absent_and_new(catalog, panel)
    if not len(absent_rows) or not is_new.any():
        return catalog, panel
    absent = replace(observations.present(catalog[absent_rows]), series=catalog[absent_rows].described("short_name"))
    same_file = any(undated(entry.source) == undated(release.source) for entry in earlier[-1:])
    judged = _judge(absent, panel, is_new, from_file_name(release.file or release.source), same_file)
    links = _unrivalled([each for each in judged if each.verdict.same])
    notes += _notes(judged, links)
    if not links:
        return catalog, panel

    rows = absent_rows[[link.pair.old for link in links]]
    old = absent.series[[link.pair.old for link in links]]
    new = panel.series[is_new][[link.pair.new for link in links]]
    if timing.overtaken:
        aliases.record(catalog, rows, new, timing.overtaken, timing.ingest_id)
        return catalog, aliases.resolved(catalog, panel)
    # A name follows its label, as long as no other series has it.
    taken = set(catalog[~catalog.retired].names().tolist())
    keeps_name = (old["label"] == new["label"]) | [name in taken for name in new["name"]]
    new["name"] = np.where(keeps_name, old["name"], new["name"])
    return aliases.redescribe(catalog, rows, new, timing.vintage, timing.ingest_id), panel


def _absent_and_new(catalog: Catalog, panel: Panel) -> tuple[Array, Array]:
    """Return the rows of the stored series that the release lacks, and a mask of its series that the store lacks."""
    is_new = (matching.find(catalog, panel.series) < 0) & (panel.counts > 0)
    if not len(catalog) or not is_new.any():
        return np.arange(0), is_new
    stored = list(zip(catalog.keys, catalog.contexts, strict=True))
    released = panel.series[["key", "context"]].tolist()
    in_store = set(stored)
    in_release = set(released)
    is_new &= [identity not in in_store for identity in released]  # or else it is only another frequency
    is_absent = np.array([identity not in in_release for identity in stored])
    return np.flatnonzero(is_absent & ~catalog.retired), is_new


def _judge(absent: Panel, panel: Panel, is_new: Array, file_name: str, same_file: bool) -> list[Judged]:
    """Find the pairs of an absent series and a new one that may be the same, and return those with a verdict.

    `same_file` says whether the last release came from a file of the same name.
    """
    new = panel.take(is_new)
    named_by_file = len(panel) == 1 and panel.series["key"][0] == file_name
    former_self = _only_series_of_file(absent, panel, file_name, named_by_file and same_file)
    pairs = candidates.find(absent, new, named_by_file, former_self)
    _, digest_of_row, digest_counts = np.unique(digests(panel), return_inverse=True, return_counts=True)
    setting = rules.Setting(
        absent,
        new,
        twinned=digest_counts[digest_of_row][is_new] > 1,
        named_by_file=named_by_file,
        former_self=former_self,
        wholesale=rules.is_wholesale(pairs, release_size=int((panel.counts > 0).sum())),
    )
    verdicts = rules.judge(pairs, setting)
    return [Judged(pair, verdict) for pair, verdict in zip(pairs, verdicts, strict=True) if verdict]


def _only_series_of_file(absent: Panel, panel: Panel, file_name: str, has_lost_its_name: bool) -> int | None:
    """Find the absent series that a file's only series was, when one of the two had no name but the file's."""
    if len(panel) != 1:
        return None
    if has_lost_its_name and len(absent) == 1:
        return 0
    rows = [row for row, key in enumerate(absent.series["key"]) if undated(key) == undated(file_name)]
    return rows[0] if len(rows) == 1 else None


def _unrivalled(same: Sequence[Judged]) -> list[Judged]:
    """Keep the pairs whose series are in no other. Among rivals, one whose names fit better than the rest wins."""
    links = _unique(same)
    for fits in (_has_same_label, _has_like_name):
        linked_old = {link.pair.old for link in links}
        linked_new = {link.pair.new for link in links}
        rivals = [each for each in same if each.pair.old not in linked_old and each.pair.new not in linked_new]
        links += _unique([each for each in rivals if fits(each.pair)])
    return links


def _has_same_label(pair: Candidate) -> bool:
    return pair.spelling.same_label


def _has_like_name(pair: Candidate) -> bool:
    return pair.by_name or pair.spelling.akin


def _unique(judged: Sequence[Judged]) -> list[Judged]:
    old_counts = Counter(each.pair.old for each in judged)
    new_counts = Counter(each.pair.new for each in judged)
    return [each for each in judged if old_counts[each.pair.old] == 1 and new_counts[each.pair.new] == 1]


def _notes(judged: Sequence[Judged], links: Sequence[Judged]) -> list[str]:
    """Name the new series that have a stored one's values but stay apart from it, and those that were recognised."""
    notes = []
    linked = {link.pair.new for link in links}
    doubts = [_doubt(each) for each in judged if each.pair.new not in linked and rules.is_near(each.pair)]
    if doubts:
        notes.append(f"{some_of(doubts)}; if it is the same series, use `pathsurge merge`")
    if links:
        notes.append(f"{SAME_SERIES}: {some_of([_renaming(link) for link in links])}")
    return notes


def _doubt(judged: Judged) -> str:
    spelling = judged.pair.spelling
    if not judged.pair.similarity.alike:
        return f"'{spelling.new.name}' has a name and values near those of '{spelling.old.name}'"
    reason = "so has another" if judged.verdict.same else judged.verdict.reason
    return f"'{spelling.new.name}' has the values of '{spelling.old.name}', or a multiple, but {reason}"


def _renaming(link: Judged) -> str:
    old = link.pair.spelling.old
    new = link.pair.spelling.new
    if old.key == new.key:
        change = f"under the title '{new.context}'" if new.context else "under no title"
    elif old.label != new.label:
        change = f"as '{new.label}'"
    else:
        change = "without a code" if new.key == new.label else f"with the code '{new.key}'"
    return f"'{old.label}' now comes {change} ({link.verdict.reason})"
