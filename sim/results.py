"""What every study returns."""

from os import PathLike
from pathlib import Path

from sim.records.record import Record


class Results(Record):
    """Tidy tables by name, the main one first. Read one as `results["name"]` or `results.name`."""

    def save(self, folder: str | PathLike[str], force: bool = False) -> Path:
        """Write every table, the figures and the report. Returns the report's path."""
        from sim.report.folder import save  # seaborn is slow to import

        return save(self, Path(folder), force)
