"""What a scenario may say about how to read a table."""

import datetime
from contextlib import suppress
from os import PathLike, fspath
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from market import InputError
from scenarios.schema import MOST_PERIODS, Number, Section


class TableSettings(Section):
    """A file's name, alone or with the settings that settle what the file leaves open."""

    file: str = Field(description="Relative to the scenario")
    sheet: str | None = Field(None, description="Of a workbook in which several would do")
    encoding: str | None = Field(None, description="Such as `cp1250`; by default, detected")
    delimiter: str | None = Field(
        None, min_length=1, max_length=1, description="Between cells; by default, detected"
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark; by default, the one that the numbers show"
    )
    skip_rows: list[int] = Field([], description="Numbers of rows to pass over, from 1")
    totals: bool | None = Field(
        None, description="Whether the last entry is a total; by default, found by label and sum"
    )
    convert_units: bool = Field(
        False, description="Convert kW beside MW, each by its own unit; no unit means MW"
    )
    columns: dict[str, str | Number] = Field(
        {}, description="For a field: a heading, a number, or a sum of products of those"
    )
    values: dict[str, dict[str, Number]] = Field(
        {}, description="For a column of words: the number that each word stands for"
    )
    ignore: list[str] = Field([], description="Headings of columns to leave out")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        if isinstance(value, dict) and isinstance(value.get("file"), PathLike):
            return value | {"file": fspath(value["file"])}
        return {"file": fspath(value)} if isinstance(value, str | PathLike) else value


class BusSettings(TableSettings):
    """What only a table of buses can leave open."""

    periods: list[str] = Field(
        [], max_length=MOST_PERIODS, description="Headings of the demands of a day, in order"
    )


class LineSettings(TableSettings):
    """What only a table of lines can leave open."""

    links: bool = Field(False, description="A line with no reactance is a link")
    unlimited: bool = Field(False, description="A line with no limit given has none")
    zero_limit: Literal["unlimited", "out"] | None = Field(
        None, description='Whether a limit of 0 means `"unlimited"`, or `"out"` of service'
    )
    one_base: bool | None = Field(
        None,
        description="Whether reactances compare as they stand: per unit, or ohms at one voltage. "
        "If not, they are ohms, and are divided by the voltage squared",
    )
    base_mva: Number | None = Field(
        None, gt=0, description="Of per-unit reactances; only a phase shift needs it"
    )


class BuyerSettings(TableSettings):
    """What only a table of buyers can leave open."""

    periods: list[str] = Field(
        [], max_length=MOST_PERIODS, description="Headings of the quantities of a day, in order"
    )


class StoreSettings(TableSettings):
    """What only a table of stores can leave open."""

    round_trip: Literal["even", "charge", "discharge"] | None = Field(
        None,
        description='Where a round trip loses: `"even"` for its square root each way, '
        'or all on `"charge"` or on `"discharge"`',
    )


class DemandSettings(TableSettings):
    """What only a table of times can leave open."""

    date: datetime.date | None = Field(None, description="The one date to keep, as YYYY-MM-DD")
    zones: Annotated[list[str], Field(min_length=1)] | Literal["all"] | None = Field(
        None, description='Where each zone has a row: the names of those to add up, or `"all"`'
    )
    stamps: Literal["start", "end"] | None = Field(
        None, description='Whether a time marks the `"start"` or the `"end"` of its step'
    )
    day_first: bool | None = Field(None, description="Whether `01/02/2031` is in February")
    step_minutes: int | None = Field(
        None, gt=0, description="The length of a row that has a number, or no time at all"
    )
    energy: bool | None = Field(
        None, description="Whether a demand is the MWh of its step, and not its mean MW"
    )

    @field_validator("date", mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        return as_date(value) if isinstance(value, str) else value

    @field_validator("zones", mode="before")
    @classmethod
    def _from_one_name(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) and value != "all" else value

    @field_validator("step_minutes")
    @classmethod
    def _divides_an_hour(cls, minutes: int | None) -> int | None:
        if minutes and 60 % minutes:
            raise ValueError("should divide 60")
        return minutes


def as_date(text: str) -> datetime.date:
    with suppress(ValueError):
        return datetime.date.fromisoformat(text)
    raise InputError(f"{text!r} is not a date such as 2031-03-14")
