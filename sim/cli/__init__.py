"""The command line."""

import atexit
import gc
import io
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from market import InputError, UnsolvedError
from sim.cli.commands import app

BAD_INPUT, UNSOLVED, INTERRUPTED = 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and turn the failures that a user can mend into a message."""
    # Or the collector spends a fifth of a short command on modules, as they load and at the exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Its idle threads spin, and our matrices are sparse.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A user's `module:Class` is most likely here. It goes last, so that it shadows nothing.
    sys.path.append(str(Path.cwd()))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _once_each()
            app(arguments)
    except SystemExit as ending:
        if ending.code == INTERRUPTED:
            _stop_at_once()
        raise
    except (InputError, UnsolvedError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else UNSOLVED)


def _stop_at_once() -> None:
    print("Stopped.", file=sys.stderr, flush=True)
    # HiGHS may take a while to notice, and would crash a Python that shuts down around it.
    if any(thread.name == "HiGHS" for thread in threading.enumerate()):
        atexit._run_exitfuncs()
        os._exit(INTERRUPTED)


def _once_each() -> Any:
    shown: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"Note: {message}", file=sys.stderr)

    return show
