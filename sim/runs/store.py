"""A study's folder: who may write to it, and how a run enters it whole or not at all."""

import json
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from market import InputError, Scheme, choose_schemes
from market.pricing import FIRST_TWELVE, SCHEMES, SchemeChoice
from sim.records.storage import (
    MANIFEST,
    UNFINISHED,
    flush_to_disk,
    is_resumable,
    read_manifest,
    whole,
    write_manifest,
)
from sim.runs.task import StorageError, storing

Essence = Callable[[dict[str, Any]], dict[str, Any]]
"""Picks from a study's settings what decides its results."""

_LOCK = ".lock"
_WORDING = ("name", "description", "notes")


def run_folder(folder: Path, run_id: str) -> Path:
    return folder / "runs" / run_id


def failure_file(folder: Path, run_id: str) -> Path:
    return folder / "runs" / f"{run_id}.failed"


def schemes_as_begun(choice: SchemeChoice, folder: Path | None) -> list[Scheme]:
    """`all` means the schemes that there were when the study in `folder` began."""
    if not (folder and (folder / MANIFEST).is_file()):
        return choose_schemes(choice)
    begun_with = set(read_manifest(folder)["settings"].get("schemes", ()))
    earlier = set(FIRST_TWELVE) <= begun_with and not begun_with >= SCHEMES.keys()
    return choose_schemes(choice, _all=FIRST_TWELVE if earlier else SCHEMES)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.runs: list[dict[str, Any]] = read_manifest(folder)["runs"]
        """As the study began. Another version of Breakeven might derive other seeds."""

    def is_finished(self, run: str) -> bool:
        return run_folder(self.folder, run).is_dir()

    @contextmanager
    def receiving(self, run: str) -> Iterator[Path]:
        """An empty folder, which becomes the run's if the block ends well."""
        final = run_folder(self.folder, run)
        draft = final.with_name(final.name + UNFINISHED)
        try:
            with storing():
                draft.mkdir(parents=True)
            yield draft
            with storing():
                for path in draft.iterdir():
                    flush_to_disk(path)
                draft.rename(final)
                failure_file(self.folder, run).unlink(missing_ok=True)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def record_failure(self, run: str, error: BaseException) -> None:
        with storing(), whole(failure_file(self.folder, run)) as draft:
            draft.parent.mkdir(exist_ok=True)
            draft.write_text(f"{type(error).__name__}: {error}", encoding="utf-8", errors="replace")


@contextmanager
def open_store(
    folder: Path,
    command: str,
    settings: dict[str, Any],
    runs: list[dict[str, Any]],
    essence: Essence,
) -> Iterator[Store]:
    """For this process alone. A folder that holds anything but this study is left untouched."""
    settings = json.loads(json.dumps(settings))  # as they would be read back
    _check_contents(folder, command, settings, essence)
    try:
        with _locked(folder):
            _check_contents(folder, command, settings, essence)  # now that nobody can change them
            with storing():
                if not (folder / MANIFEST).exists():
                    write_manifest(folder, command, settings, runs=runs)
                for leftover in folder.glob(f"runs/*{UNFINISHED}"):
                    shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
            yield Store(folder)
    except StorageError as error:
        raise InputError(
            f"cannot write to {folder}: {error}. "
            "Finished runs are kept, and the same command resumes."
        ) from None


def _locked(folder: Path) -> AbstractContextManager[object]:
    with storing():
        folder.mkdir(parents=True, exist_ok=True)
        try:
            return FileLock(folder / _LOCK).acquire(blocking=False)
        except Timeout:
            raise InputError(f"another process is working on {folder}") from None


def _check_contents(folder: Path, command: str, settings: dict[str, Any], essence: Essence) -> None:
    if not (folder / MANIFEST).exists():
        own = {_LOCK, MANIFEST + UNFINISHED}
        if folder.is_file() or any(path.name not in own for path in folder.glob("*")):
            raise InputError(f"{folder} is not empty, and holds no study. Choose another folder.")
        return
    manifest = read_manifest(folder)
    if not is_resumable(manifest) or manifest["command"] != command:
        raise InputError(f"{folder} holds the results of {manifest['command']}. Choose another.")
    stored, wanted = essence(manifest["settings"]), essence(settings)
    if differing := [key for key in stored if stored[key] != wanted.get(key)]:
        raise InputError(
            f"{folder} holds a different study: it differs in {', '.join(differing)}. "
            "Choose another folder."
        )


def without_wording(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields that can change a result."""
    kept = {key: value for key, value in fields.items() if key not in _WORDING}
    if "suppliers" in kept:
        kept["suppliers"] = [
            {key: value for key, value in each.items() if key != "refusals"}
            for each in kept["suppliers"]
        ]
    return kept
