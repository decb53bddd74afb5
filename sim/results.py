"""What every study returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from market.names import unknown_name


@dataclass(frozen=True, repr=False)
class Results:
    """Tidy tables by name, the main one first. Read one as `results["name"]` or `results.name`."""

    command: str
    tables: Mapping[str, pd.DataFrame]
    settings: Mapping[str, Any] = field(default_factory=dict)
    """All that was asked for, in a form that JSON can hold."""

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise unknown_name("table", name, self.tables)
        return self.tables[name]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in vars(self).get("tables", ()):
            raise AttributeError(f"these results have no table {name!r}")
        return self.tables[name]

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}: {len(table)} rows" for name, table in self.tables.items())
        return f"<Results of {self.command}: {sizes}>"

    def save(self, folder: str | PathLike[str], force: bool = False) -> Path:
        """Write every table, the figures and the report. Returns the report's path."""
        from sim.report.folder import save  # seaborn is slow to import

        return save(self, Path(folder), force)
