"""The settings for which the chances of warnings were fitted. Plain Python, so that `status` starts fast."""

from typing import NamedTuple

FITTED_GATES = (0.35, 0.5, 0.7, 0.8)
FITTED_PACES = (0.05, 0.1, 0.2)


class Scope(NamedTuple):
    """The settings that one model of the chances has seen."""

    fixed: frozenset[str]  # these stood at their defaults
    varied: str  # this one took several values
    values: tuple[float, ...]


WINDOW_SCOPE = Scope(
    fixed=frozenset(
        {
            "min_root",
            "min_ncp",
            "min_growth",
            "require_growth",
            "allow_negative",
            "open_run",
            "warn_run",
            "close_run",
            "min_width",
            "max_width",
            "adaptive_width",
            "adaptive_odds",
        }
    ),
    varied="gate",
    values=FITTED_GATES,
)
BOOM_SCOPE = Scope(fixed=frozenset({"jump_share", "slow_share", "close_run"}), varied="pace", values=FITTED_PACES)
