"""The numerical modules that the rules use.

`status` asks a rule for its words, and must start without numpy. So a rule's file takes these modules from here, where
each is imported only when it is first used.
"""

from typing import TYPE_CHECKING

from monitor.deferred import Deferred

__all__ = [
    "arrays",
    "boom_chance",
    "booms",
    "gate",
    "geometric_spans",
    "hidden_rises",
    "np",
    "peaks",
    "statistics",
    "warning_chance",
]

if TYPE_CHECKING:
    import numpy as np

    from monitor.method import booms, gate, geometric_spans, hidden_rises, peaks, statistics
    from monitor.method.fitted.chances import boom_chance, warning_chance
    from monitor.series import arrays
else:
    np = Deferred("numpy")
    arrays = Deferred("monitor.series.arrays")
    booms = Deferred("monitor.method.booms")
    gate = Deferred("monitor.method.gate")
    geometric_spans = Deferred("monitor.method.geometric_spans")
    hidden_rises = Deferred("monitor.method.hidden_rises")
    peaks = Deferred("monitor.method.peaks")
    statistics = Deferred("monitor.method.statistics")
    boom_chance = Deferred("monitor.method.fitted.chances.boom_chance")
    warning_chance = Deferred("monitor.method.fitted.chances.warning_chance")
