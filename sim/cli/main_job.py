"""What runs when no command is given."""

import sys
from pathlib import Path

from sim.cli.terminal import print_view, progress_bar
from sim.report.destination import check_destination, unused_folder
from sim.report.views import overview, scorecard
from sim.studies.paper import SCARF_DEMANDS
from sim.studies.runs import clear, sweep


def compare_on_scarf(out: Path | None, force: bool) -> None:
    folder = out or unused_folder(Path("results/scarf"))
    check_destination(folder, force)
    with progress_bar("Comparing") as progress:
        auction, swept = clear("scarf"), sweep("scarf", SCARF_DEMANDS, progress=progress)
        report = swept.save(folder, force)
    for view in [*overview(auction), scorecard(swept)]:
        print_view(view)
    for name, summary in swept.settings["schemes"].items():
        print(f"{name:4} {summary.partition(':')[0]}")
    print(f"\nReport: {report}\nFigures: {folder / 'figures'}")
    sys.stdout.flush()
