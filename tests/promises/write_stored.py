"""How release 0.1.0 wrote `stored/`, from its `inputs/`. It refuses to write over them."""

import json
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir, suppress
from pathlib import Path

import pandas as pd

import sim
from scenarios import load_scenario
from tests.promises import cases
from tests.promises.cases import STORED

RUN = STORED.parents[2] / "run.py"
LARGEST_CSV = 20_000  # bytes


def prune(folder):
    shutil.rmtree(folder / "figures", ignore_errors=True)
    large = [path for path in folder.glob("*.csv") if path.stat().st_size > LARGEST_CSV]
    for path in [folder / "report.html", folder / ".lock", *large]:
        path.unlink(missing_ok=True)


def write_tables(folder, tables):
    folder.mkdir(parents=True)
    for name, table in tables.items():
        table.to_parquet(folder / f"{name}.parquet", index=False, compression="zstd")


def write_folders():
    for name, command in cases.FOLDERS.items():
        subprocess.run([sys.executable, RUN, *command.split(), "--out", name], check=True)
        prune(Path(name))
        shutil.copytree(name, STORED / "folders" / name)


def write_experiments():
    for name in cases.EXPERIMENTS:
        write_tables(STORED / "experiments" / name, sim.experiment(f"{name}.toml", name).tables)

    def interrupt(done, total):
        if done > 0.3 * total:
            raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        sim.experiment("all-schemes.toml", "half-finished", progress=interrupt)
    prune(Path("half-finished"))
    shutil.copytree("half-finished", STORED / "half-finished")


def write_seeded():
    runs = {case: cases.simulated(case) for case in cases.SIMULATIONS}
    tables = {
        name: pd.concat(run[name].assign(case=case) for case, run in runs.items())
        for name in cases.MARKET_TABLES
    }
    write_tables(STORED / "seeded", tables)


def write_scenarios():
    lines = []
    for source in cases.BUILT_IN + cases.SCENARIO_FILES:
        scenario = load_scenario(source)
        read = {
            "fields": scenario.model_dump(exclude_defaults=True, exclude={"notes", "description"}),
            "costs": scenario.costs,
            "caps": {
                name: getattr(scenario.caps, name)
                for name in ("min_marginal", "max_marginal", "max_startup")
            },
        }
        lines.append(f"{json.dumps(source)}: {json.dumps(read)}")
    (STORED / "scenarios.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    if (STORED / "folders").exists():
        sys.exit("The stored files are never written again.")
    with tempfile.TemporaryDirectory() as work, chdir(work):
        shutil.copytree(STORED / "inputs", work, dirs_exist_ok=True)
        shutil.copy(STORED.parent / "own_rules.py", work)
        sys.path.append(work)
        write_scenarios()
        write_seeded()
        write_experiments()
        write_folders()
