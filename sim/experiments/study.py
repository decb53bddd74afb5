"""Running an experiment file, or what is left of it."""

import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Literal

from market import InputError
from sim.experiments.design import read_design
from sim.experiments.plan import Run, make_plan
from sim.experiments.reading import TABLES, read_study
from sim.experiments.runner import StorageError, Task, execute, storing
from sim.experiments.store import Store, open_store
from sim.progress import Progress, no_progress
from sim.records.storage import read_manifest
from sim.report.export import save_csv
from sim.results import Results

_SMALL_WORK = 100_000  # rounds
_MOST_WORKERS = 1024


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
    if isinstance(workers, int) and (scheduler or not 1 <= workers <= _MOST_WORKERS):
        raise InputError(f"give either workers, from 1 to {_MOST_WORKERS}, or a scheduler")
    plan, folder = make_plan(read_design(Path(file)), Path(file).parent), Path(out)
    try:
        with open_store(folder, plan) as store:
            tasks = {
                run: Task(
                    plan.design,
                    plan.cases[run.case].scenario,
                    plan.schemes[run.scheme],
                    store.seeds[run.id],
                )
                for run in plan.runs
                if not store.is_finished(run)
            }
            count = _workers_for(tasks) if workers == "auto" else workers
            if tasks and (count or scheduler):
                _run_on_dask(tasks, store, count, scheduler, progress)
            else:
                _run_here(tasks, store, progress)
            return _conclude(folder)
    except StorageError as error:
        raise InputError(
            f"cannot write to {folder}: {error}. "
            "Finished runs are kept, and the same command resumes."
        ) from None


def _workers_for(tasks: Mapping[Run, Task]) -> int | None:
    processors = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    )
    count = min(len(tasks), processors or 1)
    is_small = sum(task.design.rounds for task in tasks.values()) <= _SMALL_WORK
    return None if is_small or count < 2 else count


def _run_here(tasks: Mapping[Run, Task], store: Store, progress: Progress) -> None:
    stopped: list[Exception] = []

    def overall(done: int, rounds: int) -> None:
        try:
            progress(place * rounds + done, len(tasks) * rounds)
        except Exception as stop:
            stopped.append(stop)
            raise

    for place, (run, task) in enumerate(tasks.items()):  # noqa: B007 (`overall` reads it)
        try:
            with store.receiving(run) as draft:
                execute(task, draft, overall)
        except Exception as error:
            if stopped or isinstance(error, StorageError):
                raise
            store.record_failure(run, error)


def _run_on_dask(
    tasks: Mapping[Run, Task],
    store: Store,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> None:
    from sim.experiments.cluster import connect, run_on  # Dask is slow to import

    progress(0, len(tasks))
    with connect(workers, scheduler) as client:
        for done, _ in enumerate(run_on(client, tasks, store), start=1):
            progress(done, len(tasks))


def _conclude(folder: Path) -> Results:
    from sim.report.folder import write_report  # seaborn is slow to import

    results = read_study(folder, read_manifest(folder))
    with storing():
        for name in TABLES:
            save_csv(results[name], folder / f"{name}.csv")
        write_report(results, folder)
    return results
