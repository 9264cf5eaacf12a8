"""Many records of one type, as an array for each field. numpy loads on first use, so that `status` starts fast."""

from collections.abc import Callable, Sequence
from typing import Any, Self, TypeVar

Record = TypeVar("Record")


class Columns:
    """The base of a dataclass whose fields are equally long arrays."""

    def __len__(self) -> int:
        first_column = next(iter(vars(self).values()))
        return len(first_column)

    def __getitem__(self, which: Any) -> Self:
        """Return the entries at these indices, in this slice, or under this mask."""
        if getattr(which, "dtype", None) == "bool":
            # For speed, a mask is read once and not for each column, and one that keeps everything copies nothing.
            which = slice(None) if which.all() else which.nonzero()[0]
        return type(self)(**{name: column[which] for name, column in vars(self).items()})

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Return the entries of all these parts, end to end."""
        import numpy as np

        if len(parts) == 1:
            return parts[0]
        columns = {}
        for name in vars(parts[0]):
            columns[name] = np.concatenate([getattr(part, name) for part in parts])
        return cls(**columns)

    def each(self, record: Callable[..., Record]) -> list[Record]:
        """Return a `record` of plain Python values for each entry. It must take the same fields in the same order."""
        columns = [column.tolist() for column in vars(self).values()]
        return list(map(record, *columns))
