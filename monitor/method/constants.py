"""The method's constants, with their defaults. `Settings` checks them, and explains each."""

from dataclasses import dataclass

from monitor.series.measure import BY_KIND

# The least `lgs` that each named gate asks for.
GATES = {"strict": 0.70, "empirical": 0.35}


@dataclass(frozen=True)
class Constants:
    """The fields of `Settings`, which are all that a rule needs to describe itself."""

    gate: float = GATES["strict"]
    min_root: float = 1.032
    min_ncp: float = 0.60
    min_growth: float = 0.10
    require_growth: bool = True
    allow_negative: bool = False
    max_episodes: int = 0

    windows: str = "paper"
    open_run: int = 4
    warn_run: int = 2
    close_run: int = 2
    min_width: int = 5
    max_width: int = 17
    gap: int = 4
    tolerance: float = 1e-12
    adaptive_width: int = 7
    adaptive_odds: float = 15.0

    frequency: str = "annual"
    annual: str = BY_KIND

    baseline: int = 5
    gr_cap: float = 10.0
    winsor: float = 0.01
    weights: tuple[float, ...] = (1.0, 1.5, 3.0, 1.5)
    class_bounds: tuple[float, ...] = (0.36, 0.57, 0.75)
    type_ii: float = GATES["strict"]
    type_iii: float = GATES["empirical"]
    calibration_length: int = 64
    thresholds: tuple[float, ...] = ()

    pace: float = 0.10
    jump_share: float = 0.45
    slow_share: float = 1 / 3
    peak_years: int = 0

    ceiling: float = 0.0
    year_start: int = 1
