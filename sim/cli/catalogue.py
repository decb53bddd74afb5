"""What `list` prints."""

import pandas as pd

from agents.strategies import STRATEGIES
from market.pricing import SCHEMES
from scenarios import load_scenario
from scenarios.loading import BUILT_IN
from sim.cli.options import Format
from sim.cli.output import print_table
from sim.cli.terminal import print_view
from sim.report.display import View

_TITLES = {"scenario": "Scenarios", "scheme": "Schemes", "strategy": "Strategies"}


def print_catalogue(output_format: Format) -> None:
    table = pd.DataFrame(
        [("scenario", name, load_scenario(name).description) for name in BUILT_IN]
        + [("scheme", name, scheme.summary()) for name, scheme in SCHEMES.items()]
        + [("strategy", name, strategy.summary()) for name, strategy in STRATEGIES.items()],
        columns=["kind", "name", "description"],
    )
    if output_format is Format.TABLE:
        for kind, title in _TITLES.items():
            print_view(View(title, table.loc[table["kind"] == kind, ["name", "description"]]))
    else:
        print_table(table, output_format)
