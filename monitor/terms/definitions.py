"""How a dataset was divided, or is derived from others. Plain Python, so that `status` starts fast."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

from monitor.errors import PathsurgeError
from monitor.series.choosing.choice import Choice

# Each is also the name of the option, the keyword and the config key that gives such a divisor.
Kind = Literal["deflate", "inflation", "per"]
KINDS: tuple[Kind, ...] = ("deflate", "inflation", "per")
PER_HEAD = "per head"


class Terms(NamedTuple):
    """What has been done to some series as a whole. A series whose index lacks the base year has another."""

    base_year: int | None = None  # whose prices the values are in, if they were deflated
    per: str | None = None  # such as "per head"

    def words(self) -> str:
        """Put the terms as answers do, such as "in 2024 prices, per head"."""
        in_prices = f"in {self.base_year} prices" if self.base_year is not None else None
        return ", ".join(filter(None, [in_prices, self.per]))


AS_PUBLISHED = Terms()


@dataclass(frozen=True)
class StoredDivisor:
    """A stored dataset by which another is divided."""

    kind: Kind
    dataset: str
    series: Sequence[str] = ()  # which of its series; none for all
    partners: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Derivation:
    """How a derived dataset follows from its parents."""

    of: str
    divisors: Sequence[StoredDivisor]
    choice: Choice = field(default_factory=Choice)  # among the series of `of`
    base_year: int | None = None  # if the user has chosen one
    per_name: str | None = None

    @property
    def parents(self) -> list[str]:
        """The names of the datasets that it is made from."""
        return [self.of, *(divisor.dataset for divisor in self.divisors)]

    def to_json(self) -> str:
        """Return the text in which the derivation is stored."""
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Derivation":
        """Build a derivation from its stored text."""
        fields = json.loads(text)
        fields["divisors"] = [StoredDivisor(**divisor) for divisor in fields["divisors"]]
        fields["choice"] = Choice(**fields["choice"])
        return cls(**fields)


class Definition(NamedTuple):
    """A derived dataset, as the config defines it."""

    name: str
    derivation: Derivation
    settings: Mapping[str, Any]  # those of the method's that its table gives


def check_combination(given: Mapping[str, Any], spelled: Mapping[str, str]) -> None:
    """Refuse keywords about terms that cannot go together. `spelled` has each as the user would write it."""
    if "deflate" in given and "inflation" in given:
        raise PathsurgeError(f"give {spelled['deflate']} or {spelled['inflation']}, not both")
    if "base_year" in given and "deflate" not in given and "inflation" not in given:
        raise PathsurgeError(f"{spelled['base_year']} needs {spelled['deflate']} or {spelled['inflation']}")
    for name in given:
        kind, _, detail = name.partition("_")
        if detail and kind in KINDS and kind not in given:
            raise PathsurgeError(f"{spelled[name]} needs {spelled[kind]}")
