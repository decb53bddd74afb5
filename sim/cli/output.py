"""Runs a command's study, and sends the results where the options say."""

import sys
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

import sim
from market import InputError
from market.support.names import unknown_name
from scenarios import Scenario
from sim.cli.options import Format, Output
from sim.cli.terminal import print_view, progress_bar
from sim.records.tables import TABLES_OF
from sim.report.destination import check_destination
from sim.report.export import write_csv, write_json
from sim.report.network_views import has_network
from sim.report.views import caveats, overview, scenario_name, table_view
from sim.results import Results


def run_study(name: str, output: Output, /, *arguments: object, **settings: object) -> None:
    """Refuses a bad table or folder before the work, and saves before it prints."""
    check_table(name, output.table)
    if arguments and isinstance(market := arguments[0], Scenario):
        _check_flows(output.table, bool(market.buses), market.name)
    if output.out:
        check_destination(output.out, output.force)
    with progress_bar(name.capitalize()) as progress:
        results = getattr(sim, name)(*arguments, **settings, progress=progress)
    try:
        if output.out:
            with progress_bar("Saving"):
                results.save(output.out, output.force)
    finally:
        print_results(results, output.output_format, output.table)
    if output.out:
        announce(output.out)


def check_table(study: str, table: str | None) -> None:
    if table is not None and table not in TABLES_OF[study]:
        raise unknown_name("table", table, TABLES_OF[study])


def _check_flows(table: str | None, has_buses: bool, name: str) -> None:
    if table == "flows" and not has_buses:
        raise InputError(f"{name} has no buses and lines, and so no table 'flows'")


def announce(folder: Path) -> None:
    print(f"Report: {folder / 'report.html'}\nFigures: {folder / 'figures'}", file=sys.stderr)


def print_results(results: Results, output_format: Format, table: str | None) -> None:
    if "flows" in TABLES_OF.get(results.command, ()):
        _check_flows(table, has_network(results), scenario_name(results))
    if output_format is Format.TABLE:
        for view in [table_view(results, table)] if table else overview(results):
            print_view(view)
        sys.stdout.flush()
    else:
        print_table(results[table or next(iter(results.tables))], output_format, caveats(results))


def print_table(table: pd.DataFrame, output_format: Format, notes: Sequence[str] = ()) -> None:
    """As CSV or JSON, which have standard output to themselves."""
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    (write_csv if output_format is Format.CSV else write_json)(table, sys.stdout)
    sys.stdout.flush()
