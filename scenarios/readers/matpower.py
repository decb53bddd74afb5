from pathlib import Path
from typing import Any


def read_matpower(path: Path) -> dict[str, Any]:
    raise NotImplementedError
