"""The real panels that the models are fitted and scored on."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from monitor.desk.inputs.studies import studies
from monitor.series.panel import Panel, named


def reference_panel(path: Path) -> Panel:
    """Read a CSV that is tidy, or has a row for each series and the years across."""
    frame = pd.read_csv(path, keep_default_na=False, na_values=[""])
    if "period" not in frame:
        frame = frame.melt("series", var_name="period").astype({"period": int})
    rows, names = pd.factorize(frame["series"])
    return Panel.from_cells(named(names.tolist()), rows, frame["period"].to_numpy(), frame["value"].to_numpy(float))


def travel_panels(folder: Path) -> dict[str, Panel]:
    """The annual panels that run through the pandemic."""
    return reference_panels(folder, ["slump/annual"])


def panel_in_parts(frame: pd.DataFrame) -> Panel:
    """Read a table of months or quarters."""
    return studies(frame, {"frequency": "native"})[0].panel


def monthly_panels(folder: Path) -> dict[str, Panel]:
    """The travel panels that also come in months."""
    paths = sorted((folder / "data/slump/monthly").glob("*.csv"))
    return {f"monthly/{path.stem}": panel_in_parts(pd.read_csv(path, keep_default_na=False)) for path in paths}


def quarterly_house_prices(folder: Path) -> Panel:
    """The International Housing Observatory's real house prices, which are smooth and have no season."""
    return panel_in_parts(pd.read_csv(folder / "data/gsadf/iho_2021q1_rhpi.csv"))


def house_prices(folder: Path) -> dict[str, Panel]:
    """The panels of house prices, in years."""
    panels = {name: panel for name, panel in reference_panels(folder, ["panels"]).items() if "house_prices" in name}
    return panels | {"present/metros": studies(folder / "data/present/house_prices_us_metros.csv", {})[0].panel}


def reference_panels(folder: Path, groups: Sequence[str] = ("panels", "growth")) -> dict[str, Panel]:
    paths = (path for group in groups for path in sorted((folder / "data" / group).glob("*.csv")))
    return {f"{path.parent.name}/{path.stem}": reference_panel(path) for path in paths}
