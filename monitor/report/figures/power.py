"""The power curves of a simulation."""

from itertools import cycle

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from monitor.errors import PathsurgeError
from monitor.method.constants import GATES
from monitor.report.figures import canvas
from monitor.report.figures.style import BOOM, CONFIRMED, INK, SLUMP, WARNING
from monitor.text import printable

# Each condition by its column, with the words for its axis and those for a curve.
_CONDITIONS = {
    "rho": ("Root ρ", "ρ = {:g}"),
    "rho_b": ("Root of the second series", "second ρ = {:g}"),
    "correlation": ("Correlation of the shocks", "r = {:g}"),
    "length": ("Length T", "T = {:g}"),
    "noise": ("Standard deviation of the shocks", "σ = {:g}"),
    "gate": ("Gate", "gate {:g}"),
}
_POWER = {"detected": "Series detected (%)", "classified": "Pairs co-explosive (%)"}
# Their numbers have no common factor, so that curves differ in grey too for as long as possible.
_MARKERS = "os^Dv"
_LINES = ("-", "--", ":", "-.")
_COLOURS = (INK, CONFIRMED, WARNING, BOOM, SLUMP)


def curves(grid: pd.DataFrame, width: float | str | None, ax: Axes | None) -> Figure:
    """Draw the power against the condition that has the most values, with a curve for each setting of the others."""
    power = grid[grid["statistic"].isin(list(_POWER))] if "statistic" in grid else grid
    counts = {name: power[name].nunique() for name in _numbers(power)}
    if max(counts.values(), default=0) < 2:
        raise PathsurgeError("a power curve needs several values of one number, as in --rho 1.01,1.02,1.04")
    along = max(counts, key=counts.__getitem__)
    labels = _labels(power, along)
    page = canvas.on(ax, width, shape=0.5)
    legend: dict[str, Artist] = {}
    looks = zip(cycle(_MARKERS), cycle(_LINES), cycle(_COLOURS))
    for (label, points), (marker, line, colour) in zip(power.groupby(labels, sort=False), looks, strict=False):
        ordered = points.sort_values(along)
        bars = page.ax.errorbar(
            ordered[along],
            ordered["value"],
            2 * ordered["standard_error"],
            marker=marker,
            linestyle=line,
            color=colour,
            markersize=3.5,
            linewidth=1.1,
            elinewidth=0.6,
            capsize=1.5,
        )
        legend[printable(str(label), 60)] = bars.lines[0]
    page.ax.set_ylim(-3, 103)
    page.ax.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
    page.ax.set_xlabel(_CONDITIONS[along][0], fontsize=page.sizes.text)
    measured = power["statistic"].unique()
    page.ax.set_ylabel(_POWER[measured[0]] if len(measured) == 1 else "Power (%)", fontsize=page.sizes.text)
    page.tidy(page.ax)
    page.legend(legend if len(legend) > 1 else {})
    return page.figure


def _numbers(power: pd.DataFrame) -> list[str]:
    """Name the conditions that the user has chosen. A regime that has a name is not known by its roots."""
    if "rho" not in power:
        return []
    has_own_roots = power["regime"].str.startswith("rho=").all()
    return [name for name in _CONDITIONS if has_own_roots or name not in ("rho", "rho_b", "correlation")]


def _labels(power: pd.DataFrame, along: str) -> "pd.Series[str]":
    """Name each row's curve by what sets it apart."""
    numbers = {name: _CONDITIONS[name][1] for name in _numbers(power)}
    forms = ({} if "rho" in numbers else {"regime": "{}"}) | {"rule": "{} rule"} | numbers
    varying = [name for name in forms if name != along and power[name].nunique() > 1]
    named_gates = {forms["gate"].format(gate): f"{name} gate" for name, gate in GATES.items()}
    parts = [[forms[name].format(row[name]) for name in varying] for row in power.to_dict("records")]
    labels = [", ".join(named_gates.get(part, part) for part in each) for each in parts]
    return pd.Series(labels, power.index)
