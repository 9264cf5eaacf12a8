"""pathsurge: notice when an economic series takes off.

The names in `__all__` are the public interface. They load on first use, so that commands start fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from monitor.api.analyses import analyze, explain, forecast, gsadf, project, read
    from monitor.api.comparisons import components, leadlag, pairs
    from monitor.api.live import Detector, Event, PanelDetector
    from monitor.api.pictures import plot, plot_gsadf, write_report
    from monitor.api.stored import Monitor
    from monitor.api.trials import backtest, calibrate, sensitivity, simulate
    from monitor.errors import PathsurgeError
    from monitor.method.settings import Settings
    from storage.database import StorageError

    __version__: str

__all__ = [
    "Detector",
    "Event",
    "Monitor",
    "PanelDetector",
    "PathsurgeError",
    "Settings",
    "StorageError",
    "analyze",
    "backtest",
    "calibrate",
    "components",
    "explain",
    "forecast",
    "gsadf",
    "leadlag",
    "pairs",
    "plot",
    "plot_gsadf",
    "project",
    "read",
    "sensitivity",
    "simulate",
    "write_report",
]

_HOMES = {
    **dict.fromkeys(__all__, "monitor.api.analyses"),
    **dict.fromkeys(["components", "leadlag", "pairs"], "monitor.api.comparisons"),
    **dict.fromkeys(["backtest", "calibrate", "sensitivity", "simulate"], "monitor.api.trials"),
    **dict.fromkeys(["Detector", "Event", "PanelDetector"], "monitor.api.live"),
    **dict.fromkeys(["plot", "plot_gsadf", "write_report"], "monitor.api.pictures"),
    "Monitor": "monitor.api.stored",
    "PathsurgeError": "monitor.errors",
    "Settings": "monitor.method.settings",
    "StorageError": "storage.database",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("pathsurge")
        if name not in _HOMES:
            raise AttributeError(f"module 'monitor' has no attribute '{name}'")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
