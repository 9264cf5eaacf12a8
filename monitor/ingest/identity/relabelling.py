"""Learning the new name that a publisher gives to a series under its old code."""

import numpy as np

from monitor.ingest.identity import aliases
from monitor.ingest.identity.recognition import SAME_SERIES
from monitor.ingest.release import Timing
from monitor.reading.vocabulary import without_version
from monitor.series.arrays import Array
from monitor.series.place import JOINER
from monitor.store.catalog import Catalog
from monitor.text import some_of
from storage.tables import series as stored_series


def learn(catalog: Catalog, rows: Array, released: Array, timing: Timing, notes: list[str]) -> None:
    """Give the stored series at these rows the labels that they have in a release, and the names that follow.

    A name that a user chose stays, as do all names under a release that is overtaken. The new one then works beside it.
    """
    has_code = (rows >= 0) & (released["key"] != released["label"])
    if not has_code.any():
        return
    rows = rows[has_code]
    stored = catalog[rows].described("short_name")
    differs = stored["label"] != released["label"][has_code]
    if not differs.any():
        return

    known = stored_series.dataset_aliases(catalog.connection, catalog.dataset.id)
    known_labels = {(alias.series_id, alias.label) for alias in known}
    named_by_hand = {alias.series_id for alias in known if alias.by_hand}
    taken = set(catalog.names().tolist())
    renamed = {}
    changes = []
    for row, series, label in zip(rows[differs], stored[differs], released["label"][has_code][differs], strict=True):
        series_id = int(catalog.ids[row])
        new_parts = _new_parts(series["label"], label, series["key"])
        # A label that it has had before comes from an old file or another source, and is no news.
        if not new_parts or (series_id, label) in known_labels or (series["key"], series["context"]) in renamed:
            continue
        changes.append(f"'{series['label']}' now comes as '{label}' (its code is the same)")
        new = np.array([series])
        new["label"] = label
        new["name"] = JOINER.join(new_parts.get(part, part) for part in series["name"].split(JOINER))
        if timing.overtaken or series_id in named_by_hand:
            new["name"] = JOINER.join(new_parts.values())
            aliases.record(catalog, np.array([row]), new, None, timing.ingest_id)
            continue
        if new["name"][0] in taken:
            new["name"] = series["name"]
        taken.add(new["name"][0])
        renamed[series["key"], series["context"]] = (row, new)

    if renamed:
        renamed_rows, descriptions = zip(*renamed.values(), strict=True)
        aliases.redescribe(
            catalog, np.array(renamed_rows), np.concatenate(descriptions), timing.vintage, timing.ingest_id
        )
    if changes:
        notes.append(f"{SAME_SERIES}: {some_of(changes)}")


def _new_parts(old_label: str, new_label: str, key: str) -> dict[str, str]:
    """Map each part of a label that has changed to what it now is. A part that is only the code again is no name."""
    # The reader adds the key to a label that two series share, which is no new name.
    old_parts = old_label.removesuffix(f" ({key})").split(JOINER)
    new_parts = new_label.removesuffix(f" ({key})").split(JOINER)
    if len(old_parts) != len(new_parts):
        return {}
    codes = key.split(JOINER)
    changed = {old: new for old, new in zip(old_parts, new_parts, strict=True) if old != new}
    return {old: new for old, new in changed.items() if new not in codes and without_version(new) not in codes}
