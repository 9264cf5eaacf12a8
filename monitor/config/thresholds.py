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
    return (
        json.dumps({"version": FILE_VERSION, "made_from": made_from, "thresholds": dict(thresholds)}, indent=2) + "\n"
    )


def with_thresholds(changes: Mapping[str, Any], folder: Path = Path()) -> dict[str, Any]:
    """Settings in which `thresholds`, given as a file or as `calibrate`'s table, have become numbers."""
    given = changes.get("thresholds")
    if isinstance(given, pd.DataFrame):
        given = given.set_index("statistic")["threshold"].loc[list(SCORED)].tolist()
    elif isinstance(given, str | Path):
        try:
            saved = json.loads((folder / given).read_text(encoding="utf-8-sig"))["thresholds"]
            given = [saved[name] for name in SCORED]
        except OSError as error:
            raise PathsurgeError(f"{given}: {error.strerror}; make it with `pathsurge calibrate --output`") from None
        except (ValueError, KeyError, TypeError):
            raise PathsurgeError(
                f"{given}: not a file of thresholds; make it with `pathsurge calibrate --output`"
            ) from None
    return {**changes, "thresholds": given}
