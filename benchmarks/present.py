"""The figures on the present in docs/quality.md: `python -m benchmarks.present REFERENCE_FOLDER`."""

import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.printing import calibration, show
from benchmarks.reference import house_prices, reference_panels
from monitor import Monitor, Settings
from monitor.analysis.study import Study
from monitor.describing import guessing
from monitor.describing.evidence import Evidence
from monitor.desk.inputs.studies import studies
from monitor.method.fitted.forecasts import forecast
from monitor.method.fitted.forecasts.forecast import History
from monitor.method.fitted.forecasts.forecast_cases import Cases
from monitor.results.board import Board

SUSTAINED = Settings(windows="sustained")
# A list with fewer confirmed series than this has no first five worth the name.
SHORTEST_LIST = 10
FIRST = 5
DEEP_FALL = 0.14
RELEASES = 46
# Each release moves the growth of each month by about so much, which makes half a point a year.
REVISION = 0.0015


def status_at(panel, year, months=12):
    return Study.of(panel.between(range(12 * year + months)), SUSTAINED).status()


def calls(panel, months):
    """A row for each confirmed series and year: what its first months said, and how the year turned out."""
    rows = []
    for year in range(panel.months().min() // 12 + 5, (panel.months().max() + 1) // 12):
        ended = {row["series"]: row for row in status_at(panel, year) if row["period"] == str(year)}
        for row in status_at(panel, year, months):
            if row["state"] == "confirmed" and row["year_to_date_months"] == months and row["series"] in ended:
                was_slow = ended[row["series"]]["momentum"] != "growing"
                rows.append((row["momentum_from"] == "months", row["momentum"] != "growing", was_slow))
    return pd.DataFrame(rows, columns=["by months", "called", "slow"]).astype(bool)


def stalls(folder):
    groups = {
        "house prices": [folder / "data/present/house_prices_us_metros.csv"],
        "travel": sorted((folder / "data/slump/monthly").glob("*.csv")),
    }
    table = {}
    for name, paths in groups.items():
        kind = "level" if name == "house prices" else "flow"
        panels = [studies(path, {"series_kind": kind})[0].published for path in paths]
        for months in (1, 3, 5, 6):
            found = pd.concat([calls(panel, months) for panel in panels])
            table[name, months] = {
                "cases": len(found),
                "months counted": found["by months"].mean(),
                "stalls that came true": found["slow"][found["called"]].mean(),
                "slow years called": found["called"][found["slow"]].mean(),
                "right": (found["called"] == found["slow"]).mean(),
            }
    show("Stalls of confirmed series, by the months that were in", pd.DataFrame(table).T)


def lists(name, panel):
    """A row for each confirmed series of each year's list: its place, its chance, and what came."""
    panel = guessing.described(panel, Evidence.of_labels(panel.series, [], name))
    values = dict(zip(zip(panel.names[panel.rows], panel.periods.tolist(), strict=True), panel.values, strict=True))
    rows = []
    for year in range(max(panel.periods.min() + 5, 1960), panel.periods.max() - 2):
        board = Board(row for row in status_at(panel, year) if row["period"] == str(year))
        for place, row in enumerate(row for row in board.rows if row["state"] == "confirmed"):
            three, five = (values.get((row["series"], year + ahead), np.nan) / row["value"] for ahead in (3, 5))
            rows.append((name, year, place, row["chance_half_again"], three, five))
    return pd.DataFrame(rows, columns=["panel", "year", "place", "chance", "in three", "in five"])


def order_and_chances(folder):
    found = pd.concat(lists(name, panel) for name, panel in reference_panels(folder).items())
    found["growth"] = found["in three"].clip(lower=0) ** (1 / 3) - 1
    long_lists = found[found.groupby(["panel", "year"])["place"].transform("size") >= SHORTEST_LIST]
    first = long_lists[long_lists["place"] < FIRST]
    by_panel = first.groupby("panel")["growth"].median() / long_lists.groupby("panel")["growth"].median()
    figures = {"first five": first["growth"].median(), "all": long_lists["growth"].median()}
    show("Growth a year over the next three", [figures | {"ratio in the median panel": by_panel.median()}])

    known = found.dropna(subset=["chance", "in five"])
    is_technology = known["panel"].str.contains("mobile|secure_servers|solar")
    for title, cases in (("all panels", known), ("without the new technologies", known[~is_technology])):
        chances = cases["chance"].to_numpy(float)
        show(f"Confirmed series, half as high again: {title}", calibration(chances, cases["in five"].to_numpy() >= 1.5))


def busts(folder):
    cases = Cases.join([Cases.of(panel) for panel in house_prices(folder).values()])
    cases = cases.take(np.isin(cases.year, (2008, 2009)) & (cases.values[-1] < (1 - DEEP_FALL) * cases.values[-2]))
    median = forecast.growth(History.of(cases.values, are_assets=True), [3])[2, 0]
    figures = {"falls": len(cases), "forecast to rise": (median > 0).mean(), "rose": (cases.growth[2] > 0).mean()}
    show("House prices, three years after a deep fall in 2008 or 2009", [figures])


def flapping(folder):
    """Replay monthly releases of house prices, each of which revises all the earlier months at random."""
    prices = pd.read_csv(folder / "data/present/house_prices_us_metros.csv", index_col=0).dropna(axis=1)
    prices.index = pd.PeriodIndex(prices.index, freq="M")
    random = np.random.default_rng(0)
    with TemporaryDirectory() as scratch, chdir(scratch):
        Path("pathsurge.toml").write_text(
            'stale_after_years = 99\n[channels.log]\nkind = "file"\npath = "alerts.jsonl"'
        )
        with Monitor(config="pathsurge.toml") as stored:
            for end in prices.index[-RELEASES:]:
                drift = random.normal(0, REVISION, prices.loc[:end].shape).cumsum(axis=0)
                stored.ingest(prices.loc[:end] * np.exp(drift - drift[-60]), rule="sustained", series_kind="level")
            confirmations = stored.events(kind="confirmed").query("cause != 'backfill' or period >= 2019")
        alerts = pd.json_normalize(pd.read_json("alerts.jsonl", lines=True)["data"].tolist())
    announced = alerts[alerts["kind"] == "confirmed"]["thread"].value_counts()
    figures = {
        "series confirmed more than once": (confirmations["series"].value_counts() > 1).sum(),
        "booms announced": len(announced),
        "announced twice": (announced > 1).sum(),
    }
    show("Simulated revisions", [figures])


if __name__ == "__main__":
    for part in (stalls, order_and_chances, busts, flapping):
        part(Path(sys.argv[1]))
