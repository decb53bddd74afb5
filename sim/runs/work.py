"""Carrying out the runs that a folder lacks, here or on Dask."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from market import InputError
from market.solvers.highs import one_thread
from sim.progress import Progress
from sim.records.record import Record
from sim.report.export import save_csv
from sim.runs.store import Store
from sim.runs.task import StorageError, Task, storing

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_MOST_WORKERS = 1024


class Workers(NamedTuple):
    local: int | Literal["auto"] | None
    """On this machine. None is this process alone."""
    scheduler: str | None

    def check(self) -> None:
        if isinstance(self.local, int) and (self.scheduler or not 1 <= self.local <= _MOST_WORKERS):
            raise InputError(f"give either workers, from 1 to {_MOST_WORKERS}, or a scheduler")

    def for_work(self, runs: int, is_small: bool) -> int | None:
        if self.local != "auto":
            return self.local
        processors = (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        )
        count = min(runs, processors or 1)
        return None if is_small or count < 2 else count


def carry_out(
    tasks: Mapping[str, Task], store: Store, workers: Workers, is_small: bool, progress: Progress
) -> None:
    """`tasks` are by the ids of their runs. A run that fails is recorded, and the rest go on."""
    count = workers.for_work(len(tasks), is_small)
    if not tasks or not (count or workers.scheduler):
        with one_thread():  # as on a worker, so that the results are the same
            return _run_here(tasks, store, progress)
    from sim.runs.cluster import connect, run_on  # Dask is slow to import

    progress(0, len(tasks))
    with connect(count, workers.scheduler) as client:
        for done, _ in enumerate(run_on(client, tasks, store), start=1):
            progress(done, len(tasks))
    return None


def share_out(
    work: Callable[[Item], Answer],
    items: Sequence[Item],
    workers: Workers,
    is_small: bool,
    progress: Progress,
) -> list[Answer]:
    """The answer for each item, of work that leaves no files."""
    count, answers = workers.for_work(len(items), is_small), dict[int, Answer]()
    progress(0, len(items))
    with ExitStack() as stack:
        found: Iterable[tuple[int, Answer]] = enumerate(map(work, items))
        if count or workers.scheduler:
            from sim.runs.cluster import answers_on, connect

            found = answers_on(stack.enter_context(connect(count, workers.scheduler)), work, items)
        for place, answer in found:
            answers[place] = answer
            progress(len(answers), len(items))
    return [answers[place] for place in range(len(items))]


def _run_here(tasks: Mapping[str, Task], store: Store, progress: Progress) -> None:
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
                task.execute(draft, overall)
        except Exception as error:
            if stopped or isinstance(error, StorageError):
                raise
            store.record_failure(run, error)


def conclude(results: Record, folder: Path, tables: Iterable[str]) -> None:
    """Write these tables as CSV, and the report."""
    from sim.report.folder import write_report  # seaborn is slow to import

    with storing():
        for name in tables:
            save_csv(results[name], folder / f"{name}.csv")
        write_report(results, folder)
