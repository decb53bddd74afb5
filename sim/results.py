"""What every study returns."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from sim.records.record import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(Record):
    """Tidy tables by name, the main one first. Read one as `results["name"]` or `results.name`."""

    def save(self, folder: str | PathLike[str], force: bool = False) -> Path:
        """Write every table, the figures and the report. Returns the report's path."""
        from sim.report.folder import save  # seaborn is slow to import

        return save(self, Path(folder), force)

    def figures(self) -> dict[str, "Figure"]:
        """Those of the report, by the names of their files."""
        from sim.report.figures import plots_of

        return {plot.name: plot.figure for plot in plots_of(self)}

    def _repr_html_(self) -> str:
        from sim.report.page import render_overview

        return render_overview(self)
