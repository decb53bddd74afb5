"""The active components of one kind in a PyPSA network, over the snapshots that are read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from market.support.arrays import Flags, Floats
from market.support.names import listed


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def named(names: Iterable[object]) -> str:
    return listed([repr(str(name)) for name in names], 5)


class Components:
    def __init__(self, whole: Any, snapshots: "pd.Index[Any]", findings: Findings) -> None:
        """`whole` is PyPSA's own store of them, which is left as it is."""
        self.whole, self.snapshots, self.findings = whole, snapshots, findings
        self.kind: str = whole.name
        static: pd.DataFrame = whole.static
        self.static = static[static["active"].astype(bool)] if "active" in static else static
        self.names: list[str] = [str(name) for name in self.static.index]

    def series(self, attribute: str) -> Floats:
        """By snapshot and component. A series takes the place of the static value."""
        values = np.empty((len(self.snapshots), len(self.names)))
        values[:] = self.static[attribute].to_numpy(float)
        if (given := self.whole.dynamic.get(attribute)) is not None:
            names = given.columns.intersection(self.static.index)
            places = self.static.index.get_indexer(names)
            values[:, places] = given.reindex(self.snapshots)[names].to_numpy(float)
        return values

    def constant(self, attribute: str, may_be_unset: bool = False) -> Floats:
        """By component. Refuses one that varies."""
        values = self.series(attribute)
        is_same = (values == values[0]) | (np.isnan(values) & np.isnan(values[0]))
        self.refuse(~is_same.all(axis=0), f"{attribute} varies by snapshot, which is not modelled")
        if not may_be_unset:
            self.refuse(np.isnan(values).all(axis=0), f"{attribute} is not a number")
        first: Floats = values[0]
        return first

    def refuse(self, where: Flags | np.bool_, cause: str) -> None:
        if where.any():
            self.refuse_named(self.static.index[np.flatnonzero(where)], cause)

    def refuse_named(self, names: Iterable[object], cause: str) -> None:
        self.findings.faults.append(f"{self.kind} {named(names)}: {cause}")

    def note(self, where: Flags | np.bool_, remark: str) -> None:
        if where.any():
            self.note_named(self.static.index[np.flatnonzero(where)], remark)

    def note_named(self, names: Iterable[object], remark: str) -> None:
        self.findings.notes.append(f"{remark}: {self.kind} {named(names)}")
