"""Works out an expression as it reads it."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from scenarios.matlab.source import BLANK, STRING, Source
from scenarios.matlab.values import (
    CONSTANTS,
    FUNCTIONS,
    Matrix,
    Numbers,
    Positions,
    UnworkableError,
    Value,
    combined,
    numbers_of,
    positions,
    scalar,
)

NAME = r"[A-Za-z]\w*(?:\.[A-Za-z]\w*)*"

_NUMBER = r"(?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"
_PLAIN_ROW = r"[-+0-9.eE \t\f,]++(?=[;\n\]])"
_CELL_CONTENTS = rf"""(?:[^{{}}'"=]+|{STRING})++"""
_MOST_NUMBERS = 30_000_000  # made in all, so that a few lines cannot fill the memory


class Expressions:
    def __init__(self, source: Source, variables: Mapping[str, Value]) -> None:
        self._source, self._variables = source, variables
        self._is_in_row = False
        self._ends: list[int] = []
        self._numbers_made = 0

    def value(self, is_in_row: bool = False) -> Value:
        """In a row of a matrix, a space may end it."""
        outer, self._is_in_row = self._is_in_row, is_in_row
        parts = [self._sum()]
        while self._source.take(":"):
            parts.append(self._sum())
        self._is_in_row = outer
        return parts[0] if len(parts) == 1 else self._range(parts)

    def cells_of(self, matrix: Numbers) -> tuple[Positions, Positions]:
        """Reads `rows, columns)`."""
        rows, columns = self._index(matrix.shape[0], ","), self._index(matrix.shape[1], r"\)")
        self.count(len(rows) * len(columns))
        return rows, columns

    def count(self, numbers: int) -> None:
        self._numbers_made += numbers
        if self._numbers_made > _MOST_NUMBERS:
            raise UnworkableError(f"the file makes more numbers than {_MOST_NUMBERS:,}, the limit")

    def _index(self, size: int, closing: str) -> Positions:
        self._ends.append(size)
        indices = None if self._source.take(":") else numbers_of(self.value())
        self._ends.pop()
        self._source.expect(closing, "both a row and a column, by number")
        return np.arange(size) if indices is None else positions(indices, size)

    def _range(self, parts: list[Value]) -> Matrix:
        bounds = [numbers_of(part) for part in parts]
        if len(bounds) > 3 or not all(b.size == 1 and b.item().is_integer() for b in bounds):
            raise UnworkableError("only ranges of whole numbers are applied")
        first, *steps, last = (int(bound.item()) for bound in bounds)
        if not (step := steps[0] if steps else 1):
            raise UnworkableError("the step of a range is 0")
        self.count(size := max(0, (last - first) // step + 1))
        return Matrix(float(first) + float(step) * np.arange(size, dtype=float)[None, :])

    def _sum(self) -> Value:
        value = self._product()
        # [1 -2] is two numbers, while [1 - 2] and [1-2] are one.
        while not (self._is_in_row and self._source.sees(rf"{BLANK}+[-+](?!{BLANK})")):
            if not (operator := self._source.take("[-+]")):
                break
            value = self._combined(value, operator, self._product())
        return value

    def _product(self) -> Value:
        value = self._signed()
        while operator := self._source.take(r"\.?[*/]"):
            value = self._combined(value, operator, self._signed())
        return value

    def _signed(self, is_exponent: bool = False) -> Value:
        if sign := self._source.take("[-+]"):
            return self._combined(scalar(0), sign, self._signed(is_exponent))
        return self._operand() if is_exponent else self._power()

    def _power(self) -> Value:
        value = self._operand()
        while True:
            if self._source.sees(r"\.?'"):
                self._source.take(r"\.?'")
                value = Matrix(numbers_of(value).T)
            elif operator := self._source.take(r"\.?\^"):
                value = self._combined(value, operator, self._signed(is_exponent=True))
            else:
                return value

    def _combined(self, left: Value, operator: str, right: Value) -> Matrix:
        numbers = combined(numbers_of(left), operator, numbers_of(right))
        self.count(numbers.size)
        return Matrix(numbers)

    def _operand(self) -> Value:
        source = self._source
        if number := source.take(_NUMBER):
            return scalar(float(number.lower().replace("d", "e")))
        if name := source.take(NAME):
            return self._named(name)
        if text := source.take(STRING):
            return text[1:-1]
        bracket = source.expect(r"[(\[{]", "a number")
        if bracket == "(":
            return self._bracketed()
        if bracket == "[":
            return self._matrix()
        self._pass_cell_array()
        return None

    def _bracketed(self) -> Value:
        value = self.value()
        self._source.expect(r"\)", "a closing bracket")
        return value

    def _named(self, name: str) -> Value:
        is_apart = self._is_in_row and self._source.sees(BLANK)
        has_bracket = not is_apart and self._source.take(r"\(")
        if name in self._variables:
            if not has_bracket:
                return self._variables[name]
            numbers = numbers_of(self._variables[name])
            return Matrix(numbers[np.ix_(*self.cells_of(numbers))])
        if has_bracket and name in FUNCTIONS:
            self.count((numbers := numbers_of(self._bracketed())).size)
            return Matrix(FUNCTIONS[name](numbers))
        if not has_bracket and name in CONSTANTS:
            return scalar(CONSTANTS[name])
        if not has_bracket and name == "end" and self._ends:
            return scalar(self._ends[-1])
        raise UnworkableError(f"{name[:60]!r} is neither set above nor a function that is applied")

    def _pass_cell_array(self) -> None:
        source, depth, opening = self._source, 1, self._source.line
        while depth:
            source.take(_CELL_CONTENTS)
            if not (brace := source.take("[{}]")):
                raise source.fault("this cell array, or a quote in it, is never closed", opening)
            depth += 1 if brace == "{" else -1

    def _matrix(self) -> Matrix:
        source, opening = self._source, self._source.line
        blocks: list[Numbers] = []
        lines: list[int] = []
        while not source.take(r"[;\s]*\]?").endswith("]"):
            line = source.line
            if (block := self._plain_row()) is None:
                if source.is_at_end or source.sees(rf"{NAME}{BLANK}*="):
                    raise source.fault("this matrix is never closed", opening)
                block = self._row()
            if block.size:
                blocks.append(block)
                lines += [line] * len(block)
        if not blocks:
            return Matrix(np.empty((0, 0)))
        widths = [block.shape[1] for block in blocks for _ in range(len(block))]
        usual = Counter(widths).most_common(1)[0][0]
        for line, width in zip(lines, widths, strict=True):
            if width != usual:
                raise source.fault(f"this row has {width} numbers, and others have {usual}", line)
        return Matrix(np.concatenate(blocks), lines)

    def _plain_row(self) -> Numbers | None:
        """Nearly all rows hold only numbers, and are read at one go."""
        source = self._source
        if plain := source.sees(_PLAIN_ROW):
            text = plain[0]
            if "," in text and re.search(r"\d,\d", text) and re.search(r"\d\s+[-\d]", text):
                raise UnworkableError("a comma between digits may be a decimal one; write a point")
            with suppress(ValueError):  # such as 1 - 2
                cells = text.split(",") if "," in text else text.split()
                row = np.array([cells], dtype=float)
                self.count(row.size)
                source.place = plain.end()
                return row
        return None

    def _row(self) -> Numbers:
        source, parts = self._source, []
        while not (source.is_at_end or source.sees(rf"{BLANK}*[;\n\]]")):
            if (part := numbers_of(self.value(is_in_row=True))).size:
                self.count(part.size)
                parts.append(part)
            if not (source.take(",") or source.sees(r"[\s;\]]")):
                raise UnworkableError("expected a space or a comma after a number")
            source.take(f"{BLANK}*")
        if len({len(part) for part in parts}) > 1:
            raise UnworkableError("the parts of this row differ in height")
        return np.hstack(parts) if parts else np.empty((0, 0))
