"""The figures on slipped decimal points in docs/quality.md: `python -m benchmarks.slips REFERENCE_FOLDER`.

Real panels are ingested a year at a time. Before each year goes in as it is, it is tried with tenfold slips in it.
"""

import math
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import monitor
from benchmarks.printing import show

# So many years are stored before the first is tried, and this share of the series get a slip in each trial.
FIRST_YEARS = 5
SLIPPED_SHARE = 0.1
# A year is in a slump if it, or the year before it, is under this share of the highest of the five before that.
SLUMP = 0.7


def years_of(panel):
    return panel["period"].astype(str).str[:4].astype(int)


def outside_slumps(panel):
    """Mark the positive values whose year is in no slump, in series that had some years before it."""
    years = panel.groupby(["series", years_of(panel)])["value"].mean().unstack("series")
    highest = years.shift().rolling(FIRST_YEARS, min_periods=3).max()
    is_usual = ((years >= SLUMP * highest) & (years.shift() >= SLUMP * highest)).unstack()
    return is_usual.loc[list(zip(panel["series"], years_of(panel), strict=True))].to_numpy() & (panel["value"] > 0)


def held_series(watch, release, dry_run=False):
    """Ingest a release, and return the names of the series that are held."""
    try:
        return list(watch.ingest(release, dry_run=dry_run).held)
    except monitor.PathsurgeError as error:
        if not str(error).startswith("held back"):
            raise
        return list(release["series"])


def held_slips(watch, release, candidates, factor, random):
    """Multiply one value in each of some series by a factor, and count the slips and those that would be held."""
    one_each = candidates.sample(frac=1, random_state=random).drop_duplicates("series")
    slips = one_each.head(int(np.ceil(len(one_each) * SLIPPED_SHARE)))
    if slips.empty:
        return 0, 0
    release = release.copy()
    release.loc[slips.index, "value"] *= factor
    held = held_series(watch, release, dry_run=True)
    return len(slips), int(slips["series"].isin(held).sum())


def trial(panel, database, seed=0, slips_from=0):
    """Count the slips that are held, in the releases from some year on, and the series that are held as they are."""
    random = np.random.default_rng(seed)
    years = years_of(panel)
    is_usual = outside_slumps(panel)
    watch = monitor.Monitor(database)
    watch.ingest(panel[years < years.min() + FIRST_YEARS])
    counts = Counter()
    wrongly_held = set()
    for year in range(years.min() + FIRST_YEARS, years.max() + 1):
        kinds = {"new": (years == year, years == year), "revised": (years <= year, years < year)}
        for kind, (released, may_slip) in kinds.items() if year >= slips_from else ():
            for factor in (10, 0.1):
                slips, held = held_slips(watch, panel[released], panel[may_slip & is_usual], factor, random)
                counts.update({f"{kind} slips": slips, f"{kind} held": held})
        held_series(watch, panel[years == year])
        if len(waiting := watch.held()):
            wrongly_held.update(waiting["series"])
            watch.accept()
    return {**counts, "series": panel["series"].nunique(), "held as they are": len(wrongly_held)}


def main():
    data = Path(sys.argv[1]) / "data"
    results = {}
    for path in [*sorted(data.glob("slump/*/*.csv")), *sorted(data.glob("panels/*.csv"))]:
        with tempfile.TemporaryDirectory() as folder:
            panel = monitor.read(path, frequency="native")
            name = f"{path.parent.name}/{path.stem}"
            results[name] = trial(panel, Path(folder) / "watch.db", slips_from=0 if "slump" in path.parts else math.inf)
    columns = ("new slips", "new held", "revised slips", "revised held", "series", "held as they are")
    show("Tenfold slips", {column: {name: each.get(column, 0) for name, each in results.items()} for column in columns})


if __name__ == "__main__":
    main()
