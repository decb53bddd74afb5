"""Finds the bus that a cell refers to, though a spreadsheet may have made 7 or 7.0 of 007."""

import re
from collections.abc import Iterable, Mapping
from typing import Self

from market.support.names import unknown_name
from scenarios.tables.grids import UNCALCULATED, Line
from scenarios.tables.table import Column, Table, text_of

BUS = "(bus|node|busbar)"
ID = "(id|i|number|num|no|nr|code|idx|index)"

_WHOLE = re.compile(r"0*([0-9]+)(?:[.,]0+)?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:[.,' ][0-9]{3})+(?:[.,]0{1,2})?")
_MOST_HINTS = 5  # each is a search of all names


class BusNames:
    """`aliases` pairs another name of a bus, from another column, with its own."""

    def __init__(
        self,
        names: Iterable[str],
        aliases: Iterable[tuple[str, str]] = (),
        voltages: Mapping[str, str] | None = None,
    ) -> None:
        self.names, self.voltages = dict.fromkeys(names), voltages or {}
        self._loosely: dict[str, set[str]] = {}
        for alias, name in [*zip(self.names, self.names, strict=True), *aliases]:
            for spelling in spellings(alias):
                self._loosely.setdefault(spelling, set()).add(name)
        self._hints = 0

    @classmethod
    def of(cls, buses: object) -> Self | None:
        """From a scenario's own list, which is not validated yet."""
        entries = buses if isinstance(buses, list | tuple) else ()
        names = (e.get("name") if isinstance(e, dict) else getattr(e, "name", e) for e in entries)
        return cls(str(name).strip() for name in names) if entries else None

    def matches(self, text: str) -> set[str]:
        if text in self.names:
            return {text}
        return {name for each in spellings(text) for name in self._loosely.get(each, ())}

    def read(self, table: Table, record: Line, column: Column) -> str | None:
        """None leaves a fault in the table."""
        text = text_of(record.cells[column.place])
        if len(found := self.matches(text)) == 1:
            if text not in found:
                table.notes.append("matched some buses by number, by another name or in any case")
            return found.pop()
        if found:
            cause = f"{text!r} could be the bus {' or '.join(map(repr, sorted(found)[:5]))}"
        elif text in ("", UNCALCULATED):
            cause = f"the cell is {text.strip('()') or 'blank'}"
        else:
            self._hints += 1
            cause = str(unknown_name("bus", text, self.names if self._hints <= _MOST_HINTS else ()))
        table.faults.append(f"{table.where(record, column)}: {cause}")
        return None


def spellings(text: str) -> set[str]:
    """Two names that share one may be the same. 1.000 has two: 1 and 1000."""
    found = {whole[1]} if (whole := _WHOLE.fullmatch(text)) else set()
    if _GROUPED.fullmatch(text):
        found.add(re.sub(r"[.,]0{1,2}$|\D", "", text))
    return found or ({text.casefold()} - {""})
