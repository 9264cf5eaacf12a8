"""Every constant of the method, as a setting."""

import math
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from monitor.errors import PathsurgeError, did_you_mean
from monitor.method.constants import GATES, Constants
from monitor.method.rules import RULES, Rule
from monitor.series.calendar_names import month_named
from monitor.series.measure import BY_KIND, WAYS

PRESETS: dict[str, dict[str, Any]] = {
    "default": {"max_episodes": 0, "require_growth": True, "allow_negative": False},
    "paper": {"max_episodes": 2, "require_growth": False, "allow_negative": True},
}
# A peak older than this is long lost. A series still below it has found a new level, and is no longer in a slump.
LONG_LOST_YEARS = 10
# `recent_growth` is measured over so many years.
RECENT_YEARS = 3
# From so many months on, the year to date is always the newest evidence.
HALF_A_YEAR = 6
# The statistics that the score counts, by layer. The three that the gate tests are left out.
SCORED_LAYERS = (("alpha2", "cp", "mg"), ("beta1", "gp", "gr"), ("nct",), ("ll", "lgt"))
SCORED = tuple(name for layer in SCORED_LAYERS for name in layer)

# The settings that take only certain values.
_CHOICES: dict[str, Collection[Any]] = {
    "windows": RULES,
    "frequency": ("annual", "native"),
    "annual": (BY_KIND, *WAYS),
    "calibration_length": (64, 80),
}
# The least and the greatest value of each numeric setting.
_RANGES = {
    "gate": (0, 1),
    "min_root": (1, 10),
    "min_ncp": (0, 1),
    "open_run": (1, 50),
    "warn_run": (1, 50),
    "close_run": (1, 50),
    "max_width": (4, 500),
    "tolerance": (0, 1),
    "adaptive_width": (6, 500),
    "adaptive_odds": (1, 10**6),
    "baseline": (1, 50),
    "winsor": (0, 0.49),
    "type_ii": (0, 1),
    "type_iii": (0, 1),
    "pace": (0.001, 1),
    "jump_share": (0, 1),
    "slow_share": (0, 1),
    "peak_years": (0, 500),
    "ceiling": (0, math.inf),
    "year_start": (1, 12),
}
_RANGE_OF_THE_REST = (0, 10**6)
# How many numbers each list may have. An error names the last of these lengths.
_LENGTHS = {"weights": (4,), "class_bounds": (3,), "thresholds": (0, len(SCORED))}
# One acceleration alone is no run.
_SHORTEST_OPEN_RUN = 2


