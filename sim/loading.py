"""Reading a result folder."""

from functools import partial
from os import PathLike
from pathlib import Path

from sim.records.record import LazyTables, read_table
from sim.records.storage import is_experiment, read_manifest
from sim.results import Results


def load(folder: str | PathLike[str]) -> Results:
    """The results that any command saved there. Of an experiment, the runs finished so far."""
    path = Path(folder)
    manifest = read_manifest(path)
    if is_experiment(manifest):
        from sim.experiments.reading import read_study

        return read_study(path, manifest)
    files = {name: path / "data" / f"{name}.parquet" for name in manifest.get("tables", [])}
    tables = LazyTables({name: partial(read_table, file) for name, file in files.items()})
    return Results(manifest["command"], tables, manifest["settings"])
