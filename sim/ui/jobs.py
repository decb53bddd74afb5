"""Work in the background, which shows its progress and can be cancelled."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

import solara

from market import InputError, UnsolvedError
from market.support.activity import watching
from sim.progress import Progress
from sim.ui.redrawing import Redrawing

_SECONDS_BETWEEN_UPDATES = 0.3

Work = Callable[[Progress], Any]


class _CancelledError(Exception):
    pass


class Job:
    """Does one piece of work at a time, and keeps its last result until it has a new one."""

    def __init__(self) -> None:
        self.result, self.error = solara.reactive(None, equals=_same), solara.reactive("")
        self.status = solara.reactive(None)
        """None when idle, or else what it is doing and how far it is, in percent if known."""
        self._lock, self._idle = threading.Lock(), threading.Event()
        self._idle.set()
        self._next: Work | None = None
        self._latest: Work | None = None
        self._should_stop = False
        self._redrawing = Redrawing()

    @property
    def is_idle(self) -> bool:
        return self._idle.is_set()

    def start(self, work: Work, interrupt: bool = True) -> None:
        """It replaces any work that waits. The work under way ends early if `interrupt`."""
        with self._lock:
            self._next = self._latest = work
            self._should_stop |= interrupt
            if self.is_idle:
                self._idle.clear()
                threading.Thread(target=self._work_off, daemon=True).start()

    def restart(self) -> None:
        if self._latest:
            self.start(self._latest)

    def cancel(self) -> None:
        with self._lock:
            self._next, self._should_stop = None, True

    def wait(self, seconds: float) -> None:
        """For the work, up to so long, and then for any redraw of the page."""
        self._idle.wait(seconds)
        self._redrawing.wait()

    def _work_off(self) -> None:
        while True:
            with self._lock:
                work, self._next, self._should_stop = self._next, None, False
                if work is None:
                    self._idle.set()
                    return
            self._do(work)

    def _do(self, work: Work) -> None:
        shown, activity, percent = time.monotonic(), "", None

        def update(text: str | None = None, share: float | None = None) -> None:
            nonlocal shown, activity, percent
            if self._should_stop:
                raise _CancelledError
            activity, percent = text or activity, percent if share is None else 100 * share
            is_due = time.monotonic() - shown > _SECONDS_BETWEEN_UPDATES
            if is_due and not self._redrawing.is_under_way:
                shown, self.status.value = time.monotonic(), (activity, percent)

        try:
            with watching(update):
                self.result.value = work(lambda done, total: update(share=done / total))
            self.error.value = ""
        except _CancelledError:
            self.error.value = "" if self._next else CANCELLED
        except (InputError, UnsolvedError) as error:
            self.error.value = str(error)
        except Exception as error:
            logging.getLogger("breakeven").exception("A job of the app failed")
            self.error.value = f"Something went wrong: {error!r}"
        finally:
            self.status.value = None


CANCELLED = "Cancelled."


def _same(one: object, other: object) -> bool:
    return one is other


def use_job(work: Work, dependencies: Sequence[object], interrupt: bool = True) -> Job:
    """A job that does `work` again whenever a dependency changes, and ends with its component."""
    job: Job = solara.use_memo(Job, [])
    solara.use_effect(lambda: job.start(work, interrupt), list(dependencies))
    solara.use_effect(lambda: job.cancel, [])
    return job


@solara.component
def JobStatus(job: Job) -> None:
    if status := job.status.value:
        activity, percent = status
        with solara.Row(style="align-items: center", classes=["job"]):
            with solara.Column(gap="2px", style="flex: 1"):
                solara.Text(f"Working: {activity}" if activity else "Working", classes=["note"])
                solara.ProgressLinear(percent or True)
            solara.Button("Cancel", on_click=job.cancel, text=True)
    elif job.error.value == CANCELLED:
        with solara.Row(style="align-items: center"):
            solara.Text("Cancelled. What is shown may be out of date.", classes=["note"])
            solara.Button("Try again", on_click=job.restart, text=True)
    elif job.error.value:
        solara.Error(job.error.value, classes=["message"])
