"""What a scenario may say about how to read a table."""

from os import PathLike, fspath
from typing import Any, Literal

from pydantic import Field, model_validator

from scenarios.schema import Number, Section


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
        return {"file": fspath(value)} if isinstance(value, str | PathLike) else value
