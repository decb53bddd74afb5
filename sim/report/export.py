"""Tables as CSV and JSON, at full precision."""

import json
import math
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from sim.records.storage import whole

# A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first.
_FORMULA = r"^(\s*[=+\-@])"


def write_csv(table: pd.DataFrame, stream: TextIO) -> None:
    text = table.select_dtypes(exclude=["number", "bool"])
    guarded = text.astype("string").replace(_FORMULA, r"'\1", regex=True)
    table.assign(**{str(name): column for name, column in guarded.items()}).to_csv(
        stream, index=False, lineterminator="\n"
    )


def save_csv(table: pd.DataFrame, path: Path) -> None:
    with whole(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        write_csv(table, stream)


def write_json(table: pd.DataFrame, stream: TextIO) -> None:
    """A list of rows. pandas' own writer would drop digits."""
    rows = [{key: _plain(value) for key, value in row.items()} for row in table.to_dict("records")]
    stream.write("[\n" + ",\n".join(json.dumps(row, allow_nan=False) for row in rows) + "\n]\n")


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
