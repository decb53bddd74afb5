"""Tables as CSV and JSON, at full precision."""

import json
import math
from typing import Any, TextIO

import pandas as pd

# A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first.
_FORMULA = r"^(\s*[=+\-@])"


def write_csv(table: pd.DataFrame, stream: TextIO) -> None:
    text = [name for name, column in table.items() if not pd.api.types.is_numeric_dtype(column)]
    guarded = {str(name): table[name].str.replace(_FORMULA, r"'\1", regex=True) for name in text}
    table.assign(**guarded).to_csv(stream, index=False, lineterminator="\n")


def write_json(table: pd.DataFrame, stream: TextIO) -> None:
    """A list of rows. pandas' own writer would drop digits."""
    rows = [{key: _plain(value) for key, value in row.items()} for row in table.to_dict("records")]
    stream.write("[\n" + ",\n".join(json.dumps(row, allow_nan=False) for row in rows) + "\n]\n")


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
