"""Running an experiment file, or what is left of it."""

import json
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from market import choose_schemes
from scenarios.supplier import TIME_FIELDS
from sim.experiments.design import read_design
from sim.experiments.plan import Plan, make_plan
from sim.experiments.reading import TABLES, read_study
from sim.experiments.runner import Simulation
from sim.progress import Progress, no_progress
from sim.records.storage import read_manifest
from sim.results import Results
from sim.runs.store import open_store, without_wording
from sim.runs.work import Workers, carry_out, conclude

_SMALL_WORK = 100_000  # rounds


def experiment(
    file: str | PathLike[str],
    out: str | PathLike[str],
    *,
    workers: int | Literal["auto"] | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Results:
    """Carry out the runs that the folder `out` lacks, then write its summary and report.

    They run in this process, on so many local `workers`, or on the cluster of a Dask `scheduler`.
    With "auto", work that is not small gets a worker for each processor.
    """
    (pool := Workers(workers, scheduler)).check()
    folder = Path(out)
    plan = make_plan(read_design(Path(file)), Path(file).parent, folder)
    runs = [run._asdict() for run in plan.runs]
    with open_store(folder, "experiment", _settings(plan), runs, _essence) as store:
        seeds = {run["id"]: run["seed"] for run in store.runs}
        tasks = {
            run.id: Simulation(
                plan.design, plan.cases[run.case].scenario, plan.schemes[run.scheme], seeds[run.id]
            )
            for run in plan.runs
            if not store.is_finished(run.id)
        }
        carry_out(tasks, store, pool, len(tasks) * plan.design.rounds <= _SMALL_WORK, progress)
        results = read_study(folder, read_manifest(folder))
        conclude(results, folder, TABLES)
    return results


def _settings(plan: Plan) -> dict[str, Any]:
    schemes = choose_schemes(list(plan.schemes.values()))
    return {
        "experiment": plan.design.model_dump(mode="json", exclude={"scenario", "settings", "grid"}),
        "cases": [case._asdict() for case in plan.cases],
        "schemes": {scheme.name: scheme.summary() for scheme in schemes},
    }


def _essence(settings: dict[str, Any]) -> dict[str, Any]:
    """What decides the results, whatever its wording and order."""
    cases = ([case["labels"], _in_force(case["scenario"])] for case in settings["cases"])
    return without_wording(settings["experiment"]) | {
        "schemes": sorted(settings["schemes"]),
        "its grid or scenarios": sorted(json.dumps(case, sort_keys=True) for case in cases),
    }


def _in_force(scenario: dict[str, Any]) -> dict[str, Any]:
    """One period has no use for a day's fields, which a later reader may fill in otherwise."""
    is_in_full = {*scenario.get("demand", {}), *scenario} & {"day", "days", "buses", "all_on"}
    idle = () if is_in_full else (*TIME_FIELDS, "ramp_rule")
    fields = without_wording(scenario)
    kept = [{k: v for k, v in each.items() if k not in idle} for each in fields["suppliers"]]
    return fields | {"suppliers": kept}
