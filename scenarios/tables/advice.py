"""Settings as a message suggests them: TOML that can be pasted as it is printed."""

import json
import re
from collections.abc import Mapping


def setting(key: str, value: object, under: str = "") -> str:
    name = key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _toml(key)
    return f"{under}{'.' * bool(under)}{name} = {_toml(value)}"


def set_columns(formulas: Mapping[str, object]) -> str:
    return "set " + " and ".join(setting(*each, "columns") for each in formulas.items())


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(setting(*each) for each in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if not isinstance(value, str):
        return str(value).lower()
    is_literal = "'" not in value and value.isprintable()
    return f"'{value}'" if is_literal else json.dumps(value, ensure_ascii=False)
