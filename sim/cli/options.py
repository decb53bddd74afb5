"""The arguments and options that commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


Scenario = Annotated[
    str, Argument(help="A built-in name, a scenario TOML or a fleet table.", metavar="SCENARIO")
]
Demand = Annotated[float | None, Option("--demand", help="In MW. By default, the scenario's.")]
Schemes = Annotated[
    str | None,
    Option(
        "--scheme", help="A comma list, or 'all'. By default, the paper's five.", metavar="NAMES"
    ),
]
Strategy = Annotated[
    str | None,
    Option(
        "--strategy",
        help="How every supplier bids, such as 'markup,marginal_factor=1.2'.",
        metavar="NAME",
    ),
]
Seed = Annotated[int, Option("--seed", help="The same seed gives the same tables.")]
Engine = Annotated[str, Option("--engine", help="What clears.", metavar="auto|search|milp")]
Gap = Annotated[float | None, Option("--gap", help="The relative gap at which HiGHS may stop.")]
TimeLimit = Annotated[
    float | None, Option("--time-limit", help="Seconds for a commitment, and for each pricing.")
]
Out = Annotated[
    Path | None, Option("--out", help="Save every table and the report here.", metavar="DIR")
]
Force = Annotated[bool, Option("--force", help="Overwrite files that are there.")]
OutputFormat = Annotated[Format, Option("--format", help="csv and json are at full precision.")]
Table = Annotated[str | None, Option("--table", help="The table to print.", metavar="NAME")]
