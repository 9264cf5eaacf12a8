"""The keywords that the public functions share. Each means what its command's option does."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any, Literal, TypedDict, TypeVar, get_args

import pandas as pd

from monitor.config.locations import Location
from monitor.method.settings import Settings

Function = TypeVar("Function", bound=Callable[..., Any])
When = int | str | date


class SettingKeywords(TypedDict, total=False):
    """The method's settings, over `settings` and then `preset`: see docs/method.md."""

    settings: Settings
    preset: Literal["default", "paper"]
    windows: str
    gate: Literal["strict", "empirical"] | float
    pace: float | str
    peak_years: int
    ceiling: float
    frequency: Literal["annual", "native"]
    annual: Literal["mean", "sum", "last"]
    thresholds: Location | pd.DataFrame | Sequence[float]
    min_root: float
    min_ncp: float
    min_growth: float
    require_growth: bool
    allow_negative: bool
    max_episodes: int
    open_run: int
    warn_run: int
    close_run: int
    min_width: int
    max_width: int
    gap: int
    tolerance: float
    adaptive_width: int
    adaptive_odds: float
    baseline: int
    gr_cap: float
    winsor: float
    weights: Sequence[float]
    class_bounds: Sequence[float]
    type_ii: float
    type_iii: float
    calibration_length: Literal[64, 80]
    jump_share: float
    slow_share: float


class ReadingKeywords(TypedDict, total=False):
    """How to read a file or a frame: see docs/input.md."""

    sheet: str
    name: str
    include_forecasts: bool
    layout: Literal["down", "across"]
    header_row: int
    period_column: str
    value_columns: str | Sequence[str]
    series_columns: str | Sequence[str]
    decimal: Literal[".", ","]
    date_order: Literal["day-first", "month-first"]
    input_frequency: Literal["annual", "half-yearly", "quarterly", "monthly", "daily"]
    separator: str
    encoding: str
    missing: str | Sequence[str]


class SpanKeywords(TypedDict, total=False):
    since: When
    until: When


class SeriesKeyword(TypedDict, total=False):
    series: str | Sequence[str]


class DatasetKeywords(TypedDict, total=False):
    dataset: str
    as_of: str | date


class PeriodsKeyword(TypedDict, total=False):
    periods: Iterable[When]  # of values that come without any


class DataKeywords(PeriodsKeyword, SpanKeywords, DatasetKeywords, SettingKeywords, ReadingKeywords, total=False):
    db: Location
    config: Location


class AnalysisKeywords(SeriesKeyword, DataKeywords): ...


class StoredKeywords(SeriesKeyword, SpanKeywords, DatasetKeywords, SettingKeywords): ...


class IngestKeywords(PeriodsKeyword, SeriesKeyword, SpanKeywords, SettingKeywords, ReadingKeywords): ...


def spelled_out(function: Function) -> Function:
    """Makes `help()` list the keywords behind `**options: Unpack[...]`, as an editor does."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    shared = get_args(rest.annotation)[0].__annotations__.items()
    own += [inspect.Parameter(name, rest.KEYWORD_ONLY, default=None, annotation=kind) for name, kind in shared]
    function.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
    return function
