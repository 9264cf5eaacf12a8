"""The scripts behind docs/quality.md reach into the package, so a small panel keeps them in step with it."""

import re

import numpy as np
import pytest

from benchmarks import booms, quality
from monitor.series.panel import Panel
from tests.support.series import from_rates

PANEL = Panel.from_matrix(
    np.array([from_rates([0.0] * flat + [0.15] * 24 + [0.0] * (16 - flat)).to_numpy() for flat in range(6)])
)


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        (quality.rules_on_real_data, r"gsadf +\d +\d +6 +6"),
        (quality.projection_coverage, r"still confirmed +[1-9]"),
        (lambda panel: booms.every_rule("Booms", [panel]), r"sustained +1\.0+ +1\.0+ +1\.0+ "),
        (lambda panel: booms.warnings([panel]), r"recall +1\.0"),
    ],
    ids=["rules", "projections", "booms", "warnings"],
)
def test_each_prints_its_table(capsys, script, printed):
    script(PANEL)
    assert re.search(printed, capsys.readouterr().out)
