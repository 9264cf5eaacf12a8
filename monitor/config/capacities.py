"""The capacities that a config names for a dataset's series."""

import math
import re
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from monitor.errors import PathsurgeError
from monitor.method.fitted.forecasts.forecast import LONGEST
from monitor.notices.audience import Capacity
from monitor.reading.formats import small_table

_MARKED_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class CapacityConfig(BaseModel):
    """The keys that a source and a dataset's own table both take."""

    model_config = ConfigDict(extra="forbid")

    capacities: dict[str, object] | str = Field(default_factory=dict)
    lead_years: int = Field(5, ge=1, le=LONGEST)
    capacity_chance: float = Field(0.5, gt=0, lt=1)

    def listed(self, folder: Path) -> list[Capacity]:
        if not isinstance(self.capacities, str):
            return [self._one(name, level, "") for name, level in self.capacities.items()]
        path = folder / Path(self.capacities).expanduser()
        table = small_table.read(path, "series and capacity")
        if "capacity" not in table:
            raise PathsurgeError(f"{path}: it has no column 'capacity'; add one beside 'series'")
        try:
            return [
                self._one(row["series"], row["capacity"], row.get("lead_years", "")) for row in table.to_dict("records")
            ]
        except PathsurgeError as error:
            raise PathsurgeError(f"{path}: {error}") from None

    def _one(self, series: str, level: object, lead: str) -> Capacity:
        try:
            number = math.nan if isinstance(level, str) and _MARKED_THOUSANDS.fullmatch(level) else float(str(level))
        except ValueError:
            number = math.nan
        if not 0 < number < math.inf:
            raise PathsurgeError(
                f"the capacity of '{series}' is '{level}'; write a positive number with no thousands mark, such as "
                "1500000 or 1.5e6"
            )
        if lead and lead.removesuffix(".0") not in map(str, range(1, LONGEST + 1)):
            raise PathsurgeError(f"the lead_years of '{series}' is '{lead}'; write a whole number from 1 to {LONGEST}")
        return Capacity(series, number, int(float(lead)) if lead else self.lead_years, self.capacity_chance)