@dataclass(frozen=True)
class Settings(Constants):
    """A checked, unchangeable set of the method's constants, to pass as `settings=`.

    docs/method.md describes the method in full. `Settings.of` also takes a preset. A value
    may be given as text, such as "0.5", "true" or "1,1.5,3,1.5".

    Parameters
    ----------
    gate : float or {"strict", "empirical"}, default 0.70
        How steady growth must be to pass the gate: the least `lgs`, from 0 to 1.
        "strict" is 0.70, and "empirical" is 0.35.
    min_root : float, default 1.032
        The least growth factor a year that the curvature must imply. The gate asks for an
        `nc` of at least `(min_root - 1) ** 2`.
    min_ncp : float, default 0.60
        The least share of a window's periods that must accelerate, for it to pass the gate.
    min_growth : float, default 0.10
        The share by which the level must move within a window, for it to be an episode.
    require_growth : bool, default True
        Pass the gate only if the level rose. Otherwise steady decay can pass too.
    allow_negative : bool, default False
        Use negative values. Otherwise they break the series, as a missing value does.
    max_episodes : int, default 0
        The most episodes to keep for a series; 0 keeps all. A stored monitor always keeps all.
    windows : {"paper", "adaptive", "sustained"}, default "paper"
        The rule that finds the windows. "paper" opens one after a run of accelerations, and
        "adaptive" on the longest recent span that looks geometric. Under both, `confirmed`
        means that the gate is passed. Under "sustained" it means a boom: see `pace`.
    open_run : int, default 4
        How many accelerations in a row open a window under the paper's rule; at least 2.
    warn_run : int, default 2
        How many accelerations in a row begin a span, which can raise an early warning.
    close_run : int, default 2
        How many periods in a row close a window if they do not accelerate, are off its path
        (adaptive rule), or are slow (sustained rule).
    min_width : int, default 5
        The fewest steps that a window must cover to be an episode.
    max_width : int, default 17
        The number of observations at which a window closes. A boom has no greatest length,
        but is graded on this many of its latest observations.
    gap : int, default 4
        The fewest periods from an episode's end to the start of the next window, under the
        paper's rule.
    tolerance : float, default 1e-12
        A second difference within this share of the level is rounding, and no acceleration.
    adaptive_width : int, default 7
        The fewest observations on which the adaptive rule opens a window.
    adaptive_odds : float, default 15
        How many times as likely as additive growth geometric growth must be, for the
        adaptive rule to open a window.
    frequency : {"annual", "native"}, default "annual"
        "annual" reduces finer data to complete years. "native" judges each
        half-year, quarter or month, without adjusting for seasons.
    annual : {"auto", "mean", "sum", "last", "max"}, default "auto"
        How the values of finer data become the value of their year. With "auto", flows are
        added, peaks take their highest, running totals their last, and the rest their mean.
    baseline : int, default 5
        How many growth rates up to a window's start the statistic `gr` compares it with.
    gr_cap : float, default 10
        The greatest size of `gr`, in either direction.
    winsor : float, default 0.01
        The share of the curvatures that is clipped at either end, up to 0.49.
    weights : sequence of 4 floats, default (1, 1.5, 3, 1.5)
        The weights in the score of its four layers: level, rate, curvature and logs.
    class_bounds : sequence of 3 floats, default (0.36, 0.57, 0.75)
        The scores from which an episode's class is Mild, Moderate and Strong.
    type_ii : float, default 0.70
        The least `lgs` of an episode of type II, which is geometric.
    type_iii : float, default 0.35
        The least `lgs` of an episode of type III, which is in between. The rest are type I.
    calibration_length : {64, 80}, default 64
        Which shipped score thresholds to use, by the length of the series simulated for them.
    thresholds : sequence of 9 floats, optional
        Score thresholds in place of the shipped ones, for `alpha2`, `cp`, `mg`, `beta1`,
        `gp`, `gr`, `nct`, `ll` and `lgt`.
    pace : float or str, default 0.10
        The growth a year that makes a boom, such as 0.05 or "5%".
    jump_share : float, default 0.45
        The greatest share of the rise that begins a boom, in logs, that one year may give.
    slow_share : float, default 1/3
        A year of a boom is slow if it grows by less than this share of the `pace`.
    peak_years : int, default 0
        For how many years an old peak keeps a rise from being a boom; 0 is for ever.
    ceiling : float, default 0
        A level that no forecast passes, such as 100 for a share; 0 is none.
    year_start : int or str, default 1
        The month in which a year of finer data begins, such as 7 or "July". Such a year is
        named for the calendar year in which it begins.

    Raises
    ------
    PathsurgeError
        If a value has the wrong type, is out of its range, or contradicts another.

    Examples
    --------
    >>> import monitor
    >>> booms = monitor.Settings(windows="sustained", pace="5%")
    >>> booms.pace
    0.05
    """

    def __post_init__(self) -> None:
        for field in fields(self):
            value = _checked(field.name, getattr(self, field.name), field.default)
            object.__setattr__(self, field.name, value)  # the class is frozen

        if self.open_run < _SHORTEST_OPEN_RUN or self.max_width < self.observations_needed:
            raise PathsurgeError("open_run must be at least 2, and max_width must hold a window that has opened")
        weights_are_usable = min(self.weights) >= 0 and sum(self.weights) > 0
        bounds_rise = sorted(self.class_bounds) == list(self.class_bounds)
        if not weights_are_usable or not bounds_rise:
            raise PathsurgeError("weights must be positive, and class_bounds in rising order")

    @classmethod
    def of(cls, *, preset: str | None = None, gate: float | str | None = None, **changes: Any) -> "Settings":
        """Return the default settings, with a preset and then any changes applied.

        Parameters
        ----------
        preset : {"default", "paper"}, optional
            "paper" keeps two episodes a series, allows decline, and uses negative values.
        gate : float or {"strict", "empirical"}, optional
            How steady growth must be: the least `lgs`, or the name of a gate.
        **changes : any
            New values for any other fields of `Settings`. None changes nothing.

        Returns
        -------
        Settings
            The checked settings.

        Raises
        ------
        PathsurgeError
            If there is no such preset or setting, or a value is not allowed.

        Examples
        --------
        >>> import monitor
        >>> settings = monitor.Settings.of(preset="paper", gate="empirical")
        >>> settings.gate, settings.max_episodes
        (0.35, 2)
        """
        return cls().changed({"preset": preset, "gate": gate, **changes})

    def changed(self, changes: Mapping[str, Any]) -> "Settings":
        """Return a copy of these settings with some of them changed.

        Parameters
        ----------
        changes : mapping
            New values by the names of their fields. A "preset" among them is applied first.
            None changes nothing.

        Returns
        -------
        Settings
            The checked copy.

        Raises
        ------
        PathsurgeError
            If there is no such preset or setting, or a value is not allowed.

        Examples
        --------
        >>> import monitor
        >>> wider = monitor.Settings(gate=0.5).changed({"max_width": 25})
        >>> wider.gate, wider.max_width
        (0.5, 25)
        """
        changes = {name: value for name, value in changes.items() if value is not None}
        changes = with_rule_as_windows(changes)
        preset = changes.pop("preset", None)
        if preset is not None and preset not in PRESETS:
            raise PathsurgeError(f"there is no preset '{preset}'; {did_you_mean(str(preset), PRESETS)}")
        for name in changes:
            if name not in NAMES:
                raise PathsurgeError(f"there is no setting '{name}'; {did_you_mean(name, NAMES)}")
        new_values = PRESETS.get(preset, {}) | changes
        return replace(self, **new_values)

    def as_dict(self) -> dict[str, Any]:
        """Return the settings as a dict.

        Returns
        -------
        dict
            The value of every field, by its name.

        Examples
        --------
        >>> import monitor
        >>> monitor.Settings().as_dict()["windows"]
        'paper'
        """
        return asdict(self)

    def differences(self, other: "Settings") -> list[str]:
        """Name the settings in which these differ from others.

        Parameters
        ----------
        other : Settings
            The settings to compare with.

        Returns
        -------
        list of str
            The names, in the order of the fields.

        Examples
        --------
        >>> import monitor
        >>> monitor.Settings.of(preset="paper").differences(monitor.Settings())
        ['require_growth', 'allow_negative', 'max_episodes']
        """
        return [name for name in NAMES if getattr(self, name) != getattr(other, name)]

    @property
    def rule(self) -> Rule:
        """Return the window rule that `windows` names.

        Examples
        --------
        >>> import monitor
        >>> monitor.Settings(windows="adaptive").rule.title
        'adaptive windows'
        """
        return RULES[self.windows]

    @property
    def memory(self) -> int:
        """Say how many levels the detector keeps: the widest window, and what is compared with it.

        Examples
        --------
        >>> import monitor
        >>> monitor.Settings().memory
        22
        """
        return self.max_width + self.baseline + self.peak_years + self.rule.extra_memory(self)

    @property
    def sustained(self) -> bool:
        """Say whether `confirmed` means a boom. Otherwise it means that the paper's gate is passed.

        Examples
        --------
        >>> import monitor
        >>> monitor.Settings(windows="sustained").sustained
        True
        """
        return self.rule.confirms_booms

    @property
    def observations_needed(self) -> int:
        """Say how many observations in a row a series needs before it can be confirmed.

        Examples
        --------
        >>> import monitor
        >>> monitor.Settings().observations_needed
        6
        """
        return self.rule.observations_needed(self)

    def step_root(self, frequency: Any) -> Any:
        """Scale `min_root` from a year to one step.

        Parameters
        ----------
        frequency : int or array of int
            The steps in a year, such as 4 for quarters.

        Returns
        -------
        float or array of float
            The least growth factor a step, at each frequency.

        Examples
        --------
        >>> import monitor
        >>> round(monitor.Settings().step_root(4), 4)
        1.0079
        """
        return self.min_root ** (1 / frequency)

    def min_nc(self, frequency: Any) -> Any:
        """Return the least curvature that passes the gate: that of exact growth at `min_root`.

        Parameters
        ----------
        frequency : int or array of int
            The steps in a year, such as 4 for quarters.

        Returns
        -------
        float or array of float
            The least `nc`, at each frequency.

        Examples
        --------
        >>> import monitor
        >>> round(monitor.Settings().min_nc(1), 6)
        0.001024
        """
        return (self.step_root(frequency) - 1) ** 2


