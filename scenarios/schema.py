"""The types and limits that all sections of a scenario or experiment file share."""

import unicodedata
from collections.abc import Mapping
from copy import deepcopy
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

FORMAT_VERSION = 1
MOST_UNITS = 100_000
MOST_PERIODS = 744
MOST_BUSES, MOST_LINES = 100_000, 200_000
LARGEST_NUMBER = 1e15


def _printable(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be blank")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise ValueError("must not hold control characters")
    return text.strip()


def _one_line(text: str) -> str:
    """With what a terminal would obey, such as an escape, spelt out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in " ".join(text.split()))


Name = Annotated[str, AfterValidator(_printable)]
Label = Annotated[Name, BeforeValidator(lambda name: str(name) if type(name) is int else name)]
Sentence = Annotated[str, AfterValidator(_one_line)]
Number = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]


def _one_complaint(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    """pydantic would make one for the number and one for the list."""
    try:
        return check(value)
    except ValidationError as error:
        fault = error.errors()[-1 if isinstance(value, list | tuple) else 0]
        raise ValueError(fault["msg"].removeprefix("Input ")) from None


_BY_PERIOD = Field(min_length=1, max_length=MOST_PERIODS)
NumberByPeriod = Annotated[
    Number | Annotated[list[Number], _BY_PERIOD], WrapValidator(_one_complaint)
]
AmountByPeriod = Annotated[
    Amount | Annotated[list[Amount], _BY_PERIOD], WrapValidator(_one_complaint)
]


class Section(BaseModel):
    # Each schema is built at its first use, since a command needs few of them.
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """pydantic's own checks nothing, and keeps what was cached from the old fields."""
        fields = {name: getattr(self, name) for name in self.model_fields_set}
        return self.model_validate({**(deepcopy(fields) if deep else fields), **(update or {})})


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
