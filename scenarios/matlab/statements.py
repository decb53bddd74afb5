"""The variables that a file's assignments leave. Any other statement is refused."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenarios.matlab.expressions import NAME, Expressions
from scenarios.matlab.source import BLANK, Source
from scenarios.matlab.values import Matrix, UnworkableError, Value, numbers_of, scalar, with_cells

Constants = Mapping[str, Mapping[str, int]]
"""For each function or script that only names numbers: those, in the order that it gives them."""

_NAMES = rf"\[[\w~, \t\f]*\]{BLANK}*="
_GAP = r"[;,\s]+"
_ONLY_ASSIGNMENTS = (
    "only assignments of numbers and arithmetic are applied, and this might change the data. "
    "Run the file in MATLAB or Octave, and save its result"
)


class Workspace(NamedTuple):
    outputs: list[str]
    """Of the file's function, if it has one."""
    variables: dict[str, Value]
    """A field of a struct is under its whole name, such as `mpc.bus`."""


def read_workspace(path: Path, constants: Constants) -> Workspace:
    source = Source(path)
    try:
        # As in MATLAB, 1/0 is Inf. Whoever uses a number checks it.
        with np.errstate(all="ignore"):
            return _Statements(source, constants).read()
    except UnworkableError as error:
        raise source.fault(str(error)) from None
    except RecursionError:
        raise source.fault("the brackets are nested too deeply") from None


class _Statements:
    def __init__(self, source: Source, constants: Constants) -> None:
        self._source, self._constants = source, constants
        self._variables: dict[str, Value] = {}
        self._expressions = Expressions(source, self._variables)

    def read(self) -> Workspace:
        source, outputs = self._source, []
        source.take(_GAP)
        if source.take(r"function\b"):
            outputs = re.findall(r"\w+", source.take(rf"{_NAMES}|\w+{BLANK}*="))
            source.expect(r"[^\n;,(]+(\([^\n)]*\))?", "the function's name")
        while source.take(_GAP) or not source.is_at_end:
            if source.take(r"return\b|(end|endfunction)[;,\s]*\Z") or source.is_at_end:
                break
            self._statement()
            if not source.sees(rf"{BLANK}*([;,\n]|\Z)"):
                raise UnworkableError(_ONLY_ASSIGNMENTS)
        return Workspace(outputs, self._variables)

    def _statement(self) -> None:
        source = self._source
        if names := re.findall(r"\w+|~", source.take(_NAMES)):
            numbers = self._constants.get(source.take(NAME), {}).values()
            if len(names) > len(numbers):
                raise UnworkableError(_ONLY_ASSIGNMENTS)
            source.take(r"\(\)")
            self._variables.update(zip(names, map(scalar, numbers), strict=False))
            return
        name = source.take(NAME)
        if name and source.take("=(?!=)"):
            self._assign(name, self._expressions.value())
        elif name in self._variables and source.take(r"\("):
            self._assign_cells(name)
        elif name == "define_constants":
            for group in self._constants.values():
                self._variables.update((key, scalar(number)) for key, number in group.items())
        else:
            raise UnworkableError(_ONLY_ASSIGNMENTS)

    def _assign(self, name: str, value: Value) -> None:
        if any(other.startswith(f"{name}.") for other in self._variables):
            raise UnworkableError(f"this replaces the whole of {name}")
        self._variables[name] = value

    def _assign_cells(self, name: str) -> None:
        matrix = self._variables[name]
        if not isinstance(matrix, Matrix):
            raise UnworkableError(_ONLY_ASSIGNMENTS)
        rows, columns = self._expressions.cells_of(matrix.numbers)
        self._source.expect("=(?!=)", "=")
        if not (new := numbers_of(self._expressions.value())).size:
            raise UnworkableError("rows and columns are not deleted here; delete them in the table")
        self._expressions.count(matrix.numbers.size // 10)  # a copy, which replaces the original
        self._variables[name] = with_cells(matrix, rows, columns, new)
