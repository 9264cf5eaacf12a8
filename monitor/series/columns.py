"""Many records of one type, as an array for each field. numpy loads on first use, so that `status` starts fast."""

from collections.abc import Callable, Sequence
from typing import Any, Self, TypeVar

Record = TypeVar("Record")


class Columns:
    """The base of a dataclass whose fields are equally long arrays."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, which: Any) -> Self:
        """The entries at these indices, in this slice, or under this mask."""
        if getattr(which, "dtype", None) == "bool":
            which = slice(None) if which.all() else which.nonzero()[0]
        return type(self)(**{name: column[which] for name, column in vars(self).items()})

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        import numpy as np

        if len(parts) == 1:
            return parts[0]
        return cls(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])})

    def each(self, record: Callable[..., Record]) -> list[Record]:
        """One by one, as plain Python values. `record` takes the same fields in the same order."""
        return list(map(record, *(column.tolist() for column in vars(self).values())))