NAMES = tuple(field.name for field in fields(Settings))


def _checked(name: str, value: Any, default: Any) -> Any:
    """Return a setting's value in the type of its default, or refuse it."""
    try:
        value = _without_shorthand(name, value)
        value = _converted(value, default)
    except (ValueError, TypeError, KeyError, OverflowError):
        raise PathsurgeError(f"{name} must be {_expected_form(name, default)}, not '{value}'") from None
    _check_allowed(name, value)
    return value


def _without_shorthand(name: str, value: Any) -> Any:
    """Turn the name of a gate or a month, or a pace in percent, into its number."""
    if name == "gate":
        return GATES.get(value, value)
    if name == "pace" and str(value).endswith("%"):
        return float(value[:-1]) / 100
    if name == "year_start" and str(value).isalpha():
        month = month_named(value)
        return value if month is None else month + 1
    return value


def _converted(value: Any, default: Any) -> Any:
    """Convert a value, which may be text, to the type of the default."""
    if isinstance(default, bool):
        return {"true": True, "false": False}[str(value).lower()]
    if isinstance(default, tuple):
        items = value.split(",") if isinstance(value, str) else value
        return tuple(_converted(item, 0.0) for item in items)
    if isinstance(default, str):
        return str(value)
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(value)
    if isinstance(default, int) and not number.is_integer():
        raise ValueError(value)
    return type(default)(number)


