"""The real panels that the models are fitted and scored on."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from monitor.series.panel import Panel, named


def reference_panel(path: Path) -> Panel:
    """From a CSV that is tidy, or has a row for each series and the years across."""
    frame = pd.read_csv(path, keep_default_na=False, na_values=[""])
    if "period" not in frame:
        frame = frame.melt("series", var_name="period").astype({"period": int})
    rows, names = pd.factorize(frame["series"])
    return Panel.from_cells(named(names.tolist()), rows, frame["period"].to_numpy(), frame["value"].to_numpy(float))


def reference_panels(folder: Path, groups: Sequence[str] = ("panels", "growth")) -> dict[str, Panel]:
    paths = (path for group in groups for path in sorted((folder / "data" / group).glob("*.csv")))
    return {f"{path.parent.name}/{path.stem}": reference_panel(path) for path in paths}
