from datetime import date
from pathlib import Path
from typing import Any


def is_rts_gmlc(path: Path) -> bool:
    return (path / "SourceData").is_dir()


def read_rts_folder(path: Path, day: date | None) -> dict[str, Any]:
    raise NotImplementedError
