"""Runs a command's study, and sends the results where the options say."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from market.names import unknown_name
from sim.cli.options import Format
from sim.cli.terminal import print_view, progress_bar
from sim.progress import Progress
from sim.report.destination import check_destination
from sim.report.export import write_csv, write_json
from sim.report.views import caveats, overview, table_view
from sim.results import Results


@dataclass(frozen=True)
class Output:
    out: Path | None
    force: bool
    format: Format
    table: str | None

    def run(self, title: str, tables: Sequence[str], study: Callable[[Progress], Results]) -> None:
        """Refuses a bad table or folder before the work, and saves before it prints."""
        if self.table is not None and self.table not in tables:
            raise unknown_name("table", self.table, tables)
        if self.out:
            check_destination(self.out, self.force)
        with progress_bar(title) as progress:
            results = study(progress)
        try:
            report = self._save(results)
        finally:
            self._print(results)
        if report:
            print(f"Report: {report}\nFigures: {report.parent / 'figures'}", file=sys.stderr)

    def _save(self, results: Results) -> Path | None:
        if self.out is None:
            return None
        with progress_bar("Saving"):
            return results.save(self.out, self.force)

    def _print(self, results: Results) -> None:
        if self.format is Format.TABLE:
            for view in [table_view(results, self.table)] if self.table else overview(results):
                print_view(view)
        else:
            write = write_csv if self.format is Format.CSV else write_json
            write(results[self.table or next(iter(results.tables))], sys.stdout)
            for caveat in caveats(results):
                print(f"Note: {caveat}", file=sys.stderr)
        sys.stdout.flush()
