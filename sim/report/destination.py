"""Whether results may be written to a folder. Cheap to import, so it is asked before the work."""

import itertools
import os
from contextlib import suppress
from pathlib import Path

from market import InputError
from sim.records.storage import is_resumable, read_manifest


def check_destination(folder: Path, force: bool) -> None:
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"cannot save to {folder}: {existing} is a file")
    if not os.access(existing, os.W_OK):
        raise InputError(f"cannot save to {folder}: {existing} is not writable")
    is_kept = False
    with suppress(InputError):
        is_kept = is_resumable(read_manifest(folder))
    if is_kept:
        raise InputError(f"{folder} holds an experiment or a trial, which is never overwritten")
    if not force and folder.exists() and any(folder.iterdir()):
        raise InputError(
            f"{folder} is not empty. Choose another folder, or overwrite with --force."
        )


def unused_folder(stem: Path) -> Path:
    """`stem`, or else the first of `stem-2`, `stem-3`, ... that does not exist."""
    numbered = (stem.with_name(f"{stem.name}-{number}") for number in itertools.count(2))
    return next(path for path in itertools.chain([stem], numbered) if not path.exists())
