"""What all result folders share: a manifest, and files that are whole or not there."""

import json
import os
import platform
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from market import InputError
from scenarios import Scenario

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
UNFINISHED = ".unfinished"
_PACKAGES = ("breakeven", "highspy", "mesa", "numba", "numpy", "pandas", "pyomo")


def version_of(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "(not installed)"


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version_of(name) for name in _PACKAGES}


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """A name to write to, which becomes `path` once the writing has succeeded."""
    draft = path.with_name(path.name + UNFINISHED)
    try:
        yield draft
        flush_to_disk(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_manifest(folder: Path, command: str, settings: Mapping[str, Any], **more: Any) -> None:
    manifest = {"format_version": FORMAT_VERSION, "command": command, "settings": settings, **more}
    with whole(folder / MANIFEST) as draft:
        text = json.dumps({"versions": versions()} | manifest, indent=1)
        draft.write_text(text + "\n", encoding="utf-8")


def read_manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        version, _, _ = manifest["format_version"], manifest["command"], manifest["settings"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{folder} holds no results: it has no readable {MANIFEST}") from None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{folder} has format version {version!r}, and this Breakeven reads {FORMAT_VERSION}"
        )
    for part in manifest["settings"].get("cases", [manifest["settings"]]):
        if "scenario" in part and "market" not in part:  # which the first release did not store
            part["market"] = Scenario.model_validate(part["scenario"]).outline()
    return manifest


def is_resumable(manifest: Mapping[str, Any]) -> bool:
    """Whether the folder is one that `experiment` or `trial` fills run by run."""
    return "runs" in manifest
