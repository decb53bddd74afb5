"""MATLAB's values, and its arithmetic as far as it goes cell by cell."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
Positions = NDArray[np.intp]


class Matrix(NamedTuple):
    numbers: Numbers
    """Always in two dimensions."""
    lines: Sequence[int] = ()
    """Where each row is written, if it is written out."""


Value = Matrix | str | None
"""None is a cell array, whose contents are not kept."""


class UnworkableError(Exception):
    """What MATLAB would refuse, or what is not worked out here. The caller knows the line."""


CONSTANTS = {"Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan, "pi": np.pi}
FUNCTIONS: dict[str, Callable[[Numbers], Numbers]] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


def scalar(number: float) -> Matrix:
    return Matrix(np.array([[number]], dtype=float))


def numbers_of(value: Value) -> Numbers:
    if not isinstance(value, Matrix):
        raise UnworkableError("expected numbers, and found text or a cell array")
    return value.numbers


def combined(left: Numbers, operator: str, right: Numbers) -> Numbers:
    is_single = left.size == 1, right.size == 1
    by_cell = {"*": any(is_single), "/": is_single[1], "^": all(is_single)}
    if not by_cell.get(operator, True):
        raise UnworkableError(f"{operator} between matrices is not applied; .{operator} is")
    if not any(is_single) and left.shape != right.shape:
        raise UnworkableError(f"the two sides of {operator} differ in size")
    result: Numbers = _OPERATORS[operator[-1]](left, right)
    return result


def positions(indices: Numbers, size: int) -> Positions:
    """From 0, where MATLAB counts from 1."""
    flat = indices.ravel(order="F")
    if (wrong := flat[~((flat >= 1) & (flat <= size) & (flat == np.round(flat)))]).size:
        raise UnworkableError(f"the index {wrong[0]:g} is not a whole number from 1 to {size}")
    return flat.astype(np.intp) - 1


def with_cells(matrix: Matrix, rows: Positions, columns: Positions, new: Numbers) -> Matrix:
    shape = len(rows), len(columns)
    if 1 in shape and 1 in new.shape and new.size == len(rows) * len(columns):
        new = new.reshape(shape)
    if new.size != 1 and new.shape != shape:
        raise UnworkableError("the two sides of = differ in size")
    numbers = matrix.numbers.copy()
    numbers[np.ix_(rows, columns)] = new
    return Matrix(numbers, matrix.lines)
