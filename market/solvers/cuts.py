"""Rows that every whole solution meets, and that a relaxed one breaks.

They are the complemented mixed-integer rounding cuts of Marchand and Wolsey (2001). HiGHS finds
such cuts too, but only within a full solve, which starts from nothing each time.
"""

from collections.abc import Iterable

import numpy as np

from market.solvers.program import Matrix, Program
from market.support.arrays import Flags, Floats

WHOLE = 1e-9
"""How far from a whole number an LP may leave a value that is one."""

_SAFE_REMAINDER = 0.01  # nearer to 0 or 1, rounding error could cut off a solution
_LEAST_DEPTH = 1e-3
_DIVISIONS = np.array([1, 2, 4])
_MOST_DIVISORS = 40


def with_cuts(program: Program, rows: Iterable[int], x: Floats) -> Program:
    """With the deepest cut, if any, that rounding each of these rows' lower bounds gives."""
    matrix, entries, places, starts, bounds = program.matrix, [], [], [0], []
    is_binary = program.is_integer & (program.lower >= 0) & (program.upper <= 1)
    for row in rows:
        own = slice(*matrix.indptr[row : row + 2])
        weights, columns = (
            each[own][matrix.data[own] != 0] for each in (matrix.data, matrix.indices)
        )
        floors = np.where(is_binary[columns], 0, program.lower[columns])
        need = program.row_lower[row] - weights @ floors
        if np.isfinite(need) and (
            cut := _cut(weights, need, x[columns] - floors, is_binary[columns])
        ):
            entries.append(cut[0])
            places.append(columns)
            starts.append(starts[-1] + len(columns))
            bounds.append(cut[1] + cut[0] @ floors)
    if not bounds:
        return program
    cuts = Matrix((np.concatenate(entries), np.concatenate(places), starts), (len(bounds), len(x)))
    cuts.eliminate_zeros()
    return program.with_rows(cuts, lower=bounds)


def _cut(weights: Floats, need: float, x: Floats, is_binary: Flags) -> tuple[Floats, float] | None:
    """Of weights·x ≥ need, with x ≥ 0. Each trial flips the binaries above a level, and divides."""
    is_open = is_binary & (x > WHOLE) & (x < 1 - WHOLE)
    if not is_open.any():
        return None
    levels = np.unique(np.append(x[is_open] - WHOLE, 1 - WHOLE))
    sizes = np.unique(np.abs(weights[is_binary & (x > WHOLE)]))[-_MOST_DIVISORS:]
    divisors = np.divide.outer(sizes, _DIVISIONS).ravel()
    is_flipped = is_binary & (x > levels[:, None])
    needs = np.divide.outer(need - is_flipped @ weights, divisors)
    level, divisor = np.nonzero(np.abs(needs % 1 - 0.5) < 0.5 - _SAFE_REMAINDER)
    needs, signs = needs[level, divisor, None], 1 - 2 * is_flipped[level]

    def rounded(trials: Flags | slice, columns: Flags | slice) -> Floats:
        shares = signs[trials][:, columns] * weights[columns] / divisors[divisor[trials], None]
        remainders = needs[trials] % 1
        whole = np.floor(shares) + np.minimum(shares % 1 / remainders, 1)
        return np.asarray(np.where(is_binary[columns], whole, shares.clip(min=0) / remainders))

    counts = is_open | (~is_binary & (x > 0))  # all others are 0, once flipped
    values = np.where(signs[:, counts] < 0, 1 - x[counts], x[counts])
    shortfalls = np.ceil(needs[:, 0]) - np.vecdot(rounded(slice(None), counts), values)
    if not (is_broken := shortfalls > _LEAST_DEPTH).any():
        return None
    cuts = rounded(is_broken, slice(None))
    depths = shortfalls[is_broken] / np.linalg.norm(cuts, axis=1).clip(min=1)
    if depths[best := depths.argmax()] < _LEAST_DEPTH:
        return None
    sign, bound = signs[is_broken][best], np.ceil(needs[is_broken][best, 0])
    return sign * cuts[best], float(bound - cuts[best, sign < 0].sum())
