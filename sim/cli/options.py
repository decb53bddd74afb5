"""The arguments and options that commands share."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Argument, BadParameter, Option

if TYPE_CHECKING:
    from market import SolverOptions
    from market.clearing.options import Engine
    from scenarios import Scenario


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def _number_or_file(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        if not Path(text).suffix[1:].isalpha():
            raise BadParameter(f"{text!r} is neither a number nor the name of a table") from None
        return text


Demand = Annotated[
    str | None,
    Option(
        "--demand",
        help="In MW, or a table's file. By default, the scenario's.",
        parser=_number_or_file,
        metavar="D",
    ),
]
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
Out = Annotated[
    Path | None, Option("--out", help="Save every table and the report here.", metavar="DIR")
]
Force = Annotated[bool, Option("--force", help="Overwrite files that are there.")]
Table = Annotated[str | None, Option("--table", help="The table to print.", metavar="NAME")]
OutputFormat = Annotated[Format, Option("--format", help="csv and json are at full precision.")]


@dataclass(frozen=True)
class Source:
    scenario: Annotated[
        str,
        Argument(
            help="A built-in name, a scenario TOML, a fleet table or a pglib-uc JSON.",
            metavar="SCENARIO",
        ),
    ]
    periods: Annotated[
        int | None, Option(help="Keep the first N periods of a day.", metavar="N")
    ] = None
    period: Annotated[
        int | None, Option(help="Take period N of a day as a market of its own.", metavar="N")
    ] = None

    def load(self) -> "Scenario":
        from scenarios import load_scenario

        return load_scenario(self.scenario, periods=self.periods, period=self.period)


@dataclass(frozen=True)
class Caps:
    max_marginal_bid: Annotated[
        float | None, Option(help="In $/MWh. By default, the scenario's.", metavar="B")
    ] = None
    max_startup_bid: Annotated[
        float | None, Option(help="In $. By default, the scenario's.", metavar="F")
    ] = None

    def on(self, scenario: "Scenario") -> "Scenario":
        return scenario.replace(**{key: cap for key, cap in vars(self).items() if cap is not None})


@dataclass(frozen=True)
class Solving:
    engine: Annotated[str, Option(help="What clears.", metavar="auto|search|milp")] = "auto"
    gap: Annotated[float | None, Option(help="The relative gap at which HiGHS may stop.")] = None
    time_limit: Annotated[
        float | None, Option(help="Seconds for a commitment, and for each pricing.")
    ] = None

    def options(self) -> "SolverOptions":
        from market import SolverOptions

        return SolverOptions(cast("Engine", self.engine), self.gap, self.time_limit)


@dataclass(frozen=True)
class Output:
    out: Out = None
    force: Force = False
    output_format: OutputFormat = Format.TABLE
    table: Table = None
