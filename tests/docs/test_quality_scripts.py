"""The scripts behind docs/quality.md reach into the package, so a small panel keeps them in step with it."""

import re

import numpy as np
import pandas as pd
import pytest

import monitor
from benchmarks import booms, quality, slumps, tricks
from benchmarks.reference import monthly_panels, travel_panels
from monitor.method.fitted.forecasts.forecast_cases import Cases
from monitor.series.panel import Panel
from tests.support.series import from_rates, write

PANEL = Panel.from_matrix(
    np.array([from_rates([0.0] * flat + [0.15] * 24 + [0.0] * (16 - flat)).to_numpy() for flat in range(6)])
)


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        (quality.rules_on_real_data, r"gsadf +\d +\d +6 +6"),
        (lambda panel: print(len(quality.scored(panel)), "warnings"), r"[1-9]\d* warnings"),
        (quality.projection_coverage, r"still confirmed +[1-9]"),
        (lambda panel: booms.every_rule("Booms", [panel]), r"sustained +1\.0+ +1\.0+ +1\.0+ "),
        (lambda panel: booms.warnings([panel]), r"recall +1\.0"),
    ],
    ids=["rules", "chances", "projections", "booms", "warnings"],
)
def test_each_prints_its_table(capsys, script, printed):
    script(PANEL)
    assert re.search(printed, capsys.readouterr().out)


def test_the_shipped_models_keep_their_figures_after_the_pandemic(reference):
    """These panels are in the fit, so this guards against a fault, and says nothing of new data."""
    nights = slumps.after_slumps(Cases.of(travel_panels(reference)["annual/eurostat_nights_country"]))["from 2022-24"]
    assert nights["loss"] < 0.6 and nights["90% held"] > 0.85 and 0.4 < nights["50% held"] < 0.62
    monthly = monthly_panels(reference)["monthly/eurostat_nights_country"]
    half = slumps.with_six_months(monthly, range(2023, 2026))
    assert half["loss"] < 0.55 and half["90% held"] > 0.8
    assert slumps.foreseen(slumps.half_years(monthly))["confirmations"] > 0


@pytest.mark.parametrize("trick", tricks.TRICKS, ids=lambda trick: trick.names[0])
def test_each_trick_for_speed_gives_what_its_plain_form_gives(trick):
    write("a.csv", *(from_rates([0.02 * flat] * 5 + [0.15] * 9, name=f"s{flat}") for flat in range(6)))
    databases = iter(["dense.db", "plain.db"])

    def work():
        stored = monitor.Monitor(next(databases))
        stored.ingest("a.csv", until=2010)
        stored.ingest("a.csv")
        return pd.concat([stored.status(), stored.episodes(), monitor.analyze("a.csv"), monitor.forecast("a.csv")])

    pd.testing.assert_frame_equal(work(), tricks.without(trick, work))
