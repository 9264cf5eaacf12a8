"""The keys by which a source, a derived dataset or a channel chooses its series."""

from pydantic import BaseModel, ConfigDict, Field, field_validator

from monitor.providers.base import Texts
from monitor.series.choosing import countries
from monitor.series.choosing.choice import Choice


class ChoiceConfig(BaseModel):
    """The keys that mean what the options of the same names do."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    series: Texts = Field(default_factory=list)
    exclude: Texts = Field(default_factory=list)
    aggregates: bool = True
    min_size: float | None = Field(None, gt=0, allow_inf_nan=False)
    country: str | None = None

    @field_validator("country")
    @classmethod
    def _check_country(cls, country: str) -> str:
        countries.typed(country)
        return country

    @property
    def choice(self) -> Choice:
        """The choice that these keys make."""
        return Choice(tuple(self.series), tuple(self.exclude), self.aggregates, self.min_size, self.country)
