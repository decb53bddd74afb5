"""Reading a result folder."""

from functools import partial
from os import PathLike
from pathlib import Path

from sim.records.record import LazyTables, read_table
from sim.records.storage import is_resumable, read_manifest
from sim.results import Results


def load(folder: str | PathLike[str]) -> Results:
    """The results that any command saved there. Of a study in runs, those finished so far."""
    path = Path(folder)
    manifest = read_manifest(path)
    if is_resumable(manifest):
        # These need Mesa, which is slow to import.
        from sim.experiments.reading import read_study
        from sim.trials.verdicts import read_trial

        return (read_trial if manifest["command"] == "trial" else read_study)(path, manifest)
    files = {name: path / "data" / f"{name}.parquet" for name in manifest.get("tables", [])}
    tables = LazyTables({name: partial(read_table, file) for name, file in files.items()})
    return Results(manifest["command"], tables, manifest["settings"])
