"""Read Parquet and Stata files, whose columns have types."""

import io
import warnings
from collections import Counter
from typing import Any

import pandas as pd

from monitor.errors import PathsurgeError
from monitor.reading import limits
from monitor.reading.sheet import Sheet


def of_parquet(data: bytes) -> Sheet:
    """Read a Parquet file. A stored index becomes a column, unless it only numbers the rows."""
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise PathsurgeError("Parquet needs pyarrow; install pathsurge with its 'parquet' extra") from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        rows, columns = file.metadata.num_rows, file.metadata.num_columns
        if limits.is_large(rows, columns):
            limits.check_cells(rows, columns, rows * columns - _count_nulls(file.metadata))
        frame: pd.DataFrame = file.read().to_pandas()
    except PathsurgeError:
        raise
    except (ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise PathsurgeError(f"the Parquet file is broken ({error}); write it again") from None
    numbered_rows = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    return Sheet.of_frame(frame if numbered_rows else frame.reset_index())


def _count_nulls(metadata: Any) -> int:
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = [group.column(column) for group in groups for column in range(group.num_columns)]
    return sum(chunk.statistics.null_count or 0 for chunk in chunks if chunk.statistics)


def of_stata(data: bytes) -> Sheet:
    """Read a Stata file. Its codes and their labels are read apart, since pandas refuses labels that repeat."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            reader: Any = pd.read_stata(io.BytesIO(data), convert_categoricals=False, iterator=True)
            with reader:
                frame = reader.read()
                tables = reader.value_labels()
                # pandas has no public way to tell which table of labels a column uses. Most bear its name.
                table_names = getattr(reader, "_lbllist", frame.columns)
        for column, table_name in zip(frame.columns, table_names, strict=True):
            if table_name in tables:
                frame[column] = _labelled(frame[column], tables[table_name])
    except Exception as error:  # pandas does not check what it reads
        raise PathsurgeError(f"the Stata file is broken ({type(error).__name__}); save it again") from None
    return Sheet.of_frame(frame)


def _labelled(codes: "pd.Series[Any]", label_of: dict[Any, str]) -> "pd.Series[Any]":
    """Put the labels in place of their codes. If only a few have one, as -99 may, the column still holds values."""
    used = codes.dropna().unique().tolist()
    labels = {code: label_of[code] for code in used if code in label_of}
    if 2 * len(labels) <= len(used):
        return codes.astype(object).replace(labels)
    uses = Counter(labels.values())
    distinct = {code: label if uses[label] == 1 else f"{label} ({code:g})" for code, label in labels.items()}
    return codes.astype(object).replace(distinct).astype("category")
