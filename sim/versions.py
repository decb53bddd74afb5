"""The versions of the software that a result depends on."""

import platform
from importlib import metadata

_PACKAGES = ("breakeven", "highspy", "mesa", "numba", "numpy", "pandas", "pyomo")


def version_of(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "(not installed)"


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version_of(name) for name in _PACKAGES}