def _expected_form(name: str, default: Any) -> str:
    """Say, for an error, what kind of value a setting takes."""
    if name == "gate":
        return "strict, empirical or a number"
    if name == "year_start":
        return "a month, such as 7 or July"
    forms = {bool: "true or false", int: "a whole number", tuple: "a list of numbers"}
    return forms.get(type(default), "a number")


def _check_allowed(name: str, value: Any) -> None:
    """Refuse a value that is none of the setting's choices, has the wrong length, or is out of its range."""
    if name in _CHOICES and value not in _CHOICES[name]:
        choices = " or ".join(map(str, _CHOICES[name]))
        raise PathsurgeError(f"{as_called(name)} must be {choices}, not '{value}'")
    if name in _LENGTHS and len(value) not in _LENGTHS[name]:
        raise PathsurgeError(f"{name} needs {_LENGTHS[name][-1]} numbers, not {len(value)}")
    low, high = _RANGES.get(name, _RANGE_OF_THE_REST)
    if isinstance(value, int | float) and not low <= value <= high:
        message = f"{name} must be between {low} and {high}, not {value}"
        if name == "pace":
            message += "; write 5% a year as 0.05 or 5%"
        raise PathsurgeError(message)


# All that can set them: `rule` is the plain name for `windows`.
KEYWORDS = ("preset", "rule", *NAMES)


def with_rule_as_windows(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return these changes with any `rule` under the setting's own name, `windows`."""
    renamed = dict(changes)
    rule = renamed.pop("rule", None)
    if rule is not None and renamed.setdefault("windows", rule) != rule:
        raise PathsurgeError("`rule` and `windows` are two names for one setting; give only one")
    return renamed


def as_called(name: str) -> str:
    """Return the name by which messages call a setting."""
    return "rule" if name == "windows" else name
