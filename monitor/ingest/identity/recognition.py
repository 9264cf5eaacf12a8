"""A release's series under the store's own keys, with a note on each that came under a new name."""

from dataclasses import replace

import numpy as np

from monitor.ingest.identity import aliases, matching
from monitor.ingest.identity.evidence import Evidence
from monitor.ingest.release import Timing
from monitor.reading.naming.names import from_file_name
from monitor.series.arrays import Array
from monitor.series.checksums import digests
from monitor.series.panel import Panel
from monitor.store import observations
from monitor.store.catalog import Catalog
from monitor.text import some_of


def recognise(catalog: Catalog, panel: Panel, source: str, timing: Timing, notes: list[str]) -> tuple[Catalog, Panel]:
    """A release that later ones have overtaken adds an alias, and renames nothing."""
    panel = aliases.resolved(catalog, panel)
    evidence, absent = weighed(catalog, panel, source)
    if evidence is None:
        return catalog, panel
    old, new = evidence.absent.series, evidence.new.series
    if evidence.doubts:
        pairs = [f"'{new['name'][b]}' has the values of '{old['name'][a]}', or a multiple" for a, b in evidence.doubts]
        notes.append(f"{some_of(pairs)}, but may be another series; if it is the same, use `pathsurge merge`")
    if not evidence.links:
        return catalog, panel
    before, after = np.array(evidence.links).T
    old, new = old[before], new[after]
    if timing.overtaken:
        aliases.record(catalog, absent[before], new, timing.overtaken)
    else:
        # A name follows its key, as long as no other series has it.
        others = set(catalog.names().tolist())
        new["name"] = [
            was if same or name in others else name
            for was, name, same in zip(old["name"], new["name"], old["key"] == new["key"], strict=True)
        ]
        catalog = aliases.redescribe(catalog, dict(zip(absent[before].tolist(), new, strict=True)), timing.vintage)
    notes.append(_note(old, new))
    return catalog, aliases.resolved(catalog, panel)


def weighed(catalog: Catalog, panel: Panel, source: str) -> tuple[Evidence | None, Array]:
    """The evidence, if some series seem new and others are absent, and the rows of those in the catalog."""
    rows = matching.find(catalog, panel.series)
    if not len(catalog) or not (new := (rows < 0) & (panel.counts > 0)).any():
        return None, rows[:0]
    stored, here = (
        list(zip(*columns, strict=True))
        for columns in ((catalog.keys, catalog.contexts), (panel.series["key"], panel.series["context"]))
    )
    in_store, in_release = set(stored), set(here)
    new &= [identity not in in_store for identity in here]  # else it is only another frequency
    absent = np.flatnonzero([identity not in in_release for identity in stored])
    if not (len(absent) and new.any()):
        return None, absent
    _, which, counts = np.unique(digests(panel), return_inverse=True, return_counts=True)
    evidence = Evidence(
        replace(observations.present(catalog[absent]), series=catalog[absent].described("short_name")),
        panel.take(new),
        twinned=counts[which][new] > 1,
        release_size=int((panel.counts > 0).sum()),
        named_by_file=len(panel) == 1 and panel.series["key"][0] == from_file_name(source),
    )
    evidence.weigh()
    return evidence, absent


def _note(old: Array, new: Array) -> str:
    changes = [f"'{was['label']}' now comes {_change(was, now)}" for was, now in zip(old, new, strict=True)]
    return f"the same series under a new name, so its history and alerts go on: {some_of(changes)}"


def _change(was: np.void, now: np.void) -> str:
    if was["key"] != now["key"]:
        return f"as '{now['key' if was['label'] == now['label'] else 'label']}'"
    return f"under the title '{now['context']}'" if now["context"] else "under no title"
