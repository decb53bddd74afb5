"""Leaves out the entries that a table marks as out of service."""

import re

from market.support.names import listed
from scenarios.tables.bus_names import spellings
from scenarios.tables.grids import Line
from scenarios.tables.headings import key_of
from scenarios.tables.matching import Term
from scenarios.tables.table import Column, Table, text_of

IN_SERVICE = Term(
    "flag",
    "(br|branch|line|bus|service|initial)?status|active|enabled|online|closed"
    "|available|connected|inuse|inoperation|operational|energi[sz]ed",
    lookalikes="status|^in?serv",
)

_OUT_OF_SERVICE = "(is)?(outofservice|oos|outaged?|out|open|disabled|inactive|offline|retired)"
_YES, _NO = ("1", "true", "yes", "y"), ("0", "false", "no", "n")
_STATES = dict.fromkeys(
    (*_YES, "on", "in", "inservice", "closed", "active", "online", "enabled", "connected"), True
) | dict.fromkeys(
    (*_NO, "off", "out", "outofservice", "open", "inactive", "offline", "disabled", "disconnected"),
    False,
)


def drop_out_of_service(table: Table, status: Column | None) -> None:
    if status:
        states = _states(table, status)
        if out := [each for each in table.records if not states[_text(each, status)]]:
            places = listed([table.place(each) for each in out], 5)
            table.notes.append(f"left out {places}, as not in service")
            table.records = [each for each in table.records if states[_text(each, status)]]
    for column in sorted(set(table.columns) - table.ignored() - {status}):
        if re.fullmatch(_OUT_OF_SERVICE, column.heading.key) and (
            marked := [r for r in table.records if _word(_text(r, column)) not in ("", *_NO)]
        ):
            table.ask_about(
                column,
                f"{table.title_of(column)} may put {listed([*map(table.place, marked)], 5)} "
                "out of service",
                f"if so, {table.leave_out(marked)}",
            )


def _states(table: Table, status: Column) -> dict[str, bool]:
    """By the text of a cell."""
    chosen = {
        word.casefold(): bool(number)
        for label, words in table.settings.values.items()
        if table.find(label) == status
        for word, number in words.items()
    }
    first_rows = {_text(record, status): record for record in reversed(table.records)}
    states = {text: chosen.get(text.casefold(), _STATES.get(_word(text))) for text in first_rows}
    for text in sorted(text for text, state in states.items() if state is None):
        where = table.where(first_rows[text], status)
        if text:
            cause = f"{where}: {text[:60]!r} is neither in service nor out"
            table.ask_about(status, cause, "give the word 1 or 0 under values")
        else:
            table.faults.append(f"{where}: the cell is blank")
    return {text: state is not False for text, state in states.items()}


def _text(record: Line, column: Column) -> str:
    return text_of(record.cells[column.place])


def _word(text: str) -> str:
    return key_of(text) if text[:1].isalpha() else min(spellings(text), default="")
