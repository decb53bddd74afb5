"""A scenario from someone who may neither run code on this machine nor read its files."""

import re
import tempfile
from pathlib import Path

from market import InputError
from scenarios.loading import load_scenario
from scenarios.readers.toml_file import read_toml
from scenarios.scenario import Scenario

LARGEST_UPLOAD = 5 * 2**20


def check_upload_size(name: str, size: int) -> None:
    if size > LARGEST_UPLOAD:
        raise InputError(f"{name} is larger than the {LARGEST_UPLOAD // 2**20} MB allowed here")


def load_upload(name: str, content: bytes) -> Scenario:
    check_upload_size(name, len(content))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, re.sub(r"[^\w .()-]", "_", name)[-50:].strip(". ") or "upload")
        path.write_bytes(content)
        try:
            is_toml = path.suffix.lower() == ".toml"
            scenario = read_toml(path, may_name_files=False) if is_toml else load_scenario(path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None
    for choice in (scenario.strategy, *scenario.strategies.values()):
        if ":" in choice.name:
            raise InputError(f"{name}: an upload cannot import code, as {choice.name!r} would")
    return scenario
