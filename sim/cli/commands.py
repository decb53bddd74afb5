"""The commands. Each imports what it needs when it runs, which keeps `--help` quick."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from market import SolverOptions
from sim.cli import options as opt
from sim.cli.groups import with_groups
from sim.cli.options import Format, Output, Rules, Source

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
@with_groups
def clear(
    *,
    source: Source,
    demand: opt.Demand = None,
    rules: Rules,
    solver: SolverOptions,
    output: Output,
) -> None:
    """Clear one auction and price it under each scheme."""
    _run("clear", output, source.load(demand), solver=solver, **vars(rules))


@app.command()
@with_groups
def sweep(
    *,
    source: Source,
    demand: Annotated[str, typer.Option(help="As 0.5:161:0.5, ends included; a list; or a table.")],
    rules: Rules,
    solver: SolverOptions,
    output: Output,
) -> None:
    """Clear one auction at each of many demands."""
    table = opt.table_settings(demand)
    market = source.load(table, "profile")
    points = market.demand.profile if table and market.demand else demand
    _run("sweep", output, market, points, solver=solver, **vars(rules))


@app.command()
@with_groups
def simulate(
    *,
    source: Source,
    demand: opt.Demand = None,
    rounds: Annotated[int, typer.Option(help="How many auctions to hold.")] = 100,
    seed: opt.Seed = 0,
    rules: Rules,
    solver: SolverOptions,
    output: Output,
) -> None:
    """Run the market round after round under each scheme."""
    market = source.load(demand)
    _run("simulate", output, market, rounds=rounds, seed=seed, solver=solver, **vars(rules))


@app.command()
@with_groups
def deviate(
    *,
    source: Source,
    demand: opt.Demand = None,
    supplier: Annotated[
        str | None, typer.Option(help="A supplier or firm. By default, all.", metavar="NAME")
    ] = None,
    caps: opt.Caps,
    rules: Rules,
    solver: SolverOptions,
    pool: opt.Pool,
    output: Output,
) -> None:
    """Find each supplier's most profitable bid while the others keep theirs."""
    market = caps.on(source.load(demand))
    _run(
        "deviate", output, market, supplier=supplier, solver=solver, **vars(rules), **pool.settings
    )


@app.command()
@with_groups
def equilibrium(
    *,
    source: Source,
    demand: opt.Demand = None,
    marginal_steps: Annotated[int, typer.Option(help="Values of b, from cost to cap.")] = 11,
    startup_steps: Annotated[int, typer.Option(help="Values of f, from cost to cap.")] = 3,
    below_cost: Annotated[bool, typer.Option("--below-cost", help="Add bids below cost.")] = False,
    caps: opt.Caps,
    starts: Annotated[int, typer.Option(help="Of best responses, in a large game.")] = 4,
    seed: opt.Seed = 0,
    scheme: opt.Schemes = None,
    solver: SolverOptions,
    output: Output,
) -> None:
    """Find the equilibria of one auction on a grid of bids."""
    grid = {"marginal_steps": marginal_steps, "startup_steps": startup_steps, "starts": starts}
    settings = {"below_cost": below_cost, "seed": seed, "schemes": scheme, "solver": solver}
    _run("equilibrium", output, caps.on(source.load(demand)), **grid, **settings)


@app.command()
@with_groups
def paper(solver: SolverOptions, output: Output) -> None:
    """Redraw the paper's four figures and test its five remarks."""
    from sim.report.destination import unused_folder

    output = replace(output, out=output.out or unused_folder(Path("results/paper")))
    _run("paper", output, solver=solver)


@app.command()
@with_groups
def trial(
    *,
    source: Source,
    demand: Annotated[
        str | None,
        typer.Option(
            help="In MW; or a range such as 40:120, or a table's file, to draw from.", metavar="D"
        ),
    ] = None,
    demand_levels: Annotated[int, typer.Option(help="Bands of demand that owners tell apart.")] = 1,
    rounds: Annotated[
        int | None,
        typer.Option(help="The most from each start: 12,800, or over a day 8 turns for each firm."),
    ] = None,
    seed: opt.Seed = 0,
    caps: opt.Caps,
    scheme: opt.Schemes = None,
    solver: SolverOptions,
    pool: opt.Pool,
    out: Annotated[
        Path | None, typer.Option(help="A folder for the report, new or to resume.", metavar="DIR")
    ] = None,
    output_format: opt.OutputFormat = Format.TABLE,
    table: opt.Table = None,
) -> None:
    """Find what buyers pay under each scheme once every owner bids for profit."""
    from sim.cli.folders import run_trial

    demand_table = opt.table_settings(demand or "")
    market = caps.on(source.load(demand_table, "profile"))
    play = {"demand_levels": demand_levels, "rounds": rounds, "seed": seed, "schemes": scheme}
    output, spread = Output(out, False, output_format, table), None if demand_table else demand
    run_trial(output, market, spread, solver=solver, **play, **pool.settings)


@app.command()
@with_groups
def experiment(
    file: Annotated[Path, typer.Argument(help="An experiment TOML.", metavar="FILE")],
    out: Annotated[Path, typer.Option(help="The study's folder, new or to resume.", metavar="DIR")],
    pool: opt.Pool,
    output_format: opt.OutputFormat = Format.TABLE,
    table: opt.Table = None,
) -> None:
    """Run a grid of simulations with replications. The same command resumes it."""
    from sim.cli.folders import run_experiment

    run_experiment(file, out, output_format, table, **pool.settings)


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(help="What --out saved.", metavar="DIR")],
    output_format: opt.OutputFormat = Format.TABLE,
    table: opt.Table = None,
) -> None:
    """Print saved results, and write their report and figures again."""
    from sim.cli.folders import report_again

    report_again(folder, output_format, table)


@app.command()
def ui(
    scenario: Annotated[str, typer.Argument(help="To open with.", metavar="[SCENARIO]")] = "scarf",
    port: Annotated[int, typer.Option(help="On 127.0.0.1; 0 takes any that is free.")] = 8765,
    browser: Annotated[bool, typer.Option(help="Open the page.")] = True,
) -> None:
    """Open the market in a browser."""
    from sim.ui.server import serve

    serve(Source(scenario).load(), port, browser)


@app.command()
@with_groups
def validate(
    *, source: Source, demand: opt.Demand = None, output_format: opt.OutputFormat = Format.TABLE
) -> None:
    """Show a market as it is understood, or list all that is wrong with it."""
    from sim.cli.validation import print_market

    print_market(source.load(demand), output_format)


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="To write.", metavar="[FILE]")] = Path("market.toml"),
    fleet: Annotated[
        Path | None, typer.Option(help="A table of suppliers to use.", metavar="TABLE")
    ] = None,
    force: opt.Force = False,
) -> None:
    """Write a commented scenario to start from."""
    from scenarios.writing import write_template

    write_template(file, fleet, force)
    print(f"Wrote {file}. Edit it, and check it with: validate {file}")


@app.command("list")
def list_choices(output_format: opt.OutputFormat = Format.TABLE) -> None:
    """List the built-in scenarios, schemes and strategies."""
    from sim.cli.catalogue import print_catalogue

    print_catalogue(output_format)


def _run(study: str, output: Output, /, *arguments: object, **settings: object) -> None:
    # As it loads, Mesa searches all modules once for each import under way. So it goes first.
    import mesa  # noqa: F401

    from sim.cli.output import run_study

    run_study(study, output, *arguments, **settings)
