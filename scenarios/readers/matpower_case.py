"""The tables of a MATPOWER case, with their columns by name."""

import math
from pathlib import Path
from typing import NamedTuple

from market import InputError
from scenarios.matlab.statements import read_workspace
from scenarios.matlab.values import Matrix, Value
from scenarios.schema import LARGEST_NUMBER, MOST_BUSES, MOST_LINES, MOST_UNITS


def _numbered(names: str, first: int = 1) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), first)}


# MATPOWER's idx_ functions do not give the columns in the tables' order.
_COLUMNS = {
    "bus": _numbered("PQ PV REF NONE")
    | _numbered("BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN")
    | _numbered("LAM_P LAM_Q MU_VMAX MU_VMIN", 14),
    "gen": _numbered("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
    | _numbered("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22)
    | _numbered("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
    "branch": _numbered("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS")
    | _numbered("PF QF PT QT MU_SF MU_ST", 14)
    | _numbered("ANGMIN ANGMAX", 12)
    | _numbered("MU_ANGMIN MU_ANGMAX", 20),
    "gencost": _numbered("PW_LINEAR POLYNOMIAL") | _numbered("MODEL STARTUP SHUTDOWN NCOST COST"),
    "dcline": _numbered("F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX")
    | _numbered("QMINF QMAXF QMINT QMAXT LOSS0 LOSS1", 12),
}
_FUNCTIONS = {"idx_bus": "bus", "idx_gen": "gen", "idx_brch": "branch", "idx_cost": "gencost"}
_LEAST_WIDTH = {"bus": 13, "gen": 10, "branch": 11, "gencost": 5, "dcline": 17}
_MOST_ROWS = {"bus": MOST_BUSES, "gen": MOST_UNITS, "branch": MOST_LINES, "dcline": MOST_LINES}
_VERSION_1 = ("baseMVA", "bus", "gen", "branch", "areas", "gencost")
_NOT_MODELLED = {"A": "extra constraints", "N": "extra costs"}


class Row(NamedTuple):
    path: Path
    table: str
    number: int
    """From 1."""
    line: int | None
    cells: list[float]

    def unbounded(self, column: str) -> float:
        """May be Inf. A column that an older table lacks is 0."""
        place = _COLUMNS[self.table][column] - 1
        if math.isnan(value := self.cells[place] if place < len(self.cells) else 0.0):
            raise self.fault(f"{column} is not a number")
        return value

    def finite(self, column: str) -> float:
        if abs(value := self.unbounded(column)) > LARGEST_NUMBER:
            raise self.fault(f"{column} is {value:g}, and should be at most {LARGEST_NUMBER:g}")
        return value

    def whole(self, column: str) -> int:
        if not (value := self.finite(column)).is_integer():
            raise self.fault(f"{column} is {value:.12g}, and should be a whole number")
        return int(value)

    def fault(self, cause: str) -> InputError:
        line = f"line {self.line}, " if self.line else ""
        return InputError(f"{self.path}: {line}row {self.number} of {self.table}: {cause}")


class Case:
    def __init__(self, path: Path) -> None:
        self.path, self._fields = path, _fields(path)
        if missing := [key for key in ("baseMVA", "bus", "gen") if key not in self._fields]:
            raise InputError(f"{path} is no MATPOWER case: it sets no {', '.join(missing)}")
        if "branch" not in self._fields:
            raise InputError(f"{path} sets no branch. For a case without lines, set it to [].")
        if isinstance(version := self._fields.get("version"), str) and version not in ("1", "2"):
            raise InputError(f"{path}: version {version[:20]!r} is not read; 1 and 2 are")
        for table, most in _MOST_ROWS.items():
            if (size := len(self._matrix(table).numbers) if table in self._fields else 0) > most:
                raise InputError(f"{path}: {table} has {size:,} rows, and the limit is {most:,}")
        self._refuse_what_is_not_modelled()

    def _refuse_what_is_not_modelled(self) -> None:
        """MATPOWER's own answer would depend on these."""
        for key, what in _NOT_MODELLED.items():
            if key in self._fields and self._matrix(key).numbers.size:
                raise InputError(f"{self.path}: {key} sets {what}, which are not modelled")
        if "dclinecost" in self._fields:
            for cost in self._matrix("dclinecost").numbers.tolist():
                if any(cost[5::2] if cost[0] == 1 else cost[4:]):
                    raise InputError(f"{self.path}: dclinecost is set, and a link has no cost")

    @property
    def base_mva(self) -> float:
        numbers = self._matrix("baseMVA").numbers
        if numbers.size != 1 or not 0 < numbers.item() <= LARGEST_NUMBER:
            raise InputError(f"{self.path}: baseMVA should be one number above 0")
        return float(numbers.item())

    @property
    def unused_fields(self) -> list[str]:
        used = {*_COLUMNS, *_VERSION_1, *_NOT_MODELLED, "version", "dclinecost"}
        return sorted({key.partition(".")[0] for key in self._fields} - used)

    def rows(self, table: str) -> list[Row]:
        if table not in self._fields:
            return []
        numbers, lines = self._matrix(table)
        rows = [
            Row(self.path, table, place + 1, lines[place] if lines else None, cells)
            for place, cells in enumerate(numbers.tolist())
        ]
        if rows and (width := numbers.shape[1]) < _LEAST_WIDTH[table]:
            raise rows[0].fault(f"it has {width} columns, and needs {_LEAST_WIDTH[table]}")
        return rows

    def _matrix(self, key: str) -> Matrix:
        if not isinstance(value := self._fields[key], Matrix):
            raise InputError(f"{self.path}: {key} should be numbers, not text or a cell array")
        return value


def _fields(path: Path) -> dict[str, Value]:
    constants = {function: _COLUMNS[table] for function, table in _FUNCTIONS.items()}
    outputs, variables = read_workspace(path, constants)
    if len(outputs) > 1:  # version 1 returns its tables one by one
        pairs = zip(_VERSION_1, outputs, strict=False)
        return {key: variables[name] for key, name in pairs if name in variables}
    prefix = f"{outputs[0] if outputs else 'mpc'}."
    return {k.removeprefix(prefix): value for k, value in variables.items() if k.startswith(prefix)}
