"""The one switch between `make test` and `make test-thorough`."""

import os

THOROUGH = os.environ.get("BREAKEVEN_THOROUGH", "") not in ("", "0")


def sample(quick, thorough):
    """The size of a seeded sample. The quick one is the start of the thorough one."""
    return thorough if THOROUGH else quick
