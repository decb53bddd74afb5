"""A study's folder: who may write to it, and how a run enters it whole or not at all."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from market import InputError, choose_schemes
from scenarios.supplier import TIME_FIELDS
from sim.experiments.plan import Plan, Run, without_wording
from sim.experiments.runner import storing
from sim.records.storage import (
    MANIFEST,
    UNFINISHED,
    flush_to_disk,
    is_experiment,
    read_manifest,
    whole,
    write_manifest,
)

_LOCK = ".lock"


def run_folder(folder: Path, run_id: str) -> Path:
    return folder / "runs" / run_id


def failure_file(folder: Path, run_id: str) -> Path:
    return folder / "runs" / f"{run_id}.failed"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.seeds: dict[str, int] = {
            run["id"]: run["seed"] for run in read_manifest(folder)["runs"]
        }
        """By run, as the study began. Another version of Breakeven might derive others."""

    def is_finished(self, run: Run) -> bool:
        return run_folder(self.folder, run.id).is_dir()

    @contextmanager
    def receiving(self, run: Run) -> Iterator[Path]:
        """An empty folder, which becomes the run's if the block ends well."""
        final = run_folder(self.folder, run.id)
        draft = final.with_name(final.name + UNFINISHED)
        try:
            with storing():
                draft.mkdir(parents=True)
            yield draft
            with storing():
                for path in draft.iterdir():
                    flush_to_disk(path)
                draft.rename(final)
                failure_file(self.folder, run.id).unlink(missing_ok=True)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def record_failure(self, run: Run, error: BaseException) -> None:
        with storing(), whole(failure_file(self.folder, run.id)) as draft:
            draft.parent.mkdir(exist_ok=True)
            draft.write_text(f"{type(error).__name__}: {error}", encoding="utf-8", errors="replace")


@contextmanager
def open_store(folder: Path, plan: Plan) -> Iterator[Store]:
    """For this process alone. A folder that holds anything but this study is left untouched."""
    settings = _settings(plan)
    _check_contents(folder, settings)
    with storing():
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(folder / _LOCK).acquire(blocking=False)
        except Timeout:
            raise InputError(f"another process is working on {folder}") from None
    with lock:
        _check_contents(folder, settings)  # once more, now that nobody else can change them
        with storing():
            if not (folder / MANIFEST).exists():
                write_manifest(
                    folder, "experiment", settings, runs=[run._asdict() for run in plan.runs]
                )
            for leftover in folder.glob(f"runs/*{UNFINISHED}"):
                shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
        yield Store(folder)


def _settings(plan: Plan) -> dict[str, Any]:
    schemes = choose_schemes(list(plan.schemes.values()))
    settings = {
        "experiment": plan.design.model_dump(mode="json", exclude={"scenario", "settings", "grid"}),
        "cases": [case._asdict() for case in plan.cases],
        "schemes": {scheme.name: scheme.summary() for scheme in schemes},
    }
    as_stored: dict[str, Any] = json.loads(json.dumps(settings))
    return as_stored


def _check_contents(folder: Path, settings: dict[str, Any]) -> None:
    if not (folder / MANIFEST).exists():
        own = {_LOCK, MANIFEST + UNFINISHED}
        if folder.is_file() or any(path.name not in own for path in folder.glob("*")):
            raise InputError(f"{folder} is not empty, and holds no study. Choose another folder.")
        return
    manifest = read_manifest(folder)
    if not is_experiment(manifest):
        raise InputError(f"{folder} holds the results of {manifest['command']}. Choose another.")
    stored, wanted = _essence(manifest["settings"]), _essence(settings)
    if differing := [key for key in stored if stored[key] != wanted.get(key)]:
        raise InputError(
            f"{folder} holds a different study: it differs in {', '.join(differing)}. "
            "Choose another folder."
        )


def _essence(settings: dict[str, Any]) -> dict[str, Any]:
    """What decides the results, whatever its wording and order."""
    cases = ([case["labels"], _in_force(case["scenario"])] for case in settings["cases"])
    return without_wording(settings["experiment"]) | {
        "schemes": sorted(settings["schemes"]),
        "its grid or scenarios": sorted(json.dumps(case, sort_keys=True) for case in cases),
    }


def _in_force(scenario: dict[str, Any]) -> dict[str, Any]:
    """One period has no use for a day's fields, which a later reader may fill in otherwise."""
    idle = () if "day" in scenario["demand"] else (*TIME_FIELDS, "ramp_rule")
    fields = without_wording(scenario)
    kept = [{k: v for k, v in each.items() if k not in idle} for each in fields["suppliers"]]
    return fields | {"suppliers": kept}
