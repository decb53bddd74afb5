"""The tables of a study, which are all that a report reads."""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from market import InputError
from market.support.names import unknown_name


@dataclass(frozen=True, repr=False)
class Record:
    command: str
    tables: Mapping[str, pd.DataFrame]
    settings: Mapping[str, Any] = field(default_factory=dict)
    """All that was asked for, in a form that JSON can hold."""

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise unknown_name("table", name, self.tables)
        return self.tables[name]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in vars(self).get("tables", ()):
            raise AttributeError(f"these results have no table {name!r}")
        return self.tables[name]

    def __repr__(self) -> str:
        return f"<Results of {self.command}: {', '.join(self.tables)}>"


class LazyTables(Mapping[str, pd.DataFrame]):
    """Tables that are read when first asked for, since some may not fit in memory."""

    def __init__(self, readers: Mapping[str, Callable[[], pd.DataFrame]]) -> None:
        self._readers = {name: functools.cache(read) for name, read in readers.items()}

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._readers[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._readers

    def __iter__(self) -> Iterator[str]:
        return iter(self._readers)

    def __len__(self) -> int:
        return len(self._readers)

    def __reduce__(self) -> tuple[object, ...]:
        return dict, (dict(self),)


def read_table(path: Path) -> pd.DataFrame:
    try:
        return pd.read_parquet(path.absolute())  # or pyarrow takes `a:b` for an address
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from None
