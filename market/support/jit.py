"""The decorator that compiles a kernel and caches it on disk."""

import hashlib
import logging
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.misc.appdirs import AppDirs

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str | None:
    """A writable folder named after the source of all kernels.

    numba checks only the file that defines a function, so after an update it would go on
    running the old code of callees in other files.
    """
    package = Path(__file__).parent.parent
    texts = (path.read_bytes() for path in sorted(package.rglob("*.py")))
    source = b"".join(text for text in texts if b"support.jit import" in text)
    users = Path(AppDirs("numba", appauthor=False).user_cache_dir)
    for root in filter(None, [numba.config.CACHE_DIR, package / "__pycache__", users]):
        folder = Path(root, hashlib.sha256(source).hexdigest()[:16])
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    return None


_CACHE_FOLDER = _cache_folder()
_OPTIONS = {"no_cfunc_wrapper": True, "error_model": "numpy"}


def compiled(function: Function) -> Function:
    """Compile `function` at its first call."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER
    try:
        return cast(
            Function, numba.njit(cache=bool(_CACHE_FOLDER), _nrt=True, **_OPTIONS)(function)
        )
    finally:
        numba.config.CACHE_DIR = users_folder


def inner(function: Function) -> Function:
    """Compile a function that only other kernels call, and that allocates no array.

    It then needs neither a Python wrapper nor reference counts, which cost more than its work.
    """
    lean = numba.njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)
    return cast(Function, lean(function))


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause, once, when the cache cannot serve a kernel."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if not self.announced and module.startswith("market."):
            self.announced = True
            logging.getLogger("breakeven").warning(
                "Compiling solvers for their first use, in about 20 seconds or less."
            )

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
