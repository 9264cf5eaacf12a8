"""The file of score thresholds that `calibrate` writes, and settings name."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from monitor.errors import PathsurgeError
from monitor.method.settings import SCORED

FILE_VERSION = 1


def to_text(thresholds: Mapping[str, float], **made_from: Any) -> str:
    """Return the text of a file of thresholds. The keywords record how they were made."""
    content = {"version": FILE_VERSION, "made_from": made_from, "thresholds": dict(thresholds)}
    return json.dumps(content, indent=2) + "\n"


def with_thresholds(changes: Mapping[str, Any], folder: Path = Path()) -> dict[str, Any]:
    """Return these settings with `thresholds` as numbers, if it was given as a file or as `calibrate`'s table."""
    thresholds = changes.get("thresholds")
    if isinstance(thresholds, pd.DataFrame):
        by_statistic = thresholds.set_index("statistic")["threshold"]
        thresholds = by_statistic.loc[list(SCORED)].tolist()
    elif isinstance(thresholds, str | Path):
        thresholds = _read_thresholds(thresholds, folder)
    return {**changes, "thresholds": thresholds}


def _read_thresholds(path: str | Path, folder: Path) -> list[float]:
    """Read a file's thresholds, in the order of the scored statistics. Its path is relative to `folder`."""
    remedy = "make it with `pathsurge calibrate --output`"
    try:
        saved = json.loads((folder / path).read_text(encoding="utf-8-sig"))["thresholds"]
        return [saved[name] for name in SCORED]
    except OSError as error:
        raise PathsurgeError(f"{path}: {error.strerror}; {remedy}") from None
    except (ValueError, KeyError, TypeError):
        raise PathsurgeError(f"{path}: not a file of thresholds; {remedy}") from None
