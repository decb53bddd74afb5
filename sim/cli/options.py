"""The arguments and options that commands share."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, BadParameter, Option

if TYPE_CHECKING:
    from scenarios import Scenario

_HOURS_IN_A_DAY = 24


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def table_settings(text: str) -> dict[str, Any] | None:
    """Of a table's file, given by its name or as in a scenario: `{ file = "load.csv", ... }`."""
    if Path(text).suffix[1:].isalpha():
        return {"file": text}
    if not text.lstrip().startswith("{"):
        return None
    import tomllib

    try:
        settings: dict[str, Any] = tomllib.loads(f"demand = {text}")["demand"]
    except (ValueError, RecursionError):
        settings = {}
    if "file" not in settings:
        raise BadParameter(f"""write a table's settings as '{{ file = "load.csv" }}', not {text}""")
    return settings


def _number_or_table(text: str) -> float | dict[str, Any]:
    try:
        return float(text)
    except ValueError:
        if not (settings := table_settings(text)):
            raise BadParameter(f"{text!r} is neither a number nor the name of a table") from None
        return settings


Demand = Annotated[
    str | None,
    Option(
        "--demand",
        help="In MW, or a table's file. By default, the scenario's.",
        parser=_number_or_table,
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
    Option(help="How every supplier bids, such as 'markup,marginal_factor=1.2'.", metavar="NAME"),
]
Seed = Annotated[int, Option("--seed", help="The same seed gives the same tables.")]
Out = Annotated[
    Path | None, Option("--out", help="Save every table and the report here.", metavar="DIR")
]
Workers = Annotated[
    int | None, Option(help="On this machine. By default, one per processor if needed.")
]
Scheduler = Annotated[str | None, Option(help="Of a Dask cluster.", metavar="ADDRESS")]
Force = Annotated[bool, Option("--force", help="Overwrite files that are there.")]
Table = Annotated[str | None, Option("--table", help="The table to print.", metavar="NAME")]
OutputFormat = Annotated[Format, Option("--format", help="csv and json are at full precision.")]


@dataclass(frozen=True)
class Source:
    scenario: Annotated[
        str,
        Argument(
            help="A built-in name, a scenario TOML, a fleet table, a pglib-uc JSON, "
            "a MATPOWER case, or a PyPSA or RTS-GMLC folder.",
            metavar="SCENARIO",
        ),
    ]
    periods: Annotated[
        int | None, Option(help="Keep the first N periods of a day.", metavar="N")
    ] = None
    period: Annotated[
        int | None, Option(help="Take period N of a day as a market of its own.", metavar="N")
    ] = None
    date: Annotated[
        str | None,
        Option(help="Take one date from a table or a folder.", metavar="YYYY-MM-DD"),
    ] = None
    all_on: Annotated[
        bool, Option("--all-on", help="Hold every unit on, as an optimal power flow does.")
    ] = False
    shed_load: Annotated[
        bool, Option("--shed-load", help="Let demand go unserved, at the value of lost load.")
    ] = False

    def load(self, demand: object = None, form: str | None = None) -> "Scenario":
        """With the `demand` of the command line. A table is read in this `form`, if one is set."""
        market = self._with_demand(demand, form)
        switched_on = {name: True for name in ("all_on", "shed_load") if getattr(self, name)}
        return market.replace(**switched_on) if switched_on else market

    def _with_demand(self, demand: object, form: str | None) -> "Scenario":
        from scenarios import load_scenario

        periods, period = self.periods, self.period
        if not isinstance(demand, dict):
            market = load_scenario(self.scenario, periods=periods, period=period, date=self.date)
            return market.with_demand(demand)
        table = demand | ({"date": self.date} if self.date else {})
        if form or "date" not in table:
            market = load_scenario(self.scenario, periods=periods, period=period)
            return market.with_demand({form: table} if form else table)
        # The date makes a day, so it is that day which is cut short.
        market = load_scenario(self.scenario)
        if periods and len(market.day or ()) > max(periods, _HOURS_IN_A_DAY):
            market = load_scenario(market, periods=max(periods, _HOURS_IN_A_DAY))
        return load_scenario(market.with_demand(table), periods=periods, period=period)


@dataclass(frozen=True)
class Rules:
    schemes: Schemes = None
    strategy: Strategy = None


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
class Pool:
    workers: Workers = None
    scheduler: Scheduler = None

    @property
    def settings(self) -> dict[str, Any]:
        return vars(self) | ({"workers": "auto"} if self.workers is None else {})


@dataclass(frozen=True)
class Output:
    out: Out = None
    force: Force = False
    output_format: OutputFormat = Format.TABLE
    table: Table = None
