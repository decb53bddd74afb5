"""Runs on Dask workers, which share no disk with the user."""

import logging
import shutil
import tempfile
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from distributed import Client, Future, LocalCluster, get_worker, wait
from distributed.protocol import pickle

from market import InputError, UnsolvedError
from market.solvers.highs import one_thread
from market.support.activity import report_activity
from sim.progress import no_progress
from sim.runs.store import Store
from sim.runs.task import Task, storing

_LOOPBACK = "127.0.0.1"
_SECONDS_TO_CONNECT = 10
_BLOCK_BYTES = 8 * 2**20
_MOST_FETCHES = 3


class _Parcel(NamedTuple):
    """Where a worker left a run's files."""

    worker: str
    folder: str
    sizes: dict[str, int]


@contextmanager
def connect(workers: int | None, scheduler: str | None) -> Iterator[Client]:
    with ExitStack() as stack:
        target = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                memory_limit=0,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                worker_dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = Client(target, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
        yield stack.enter_context(client)


def run_on(client: Client, tasks: Mapping[str, Task], store: Store) -> Iterator[str]:
    """Yields each run once it is stored, or its failure is."""
    waiting, running, fetches = deque(tasks), dict[Future, str](), Counter[str]()
    while waiting or running:
        threads = _threads(client)
        # A thread gets no new run until its last is stored, so that its death costs only one.
        while waiting and len(running) < max(1, threads):
            run = waiting.popleft()
            running[client.submit(_execute_on_worker, tasks[run], pure=False)] = run
        for future in _finished(client, running):
            run = running.pop(future)
            if future.cancelled():
                raise UnsolvedError("the scheduler dropped the work; the same command resumes it")
            try:
                fetches[run] += 1
                _collect(client, future, run, store)
            except (OSError, KeyError) as lost:  # its worker died before the files were fetched
                if fetches[run] < _MOST_FETCHES:
                    waiting.append(run)
                    continue
                store.record_failure(run, lost)
            finally:
                future.release()  # or Dask would compute it again if its worker died later
            yield run


def answers_on(
    client: Client, work: Callable[[Any], Any], items: Sequence[Any]
) -> Iterator[tuple[int, Any]]:
    """Each with its item's place, as they come. The first failure is raised."""
    packed = pickle.dumps(work)  # once, and Dask need not look inside
    running = {
        client.submit(_answer_on_worker, packed, item, pure=False): place
        for place, item in enumerate(items)
    }
    while running:
        for future in _finished(client, running):
            yield running.pop(future), future.result(timeout=_SECONDS_TO_CONNECT)


def _finished(client: Client, running: Collection[Future]) -> list[Future]:
    """After waiting for up to a second."""
    threads = _threads(client)
    report_activity(f"worker threads: {threads}" if threads else "waiting for workers")
    with suppress(TimeoutError, CancelledError), client.as_current():
        wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
    return [future for future in running if future.done()]


def _answer_on_worker(packed: bytes, item: Any) -> Any:
    with one_thread():
        return pickle.loads(packed)(item)


def _threads(client: Client) -> int:
    try:
        if client.status == "running":
            return sum(client.nthreads().values())
    except OSError:
        pass
    raise UnsolvedError("the connection to the scheduler was lost; the same command resumes")


def _collect(client: Client, future: Future, run: str, store: Store) -> None:
    if future.status == "error":
        store.record_failure(run, future.exception())
        return
    parcel: _Parcel = future.result(timeout=_SECONDS_TO_CONNECT)
    source = {"workers": [parcel.worker]}
    with store.receiving(run) as draft:
        for name, size in parcel.sizes.items():
            for offset in range(0, size, _BLOCK_BYTES):
                block = client.run(_read_block, parcel.folder, name, offset, **source)[
                    parcel.worker
                ]
                with storing(), (draft / Path(name).name).open("ab") as file:
                    file.write(block)
    with suppress(OSError):
        client.run(shutil.rmtree, parcel.folder, **source)


def _execute_on_worker(task: Task) -> _Parcel:
    worker = get_worker()
    folder = Path(tempfile.mkdtemp(dir=worker.local_directory))
    try:
        with one_thread():
            task.execute(folder, no_progress)
    except Exception:
        shutil.rmtree(folder)
        raise
    return _Parcel(
        worker.address, str(folder), {p.name: p.stat().st_size for p in folder.iterdir()}
    )


def _read_block(folder: str, name: str, offset: int) -> bytes:
    with Path(folder, name).open("rb") as file:
        file.seek(offset)
        return file.read(_BLOCK_BYTES)
