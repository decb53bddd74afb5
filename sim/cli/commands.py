"""The commands. Each imports what it needs when it runs, which keeps `--help` quick."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli import options as opt
from sim.cli.options import Format

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


@app.callback(invoke_without_command=True)
def main_job(context: typer.Context, out: opt.Out = None, force: opt.Force = False) -> None:
    """Breakeven simulates electricity markets with non-convex costs.

    With no command, it compares the five schemes on Scarf's market and writes a report.
    """
    if context.invoked_subcommand is None:
        from sim.cli.main_job import compare_on_scarf

        compare_on_scarf(out, force)
    elif out or force:
        raise typer.BadParameter("put --out and --force after the command")


@app.command()
def clear(
    scenario: opt.Scenario,
    demand: opt.Demand = None,
    scheme: opt.Schemes = None,
    strategy: opt.Strategy = None,
    engine: opt.Engine = "auto",
    gap: opt.Gap = None,
    time_limit: opt.TimeLimit = None,
    out: opt.Out = None,
    force: opt.Force = False,
    output_format: opt.OutputFormat = Format.TABLE,
    table: opt.Table = None,
) -> None:
    """Clear one auction and price it under each scheme."""
    from sim.cli.output import Output
    from sim.cli.parsing import parse_solver, parse_strategy
    from sim.studies.runs import clear
    from sim.tables import TABLES

    Output(out, force, output_format, table).run(
        "Clearing",
        TABLES,
        lambda progress: clear(
            scenario,
            demand,
            schemes=scheme,
            strategy=parse_strategy(strategy),
            solver=parse_solver(engine, gap, time_limit),
            progress=progress,
        ),
    )


@app.command()
def sweep(
    scenario: opt.Scenario,
    demand: Annotated[
        str, typer.Option(help="A range such as 0.5:161:0.5, ends included, or a list: 10,47.5,61.")
    ],
    scheme: opt.Schemes = None,
    strategy: opt.Strategy = None,
    engine: opt.Engine = "auto",
    gap: opt.Gap = None,
    time_limit: opt.TimeLimit = None,
    out: opt.Out = None,
    force: opt.Force = False,
    output_format: opt.OutputFormat = Format.TABLE,
    table: opt.Table = None,
) -> None:
    """Clear one auction at each of many demands."""
    from sim.cli.output import Output
    from sim.cli.parsing import parse_demands, parse_solver, parse_strategy
    from sim.studies.runs import sweep
    from sim.tables import TABLES

    Output(out, force, output_format, table).run(
        "Sweeping",
        TABLES,
        lambda progress: sweep(
            scenario,
            parse_demands(demand),
            schemes=scheme,
            strategy=parse_strategy(strategy),
            solver=parse_solver(engine, gap, time_limit),
            progress=progress,
        ),
    )


@app.command()
def simulate(
    scenario: opt.Scenario,
    demand: opt.Demand = None,
    rounds: Annotated[int, typer.Option(help="How many auctions to hold.")] = 100,
    seed: opt.Seed = 0,
    scheme: opt.Schemes = None,
    strategy: opt.Strategy = None,
    engine: opt.Engine = "auto",
    gap: opt.Gap = None,
    time_limit: opt.TimeLimit = None,
    out: opt.Out = None,
    force: opt.Force = False,
    output_format: opt.OutputFormat = Format.TABLE,
    table: opt.Table = None,
) -> None:
    """Run the market round after round under each scheme."""
    from sim.cli.output import Output
    from sim.cli.parsing import parse_solver, parse_strategy
    from sim.studies.runs import simulate
    from sim.tables import TABLES

    Output(out, force, output_format, table).run(
        "Simulating",
        TABLES,
        lambda progress: simulate(
            scenario,
            demand,
            rounds=rounds,
            seed=seed,
            schemes=scheme,
            strategy=parse_strategy(strategy),
            solver=parse_solver(engine, gap, time_limit),
            progress=progress,
        ),
    )


@app.command()
def paper(
    engine: opt.Engine = "auto",
    gap: opt.Gap = None,
    time_limit: opt.TimeLimit = None,
    out: opt.Out = None,
    force: opt.Force = False,
    output_format: opt.OutputFormat = Format.TABLE,
    table: opt.Table = None,
) -> None:
    """Redraw the paper's four figures and test its five remarks."""
    from sim.cli.output import Output
    from sim.cli.parsing import parse_solver
    from sim.report.destination import unused_folder
    from sim.studies.paper import TABLES, paper

    Output(out or unused_folder(Path("results/paper")), force, output_format, table).run(
        "Sweeping",
        TABLES,
        lambda progress: paper(solver=parse_solver(engine, gap, time_limit), progress=progress),
    )


@app.command("list")
def list_choices(output_format: opt.OutputFormat = Format.TABLE) -> None:
    """List the built-in scenarios, schemes and strategies."""
    from sim.cli.catalogue import print_catalogue

    print_catalogue(output_format)
