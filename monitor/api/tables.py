"""Dicts, arrays, and Polars or Arrow tables, as pandas frames."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from monitor.errors import PathsurgeError


def as_frame(data: Any, periods: Any = None) -> "pd.DataFrame | pd.Series[Any] | None":
    """None for what is no table. `periods` are those of values that have none."""
    try:
        if hasattr(data, "to_pydict"):  # Arrow
            data = pd.DataFrame(data.to_pydict())
        elif type(data).__module__.startswith("polars"):
            data = data.collect() if hasattr(data, "collect") else data
            data = pd.DataFrame((data.to_frame() if hasattr(data, "to_frame") else data).to_dict(as_series=False))
        elif isinstance(data, Mapping):
            data = pd.Series(data) if all(map(pd.api.types.is_scalar, data.values())) else pd.DataFrame(dict(data))
        elif _are_records(data):
            data = pd.DataFrame(data)
        elif isinstance(data, np.ndarray) or (
            isinstance(data, list | tuple) and data and not isinstance(data[0], str | PathLike)
        ):
            if periods is None:
                raise PathsurgeError("these values have no periods; give periods=, such as periods=range(2000, 2025)")
            data = pd.Series(data) if np.ndim(data) == 1 else pd.DataFrame(data)
            data = data.T if len(data) != len(periods) else data
        if not isinstance(data, pd.DataFrame | pd.Series):
            return None
        return data if periods is None else data.set_axis(pd.Index(periods, name="period"))
    except PathsurgeError:
        raise
    except (ValueError, TypeError) as error:
        raise PathsurgeError(f"the values are no table ({error}); give each series one value for each period") from None


def _are_records(data: Any) -> bool:
    if isinstance(data, np.ndarray):
        return data.dtype.names is not None
    return isinstance(data, list) and bool(data) and all(isinstance(row, Mapping) for row in data)
