"""The fields of a scenario file: their types, units, defaults and meaning."""

import unicodedata
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

FORMAT_VERSION = 1
MOST_UNITS = 100_000
LARGEST_NUMBER = 1e15


def _printable(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be blank")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise ValueError("must not hold control characters")
    return text.strip()


Name = Annotated[str, AfterValidator(_printable)]
Number = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Supplier(Section):
    """One unit, or `count` identical ones."""

    name: Name = Field(description="Unique. With a count, the units are `name 1`, `name 2`, ...")
    capacity: Amount = Field(description="The most it can produce, in MW")
    min_output: Amount = Field(0.0, description="The least it can produce while it runs, in MW")
    startup_cost: Amount = Field(description="True cost of running at all, in $")
    marginal_cost: Number = Field(description="True cost of energy, in $/MWh; may be negative")
    count: int = Field(1, ge=1, le=MOST_UNITS, description="Number of identical units")
    firm: Name | None = Field(None, description="Units of one firm bid for their joint profit")

    @model_validator(mode="after")
    def _minimum_within_capacity(self) -> Self:
        if self.min_output > self.capacity:
            raise ValueError(
                f"min_output {self.min_output:.12g} is above capacity {self.capacity:.12g}"
            )
        return self

    @property
    def unit_names(self) -> list[str]:
        if self.count == 1:
            return [self.name]
        return [f"{self.name} {number}" for number in range(1, self.count + 1)]


class StrategyChoice(BaseModel):
    """A strategy's name, alone or in a table with its parameters."""

    model_config = ConfigDict(extra="allow", frozen=True)

    name: str

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.model_extra or {})
