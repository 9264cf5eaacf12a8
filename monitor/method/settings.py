"""Every constant of the method, as a setting."""

import math
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from monitor.errors import PathsurgeError, did_you_mean
from monitor.method.rules import RULES
from monitor.method.rules.rule import Rule

GATES = {"strict": 0.70, "empirical": 0.35}
PRESETS: dict[str, dict[str, Any]] = {
    "default": {"max_episodes": 0, "require_growth": True, "allow_negative": False},
    "paper": {"max_episodes": 2, "require_growth": False, "allow_negative": True},
}
# A peak older than this is long lost. A series still below it has found a new level, and is no longer in a slump.
LONG_LOST_YEARS = 10
# The statistics that the score counts, by layer. The three that the gate tests are left out.
SCORED_LAYERS = (("alpha2", "cp", "mg"), ("beta1", "gp", "gr"), ("nct",), ("ll", "lgt"))
SCORED = tuple(name for layer in SCORED_LAYERS for name in layer)

_CHOICES: dict[str, Collection[Any]] = {
    "windows": RULES,
    "frequency": ("annual", "native"),
    "annual": ("mean", "sum", "last"),
    "calibration_length": (64, 80),
}
_RANGES = {
    **dict.fromkeys(["gate", "min_ncp", "type_ii", "type_iii", "tolerance", "jump_share", "slow_share"], (0, 1)),
    "pace": (0.001, 1),
    **dict.fromkeys(["open_run", "warn_run", "close_run", "baseline"], (1, 50)),
    "winsor": (0, 0.49),
    "min_root": (1, 10),
    "adaptive_odds": (1, 10**6),
    "max_width": (4, 500),
    "adaptive_width": (6, 500),
    "peak_years": (0, 500),
    "ceiling": (0, math.inf),
}
_LENGTHS = {"weights": (4,), "class_bounds": (3,), "thresholds": (0, len(SCORED))}


@dataclass(frozen=True)
class Settings:
    """The method's constants. `Settings.of(gate="empirical")` also takes presets and gate names."""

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
    annual: str = "mean"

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
    peak_years: int = 0  # for how long an old peak counts; 0 is for ever

    ceiling: float = 0.0  # that no forecast passes; 0 is none

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, _checked(field.name, getattr(self, field.name), field.default))
        if self.open_run < 2 or self.max_width < self.observations_needed:
            raise PathsurgeError("open_run must be at least 2, and max_width must hold a window that has opened")
        if min(self.weights) < 0 or not sum(self.weights) or sorted(self.class_bounds) != list(self.class_bounds):
            raise PathsurgeError("weights must be positive, and class_bounds in rising order")

    @classmethod
    def of(cls, *, preset: str | None = None, gate: float | str | None = None, **changes: Any) -> "Settings":
        """The defaults, with a preset and any of the fields changed.

        >>> Settings.of(preset="paper", gate="empirical").gate
        0.35
        """
        return cls().changed({"preset": preset, "gate": gate, **changes})

    def changed(self, changes: Mapping[str, Any]) -> "Settings":
        """These settings with a `preset`, then the other changes, applied. `None` changes nothing."""
        changes = {name: value for name, value in changes.items() if value is not None}
        preset = changes.pop("preset", None)
        if preset is not None and preset not in PRESETS:
            raise PathsurgeError(f"there is no preset '{preset}'; {did_you_mean(str(preset), PRESETS)}")
        for name in changes.keys() - set(NAMES):
            raise PathsurgeError(f"there is no setting '{name}'; {did_you_mean(name, NAMES)}")
        return replace(self, **{**PRESETS.get(preset, {}), **changes})

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    def differences(self, other: "Settings") -> list[str]:
        return [name for name in NAMES if getattr(self, name) != getattr(other, name)]

    @property
    def rule(self) -> Rule:
        """The window rule that `windows` names."""
        return RULES[self.windows]

    @property
    def memory(self) -> int:
        """How many levels the detector keeps: the widest window, and what is compared with it."""
        return self.max_width + self.baseline + self.peak_years + self.rule.extra_memory(self)

    @property
    def sustained(self) -> bool:
        """Whether `confirmed` means a boom. Under the other rules it means that the paper's gate is passed."""
        return self.rule.confirms_booms

    @property
    def observations_needed(self) -> int:
        """How many observations in a row a series needs before it can be confirmed."""
        return self.rule.observations_needed(self)

    def step_root(self, frequency: Any) -> Any:
        """The minimum root for one step, at one frequency or an array of them."""
        return self.min_root ** (1 / frequency)

    def min_nc(self, frequency: Any) -> Any:
        return (self.step_root(frequency) - 1) ** 2


NAMES = tuple(field.name for field in fields(Settings))


def _checked(name: str, value: Any, default: Any) -> Any:
    try:
        if name == "pace" and str(value).endswith("%"):
            value = float(value[:-1]) / 100
        value = _converted(GATES.get(value, value) if name == "gate" else value, default)
    except (ValueError, TypeError, KeyError, OverflowError):
        kinds = {bool: "true or false", int: "a whole number", tuple: "a list of numbers"}
        wanted = "strict, empirical or a number" if name == "gate" else kinds.get(type(default), "a number")
        raise PathsurgeError(f"{name} must be {wanted}, not '{value}'") from None
    if name in _CHOICES and value not in _CHOICES[name]:
        raise PathsurgeError(f"{name} must be {' or '.join(map(str, _CHOICES[name]))}, not '{value}'")
    if name in _LENGTHS and len(value) not in _LENGTHS[name]:
        raise PathsurgeError(f"{name} needs {_LENGTHS[name][-1]} numbers, not {len(value)}")
    low, high = _RANGES.get(name, (0, 10**6))
    if isinstance(value, int | float) and not low <= value <= high:
        percent = "; write 5% a year as 0.05 or 5%" * (name == "pace")
        raise PathsurgeError(f"{name} must be between {low} and {high}, not {value}{percent}")
    return value


def _converted(value: Any, default: Any) -> Any:
    if isinstance(default, bool):
        return {"true": True, "false": False}[str(value).lower()]
    if isinstance(default, tuple):
        return tuple(_converted(item, 0.0) for item in (value.split(",") if isinstance(value, str) else value))
    if isinstance(default, str):
        return str(value)
    number = float(value)
    if not math.isfinite(number) or (isinstance(default, int) and not number.is_integer()):
        raise ValueError(value)
    return type(default)(number)
