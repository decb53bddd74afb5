from datetime import date
from pathlib import Path
from typing import Any


def read_pypsa_network(path: Path, day: date | None) -> dict[str, Any]:
    raise NotImplementedError
