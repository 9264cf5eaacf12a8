"""The grid that the keywords of `simulate` ask for, checked."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

from monitor.analysis.trials.simulation import grids, paper_tables
from monitor.analysis.trials.simulation.grids import Grid
from monitor.analysis.trials.simulation.regimes import LENGTH, OF_THE_PAPER, Made, Maker, Regime, Size
from monitor.desk.inputs.options import Options
from monitor.errors import PathsurgeError
from monitor.method.fitted.simulated_series import BURN_IN, SIGMA, STRONG_ROOT
from monitor.method.settings import with_rule_as_windows

# The least and the greatest of each. Beyond them a simulation shows nothing, or takes too much time and memory.
RANGES = {
    "length": (8, 2000),
    "burn_in": (0, 2000),
    "rho": (0.01, 10),
    "rho_b": (0.01, 10),
    "correlation": (-1, 1),
    "noise": (0, 1e6),
}
_WHOLE = ("length", "burn_in")
_MOST_VALUES = 30_000_000
_OF_A_PROCESS = ("rho", "rho_b", "correlation", "noise", "burn_in")


def grid_of(
    replications: int, make: Maker | Mapping[str, Maker] | None, drawing: Mapping[str, Any], judging: Mapping[str, Any]
) -> Grid:
    """Build the grid for some keywords on how series are drawn, and some on how they are judged."""
    given = {name: numbers(name, value) for name, value in drawing.items()}
    if len(given["burn_in"]) > 1:
        raise PathsurgeError("--burn-in takes only one value")
    burn_in = int(given["burn_in"][0]) if given["burn_in"] else BURN_IN
    lengths = given["length"] or [LENGTH]
    sizes = [
        Size(replications, int(length), noise, burn_in) for length in lengths for noise in given["noise"] or [SIGMA]
    ]
    if replications * (max(lengths) + burn_in) > _MOST_VALUES:
        raise PathsurgeError("so many series of that length would not fit in memory; give fewer --replications")

    changes = with_rule_as_windows(judging)
    rules, gates = (_several(changes.pop(name, None)) or [None] for name in ("windows", "gate"))
    base = paper_tables.SETTINGS.changed(Options.of(changes).settings)
    settings = [base.changed({"windows": rule, "gate": gate}) for rule, gate in product(rules, gates)]
    return Grid(_regimes(make, given), sizes, list(dict.fromkeys(settings)))


def _regimes(make: Maker | Mapping[str, Maker] | None, given: Mapping[str, list[float]]) -> Mapping[str, Regime]:
    """Choose the user's functions, the roots that are given, or else the paper's regimes."""
    if make is not None:
        makers = make if isinstance(make, Mapping) else {getattr(make, "__name__", "own").strip("<>"): make}
        if not makers or not all(map(callable, makers.values())):
            raise PathsurgeError("`make` must be a function of a random generator and a length, or a dict of such")
        if clashing := [name for name in _OF_A_PROCESS if given[name]]:
            raise PathsurgeError(f"`make` draws the series itself; leave out `{clashing[0]}`")
        if taken := [name for name in makers if name in OF_THE_PAPER]:
            raise PathsurgeError(f"'{taken[0]}' is one of the paper's regimes; give yours another name")
        return {str(name): Made(maker) for name, maker in makers.items()}
    if given["rho_b"] and not given["correlation"]:
        raise PathsurgeError("--rho-b is the root of a pair's second series; give the pair's --correlation too")
    if given["rho"] or given["correlation"]:
        return grids.processes(given["rho"] or [STRONG_ROOT], given["rho_b"], given["correlation"])
    return OF_THE_PAPER


def _several(given: Any) -> list[Any]:
    """Turn nothing, one value or many into a list. In a text, commas part the values."""
    if given is None:
        return []
    if isinstance(given, str):
        # With decimal commas, 1,02 would pass for the two values 1 and 2.
        if re.search(r"(?<![.\d])\d,\d+(?![.\d])", given):
            raise PathsurgeError(f"'{given}' is not clear; write decimals with a point, as in 1.02,1.05 or 1.0,2.0")
        return [part.strip() for part in given.split(",")]
    return [part for each in given for part in _several(each)] if isinstance(given, Iterable) else [given]


def numbers(name: str, given: Any) -> list[float]:
    """Return the distinct numbers that are given for a keyword, or raise an error for one that is out of its range."""
    low, high = RANGES[name]
    found = []
    for each in _several(given):
        try:
            number = float(each)
        except (TypeError, ValueError):
            number = math.nan
        if not low <= number <= high or (name in _WHOLE and number % 1):
            kind = "a whole number" if name in _WHOLE else "a number"
            raise PathsurgeError(
                f"--{name.replace('_', '-')} must be {kind} from {low:,g} to {high:,.0f}, not '{each}'"
            )
        found.append(number)
    return list(dict.fromkeys(found))
