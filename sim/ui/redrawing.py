"""Keeps work in the background from changing the page faster than it can be redrawn.

The thread that starts a redraw goes on with it for as long as other threads change the state. If
that is the thread that reads the browser's clicks, it reads no more of them, not even Pause. Mesa's
play loop does not wait for a redraw, and Solara has no way to ask about one, hence reacton's lock.
"""

import time

from reacton.core import get_render_context

_SECONDS_BETWEEN_LOOKS, _LONGEST_WAIT = 0.01, 30


class Redrawing:
    """Of the page in whose component it is made."""

    def __init__(self) -> None:
        self._lock = get_render_context().thread_lock

    @property
    def is_under_way(self) -> bool:
        return bool(self._lock.locked())

    def wait(self) -> None:
        """It only looks: a thread that finds the lock taken leaves its redraw to the holder."""
        deadline = time.monotonic() + _LONGEST_WAIT
        while self.is_under_way and time.monotonic() < deadline:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
