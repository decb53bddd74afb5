"""A MATPOWER case as a market of one period on a DC network."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from market import InputError
from market.support.names import listed
from scenarios.readers.matpower_case import Case, Row
from scenarios.readers.matpower_costs import Costs

_Fields = dict[str, Any]

_BUS_TYPES, _ISOLATED = (1, 2, 3, 4), 4
_FULL_TURN = 360
_READING = (
    "read as MATPOWER's DC model: flow = baseMVA × (angle difference − shift) / (x × tap), within "
    "rateA, and Gs as demand. G1 is the first row of gen. Units are free to be off, and pay their "
    "start-up cost if they run; --all-on gives the DC optimal power flow"
)
_LOADS = (
    "Dispatchable loads are buyers, one for each segment of a cost, whose slope is the buyer's "
    "value. Their constant costs are left out."
)


def read_matpower(path: Path) -> _Fields:
    """The fields of a scenario."""
    return _Reading(Case(path)).fields()


class _Reading:
    def __init__(self, case: Case) -> None:
        self._case, self._costs = case, Costs()
        self._is_live: dict[int, bool] = {}
        self._left_out = Counter[str]()
        self._firm_loads: list[tuple[str, float]] = []

    def fields(self) -> _Fields:
        case = self._case
        buses = {bus["name"]: bus for bus in self._buses()}
        suppliers, buyers = self._participants()
        for bus, demand in self._firm_loads:
            buses[bus]["demand"] += demand
        lines = [*self._branches(), *self._links()]
        if not suppliers:
            raise InputError(f"{case.path}: no generator is in service with a PMAX above 0")
        left_out = [f"{what} ({count:,})" for what, count in self._left_out.items() if count]
        left_out += [listed(case.unused_fields, 10)] * bool(case.unused_fields)
        notes = [
            f"{case.path.name}: {_READING}.",
            f"Left out: {'; '.join(['losses, voltages and reactive power', *left_out])}.",
            *[_LOADS] * bool(buyers),
            *self._costs.notes(),
        ]
        if firm := [demand for _, demand in self._firm_loads]:
            notes.append(
                f"What loads with a negative PMAX ({len(firm):,}) must take, {sum(firm):g} MW, is "
                "firm demand at their buses, and has no value."
            )
        if any(line.get("reactance") is None for line in lines):
            notes.append("DC lines are links whose flow is chosen, as under toggle_dcline.")
        network = {"buses": list(buses.values()), "lines": lines}
        return {"suppliers": suppliers, "buyers": buyers, "notes": notes} | network

    def _buses(self) -> Iterator[_Fields]:
        stranded = []
        for row in self._case.rows("bus"):
            number, kind = row.whole("BUS_I"), row.whole("BUS_TYPE")
            if number in self._is_live:
                raise row.fault(f"bus {number} is listed twice")
            if kind not in _BUS_TYPES:
                raise row.fault(f"BUS_TYPE is {kind}, and should be from 1 to 4")
            self._is_live[number] = kind != _ISOLATED
            demand = row.finite("PD") + row.finite("GS")
            if kind == _ISOLATED:
                stranded.append(demand)
            else:
                yield {"name": str(number), "demand": demand}
        what = f"isolated buses, with {sum(stranded):g} MW of demand and all that they connect"
        self._left_out[what] = len(stranded)

    def _live_buses(self, row: Row, *columns: str) -> list[str]:
        """None of them, if one is isolated."""
        numbers = [row.whole(column) for column in columns]
        for number in numbers:
            if number not in self._is_live:
                raise row.fault(f"there is no bus {number}")
        return list(map(str, numbers)) if all(map(self._is_live.get, numbers)) else []

    def _participants(self) -> tuple[list[_Fields], list[_Fields]]:
        """The suppliers and the buyers."""
        units, costs = self._case.rows("gen"), self._case.rows("gencost")
        if units and not costs:
            raise InputError(f"{self._case.path} has no gencost, and a market needs costs")
        if len(costs) not in (len(units), 2 * len(units)):  # a second half prices reactive power
            raise InputError(
                f"{self._case.path}: gen has {len(units):,} rows, and gencost {len(costs):,}. "
                "It should have as many, or twice as many."
            )
        suppliers, buyers = list[_Fields](), list[_Fields]()
        for unit, cost in zip(units, costs, strict=False):
            if unit.finite("GEN_STATUS") <= 0:
                self._left_out["generators out of service"] += 1
            elif buses := self._live_buses(unit, "GEN_BUS"):
                least, most = _output_range(unit)
                entries, read = (buyers, self._load) if least < 0 else (suppliers, self._supplier)
                entries += read(f"G{unit.number}", buses[0], cost, least, most)
        return suppliers, buyers

    def _supplier(self, name: str, bus: str, cost: Row, least: float, most: float) -> list[_Fields]:
        fields = self._costs.fields(cost, least, most)
        if not (most or _costs_while_idle(fields)):
            self._left_out["generators with a PMAX of 0"] += 1
            return []
        self._left_out["shut-down costs"] += bool(cost.unbounded("SHUTDOWN"))
        return [{"name": name, "bus": bus, "capacity": most, "min_output": least} | fields]

    def _load(self, name: str, bus: str, cost: Row, least: float, most: float) -> list[_Fields]:
        """A buyer for each step of its value. They are one firm, so that they bid as one."""
        if most:
            self._firm_loads.append((bus, -most))
        has_switching_cost = cost.unbounded("STARTUP") or cost.unbounded("SHUTDOWN")
        self._left_out["start-up and shut-down costs of loads"] += bool(has_switching_cost)
        steps = self._costs.steps(cost, least, most)
        return [
            {"name": name, "bus": bus, "quantity": quantity, "value": value}
            | ({"name": f"{name} {number}", "firm": name} if len(steps) > 1 else {})
            for number, (quantity, value) in enumerate(steps, start=1)
        ]

    def _in_service(self, table: str, kind: str) -> Iterator[tuple[Row, str, str]]:
        for row in self._case.rows(table):
            if (status := row.finite("BR_STATUS")) not in (0, 1):
                raise row.fault(f"BR_STATUS is {status:g}, and should be 0 or 1")
            if not status:
                self._left_out[f"{kind} out of service"] += 1
            elif ends := self._live_buses(row, "F_BUS", "T_BUS"):
                if ends[0] == ends[1]:
                    raise row.fault(f"both its ends are bus {ends[0]}")
                yield row, ends[0], ends[1]

    def _branches(self) -> Iterator[_Fields]:
        base_mva = self._case.base_mva
        for row, start, end in self._in_service("branch", "branches"):
            if not (reactance := row.finite("BR_X") * (row.finite("TAP") or 1.0)):
                raise row.fault("BR_X is 0, which leaves its flow undefined: give a small one")
            if (limit := row.unbounded("RATE_A") or math.inf) < 0:
                raise row.fault(f"RATE_A is {limit:g}, and cannot be negative; 0 means no limit")
            shift, per_degree = row.finite("SHIFT"), math.radians(base_mva / reactance)
            angles = row.unbounded("ANGMIN"), row.unbounded("ANGMAX")
            if room := [abs(angle - shift) for angle in angles if 0 < abs(angle) < _FULL_TURN]:
                may_bind = min(room) * abs(per_degree) < limit or angles[0] * angles[1] > 0
                self._left_out[f"angle limits {'tighter' if may_bind else 'wider'} than rateA"] += 1
            yield {
                "from_bus": start,
                "to_bus": end,
                "reactance": reactance,
                "limit": _unless_infinite(limit),
                "shift_flow": -shift * per_degree if shift else 0.0,
            }

    def _links(self) -> Iterator[_Fields]:
        for row, start, end in self._in_service("dcline", "DC lines"):
            least, most = row.unbounded("PMIN"), row.unbounded("PMAX")
            if least > most or least == math.inf or most == -math.inf:
                raise row.fault(f"no flow lies between PMIN {least:g} and PMAX {most:g}")
            # A line's limit cannot be negative, nor its min_flow alone be without bound.
            if most < 0 or (least == -math.inf and most < math.inf):
                start, end, least, most = end, start, -most, -least
            has_losses = row.finite("LOSS0") or row.finite("LOSS1")
            self._left_out["the losses of DC lines"] += bool(has_losses)
            yield {
                "name": f"DC{row.number}",
                "from_bus": start,
                "to_bus": end,
                "limit": _unless_infinite(most),
                "min_flow": _unless_infinite(least),
            }


def _output_range(unit: Row) -> tuple[float, float]:
    if (least := unit.unbounded("PMIN")) == -math.inf:
        raise unit.fault("PMIN is -Inf. A buyer needs a quantity, so give a number.")
    if least < 0 < unit.unbounded("PMAX"):
        # As a supplier and a buyer at one price it could trade with itself, and swell the costs.
        raise unit.fault(
            f"PMIN is {least:g} and PMAX is above 0, and dispatchable loads that also generate "
            "are not modelled. Set PMIN to 0, and give any load its own row with a PMAX of 0."
        )
    if unit.unbounded("PMAX") == math.inf:
        raise unit.fault("PMAX is Inf. Some schemes' prices depend on capacity, so give a number.")
    if least > (most := unit.finite("PMAX")):
        raise unit.fault(f"PMIN {least:.12g} is above PMAX {most:.12g}")
    return least, most


def _costs_while_idle(fields: _Fields) -> bool:
    """An optimal power flow counts that even of a unit that can make nothing."""
    curve = fields.get("piecewise_production")
    return bool(curve[0]["cost"] if curve else fields["no_load_cost"])


def _unless_infinite(flow: float) -> float | None:
    return None if math.isinf(flow) else flow
