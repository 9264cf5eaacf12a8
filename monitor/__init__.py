"""pathsurge: notice when an economic series takes off.

The names in `__all__` are the public interface. They load on first use, so that commands start fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from monitor.api.analyses import analyze, explain, explain_reading, forecast, gsadf, project, read, scorecard
    from monitor.api.articles import plot_power, write_table
    from monitor.api.comparisons import components, leadlag, pairs
    from monitor.api.live import Detector, Event, PanelDetector
    from monitor.api.pictures import plot, plot_gsadf, write_report
    from monitor.api.starting import demo, init
    from monitor.api.stored.monitor import Monitor
    from monitor.api.trials import backtest, calibrate, sensitivity, simulate
    from monitor.errors import PathsurgeError, PathsurgeWarning
    from monitor.method.settings import Settings
    from storage.errors import StorageError

    __version__: str

__all__ = [
    "Detector",
    "Event",
    "Monitor",
    "PanelDetector",
    "PathsurgeError",
    "PathsurgeWarning",
    "Settings",
    "StorageError",
    "analyze",
    "backtest",
    "calibrate",
    "components",
    "demo",
    "explain",
    "explain_reading",
    "forecast",
    "gsadf",
    "init",
    "leadlag",
    "pairs",
    "plot",
    "plot_gsadf",
    "plot_power",
    "project",
    "read",
    "scorecard",
    "sensitivity",
    "simulate",
    "write_report",
    "write_table",
]

_NAMES_BY_MODULE = {
    "monitor.api.analyses": (
        "analyze",
        "explain",
        "explain_reading",
        "forecast",
        "gsadf",
        "project",
        "read",
        "scorecard",
    ),
    "monitor.api.articles": ("plot_power", "write_table"),
    "monitor.api.comparisons": ("components", "leadlag", "pairs"),
    "monitor.api.live": ("Detector", "Event", "PanelDetector"),
    "monitor.api.pictures": ("plot", "plot_gsadf", "write_report"),
    "monitor.api.starting": ("demo", "init"),
    "monitor.api.stored.monitor": ("Monitor",),
    "monitor.api.trials": ("backtest", "calibrate", "sensitivity", "simulate"),
    "monitor.errors": ("PathsurgeError", "PathsurgeWarning"),
    "monitor.method.settings": ("Settings",),
    "storage.errors": ("StorageError",),
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import the module that defines a public name, and return what the name stands for."""
        if name == "__version__":
            return import_module("importlib.metadata").version("pathsurge")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'monitor' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
