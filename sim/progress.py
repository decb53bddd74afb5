"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Called with the steps done and the steps in all. An exception from it stops the work."""


def no_progress(done: int, total: int) -> None:
    pass
