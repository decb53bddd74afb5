"""PyPSA itself: imported only when needed, and kept offline and quiet."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from market import InputError

_VERSION = "1.4"  # what its optimisation makes of an attribute changes between releases
_INSTALL = f'install the extra `pypsa`, or run: pip install "pypsa~={_VERSION}.0"'
_IN_USE = threading.RLock()  # the settings below belong to the whole process


@contextmanager
def quiet_pypsa(source: str) -> Iterator[Any]:
    with _IN_USE, warnings.catch_warnings(action="ignore"), _without_logging():
        try:
            import pypsa
        except ImportError as error:
            raise InputError(f"{source} is read through PyPSA ({error}): {_INSTALL}") from None
        if not pypsa.__version__.startswith(f"{_VERSION}."):
            raise InputError(
                f"{source} is read through PyPSA {_VERSION}, not {pypsa.__version__}: {_INSTALL}"
            )
        with pypsa.option_context("general.allow_network_requests", False):
            yield pypsa


@contextmanager
def _without_logging() -> Iterator[None]:
    """Each new network sets up logging to the terminal, unless the root has a handler."""
    root, own, handler = logging.getLogger(), logging.getLogger("pypsa"), logging.NullHandler()
    level = own.level
    root.addHandler(handler)
    own.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        own.setLevel(level)
        root.removeHandler(handler)
