"""The fields of buses and lines, and the network that they make."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Self

from pydantic import Field, model_validator

from market.support.names import unknown_name
from market.system import network
from scenarios.demand import DemandProcess
from scenarios.participants import Entry
from scenarios.schema import Amount, Label, Number, NumberByPeriod, Section
from scenarios.two_sided import Buyer

_MOST_FAULTS = 10
_ROUNDING = 1e-9  # MW


class Bus(Section):
    name: Label = Field(description="Unique; text or a whole number")
    demand: NumberByPeriod = Field(0.0, description="In MW, or a list by period; may be negative")
    x: Number | None = Field(None, description="Where to draw it, such as its longitude")
    y: Number | None = Field(None, description="Likewise, such as its latitude")

    @property
    def demands(self) -> list[float]:
        return self.demand if isinstance(self.demand, list) else [self.demand]


class Line(Section):
    name: Label | None = Field(None, description="Unique; by default, `from_bus-to_bus`")
    from_bus: Label = Field(description="Flows count as positive from this bus")
    to_bus: Label = Field(description="The other end")
    reactance: Number | None = Field(
        None, description="Only ratios matter. Leave it out for a link, whose flow can be chosen"
    )
    limit: Amount | None = Field(None, description="The most flow, in MW; by default, no limit")
    min_flow: Number | None = Field(
        None, description="The least flow, in MW; by default, minus the limit. 0 makes it one-way"
    )
    shift_flow: Number = Field(
        0.0, description="Of a phase shifter: its flow when both ends have one angle, in MW"
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.from_bus == self.to_bus:
            raise ValueError(f"both its ends are the bus {self.to_bus!r}")
        if self.reactance == 0:
            raise ValueError("reactance is 0: give a small one, or leave it out for a link")
        if self.reactance is None and self.shift_flow:
            raise ValueError("shift_flow needs a reactance")
        if self.min_flow is not None and self.limit is not None and self.min_flow > self.limit:
            raise ValueError(f"min_flow {self.min_flow:.12g} is above limit {self.limit:.12g}")
        return self


def check_network(buses: Sequence[Bus], lines: Sequence[Line], entries: Sequence[Entry]) -> None:
    faults = []
    for fault in _faults(buses, lines, entries):
        faults.append(fault)
        if len(faults) == _MOST_FAULTS:
            break
    if faults:
        raise ValueError("\n  ".join(faults))


def _faults(buses: Sequence[Bus], lines: Sequence[Line], entries: Sequence[Entry]) -> Iterator[str]:
    known = Counter(bus.name for bus in buses)
    for kind, names in (("bus", known), ("line", Counter(line.name for line in lines))):
        yield from (f"duplicate {kind} name: {n!r}" for n in names if n and names[n] > 1)
    if len(lengths := {len(bus.demand) for bus in buses if isinstance(bus.demand, list)}) > 1:
        yield f"the buses' lists of demands have from {min(lengths)} to {max(lengths)} periods"
    places = [(f"{each.kind} {each.name!r}", each.bus) for each in entries]
    for number, line in enumerate(lines, start=1):
        title = f"line {line.name!r}" if line.name else f"line number {number}"
        places += [(title, line.from_bus), (title, line.to_bus)]
    for who, bus in places:
        if bus is None and len(known) > 1:
            yield f"{who}: bus is missing"
        elif bus is not None and not known:
            yield f"{who} names the bus {bus!r}, and the scenario has no buses"
        elif bus is not None and bus not in known:
            yield f"{who}: {unknown_name('bus', bus, known)}"


def total_demand(buses: Sequence[Bus], buyers: Sequence[Buyer]) -> DemandProcess | None:
    """The buses' sum: a day, if any of them or of the buyers has a list."""
    if not (buyers or any(any(bus.demands) for bus in buses)):
        return None
    amounts = [*(bus.demand for bus in buses), *(buyer.quantity for buyer in buyers)]
    periods = next((len(each) for each in amounts if isinstance(each, list)), 0)
    rows = [bus.demands * (periods // len(bus.demands) or 1) for bus in buses]
    totals = [math.fsum(column) for column in zip(*rows, strict=True)] or [0.0] * (periods or 1)
    if (least := min(totals)) < -_ROUNDING:
        raise ValueError(f"the buses' demands add up to {least:.12g} MW, which no unit can take")
    totals = [total if total > _ROUNDING else 0.0 for total in totals]
    return DemandProcess.model_validate({"day": totals} if periods else totals[0])


def network_of(buses: Sequence[Bus], lines: Sequence[Line]) -> network.Network:
    return network.Network(
        {bus.name: bus.demands for bus in buses}, map(_line, lines, _line_names(lines))
    )


def _line(line: Line, name: str) -> network.Line:
    limit = math.inf if line.limit is None else line.limit
    least = -limit if line.min_flow is None else line.min_flow
    ends = line.from_bus, line.to_bus
    return network.Line(name, *ends, line.reactance, least, limit, line.shift_flow)


def _line_names(lines: Sequence[Line]) -> Iterator[str]:
    """Parallel lines without names are numbered from the second on."""
    taken, counts = {line.name for line in lines}, Counter[str]()
    for line in lines:
        name, ends = line.name, f"{line.from_bus}-{line.to_bus}"
        while name is None or (name in taken and not line.name):
            counts[ends] += 1
            name = ends if counts[ends] == 1 else f"{ends} ({counts[ends]})"
        taken.add(name)
        yield name
