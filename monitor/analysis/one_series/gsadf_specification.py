"""The options of the GSADF test, and the lag, window and null that they give a series."""

from dataclasses import dataclass

from monitor.analysis.one_series import unit_root
from monitor.errors import PathsurgeError
from monitor.series.arrays import Array

# A shorter series is not tested.
FEWEST_OBSERVATIONS = 10
# Fewer replications than this have no top percent, from which the 99% critical value comes.
FEWEST_REPLICATIONS = 100
# Beyond a row for each lag, a regression needs two for the constant and the level, and one to leave an error.
ROWS_BEYOND_LAG = 3
# How many lengths, from a series' own upward, may share its simulation of the null.
_LENGTHS_SHARING_A_NULL = 100


@dataclass(frozen=True)
class Test:
    """The specification of the test."""

    lag: int | str = 0  # or the criterion that chooses it, "aic" or "bic"
    window: int | None = None  # the minimum window, in regression rows; by default it follows from the length
    replications: int = 2000
    seed: int = 0
    max_lag: int = 4  # the most that a criterion may choose
    log: bool = False  # whether to test the logarithms
    critical: str = "simulated"  # or "wild", for critical values from the wild bootstrap

    def __post_init__(self) -> None:
        lag_is_valid = self._fixed_lag is not None or self.lag in ("aic", "bic")
        if not lag_is_valid or self.critical not in ("simulated", "wild"):
            raise PathsurgeError("the lag must be 0 or more, aic or bic, and critical values simulated or wild")
        smallest_window = (self._fixed_lag or 0) + ROWS_BEYOND_LAG
        window_too_small = self.window is not None and self.window < smallest_window
        if self.replications < FEWEST_REPLICATIONS or self.max_lag < 0 or window_too_small:
            raise PathsurgeError("the window must be at least the lag plus 3, and replications at least 100")

    @property
    def _fixed_lag(self) -> int | None:
        return int(self.lag) if str(self.lag).isdecimal() else None

    def lag_for(self, levels: Array) -> int:
        """Return the fixed lag, or else the one that the criterion chooses for this series."""
        if self._fixed_lag is not None:
            return self._fixed_lag
        if len(levels) < FEWEST_OBSERVATIONS:
            return 0
        rows = self.window or len(levels)
        return unit_root.chosen_lag(levels, str(self.lag), min(self.max_lag, rows - ROWS_BEYOND_LAG))

    def window_for(self, length: int, lag: int) -> int:
        """Return the minimum window for a series of this length."""
        if self.window:
            return self.window
        return max(unit_root.default_window(max(length, 1)), lag + ROWS_BEYOND_LAG)

    def null_sequences(self, levels: Array, lag: int) -> Array:
        """Simulate the ADF sequences that this series would have under the null of a random walk."""
        length = len(levels)
        window = self.window_for(length, lag)
        if self.critical == "wild":
            return unit_root.wild_sequences(levels, window, lag, self.replications, self.seed)

        # One simulation serves all lengths with this default window, whichever of them the panel has.
        longest = length
        if not self.window:
            lengths = range(length, length + _LENGTHS_SHARING_A_NULL)
            longest = max(other for other in lengths if self.window_for(other, lag) == window)
        return unit_root.null_sequences(longest, window, lag, self.replications, self.seed)[:, :length]
