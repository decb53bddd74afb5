"""What all result folders share: a manifest, and files that are whole or not there."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from market import InputError
from sim.versions import versions

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
UNFINISHED = ".unfinished"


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
    return manifest


def is_experiment(manifest: Mapping[str, Any]) -> bool:
    """Whether the folder is one that `experiment` fills run by run."""
    return "runs" in manifest
