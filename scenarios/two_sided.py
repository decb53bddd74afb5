"""The fields of buyers and stores, and the participants that they make."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from market import Cost, Unit
from market.system.roles import Purchase, Storage
from scenarios.schema import Amount, AmountByPeriod, Label, Name, Number, Section

_Efficiency = Annotated[float, Field(gt=0, le=1)]
_ROUNDING = 1e-9  # MWh


class _Participant(Section):
    kind: ClassVar[str]
    count: ClassVar[int] = 1

    name: Name = Field(description="Unique among suppliers, buyers and stores")
    bus: Label | None = Field(None, description="Where it is, on a network")
    firm: Name | None = Field(None, description="All that a firm owns bids for its joint profit")

    @property
    def unit_names(self) -> list[str]:
        return [self.name]


class Buyer(_Participant):
    kind = "buyer"

    quantity: AmountByPeriod = Field(
        description="The most that it takes, in MW; or a list by period"
    )
    min_quantity: Amount = Field(0.0, description="The least in a period, if it takes any")
    value: Number = Field(description="Its true willingness to pay, in $/MWh")

    @model_validator(mode="after")
    def _can_buy(self) -> Self:
        if self.min_quantity > (most := max(self.quantities)):
            raise ValueError(f"min_quantity {self.min_quantity:.12g} is above quantity {most:.12g}")
        return self

    @property
    def quantities(self) -> list[float]:
        return self.quantity if isinstance(self.quantity, list) else [self.quantity]

    def faults_over(self, periods: int) -> Iterator[str]:
        if isinstance(self.quantity, list) and len(self.quantity) != periods:
            yield f"quantity has {len(self.quantity)} values, and the demand {periods}"

    def unit(self) -> Unit:
        limits, role = (max(self.quantities), self.min_quantity), Purchase(tuple(self.quantities))
        return Unit(self.name, *limits, self.firm, bus=self.bus, role=role)

    def cost(self) -> Cost:
        return Cost(self.value, 0.0)


class Store(_Participant):
    kind = "store"

    power: Amount = Field(description="The most that it charges and discharges in a period, in MW")
    energy: Amount = Field(description="The most that it holds, in MWh")
    charge_efficiency: _Efficiency = Field(1.0, description="The share of a charge that is stored")
    discharge_efficiency: _Efficiency = Field(1.0, description="The share that comes out again")
    initial_energy: Amount = Field(0.0, description="What it holds at the start, in MWh")
    final_energy: Amount | None = Field(
        None, description="The least that it holds at the end; by default, `initial_energy`"
    )
    marginal_cost: Number = Field(0.0, description="True cost of each MWh discharged, in $")

    @model_validator(mode="after")
    def _holds_its_energy(self) -> Self:
        for name in ("initial_energy", "final_energy"):
            if (amount := getattr(self, name) or 0) > self.energy:
                raise ValueError(f"{name} {amount:.12g} is above energy {self.energy:.12g}")
        return self

    @property
    def _final(self) -> float:
        return self.initial_energy if self.final_energy is None else self.final_energy

    def faults_over(self, periods: int) -> Iterator[str]:
        most = self.initial_energy + periods * self.power * self.charge_efficiency
        if self._final > most + _ROUNDING:
            yield (
                f"final_energy {self._final:.12g} cannot be reached: charging at full power, "
                f"it holds {most:.12g} MWh after period {periods}"
            )

    def unit(self) -> Unit:
        efficiencies = self.charge_efficiency, self.discharge_efficiency
        role = Storage(self.energy, *efficiencies, self.initial_energy, self._final)
        return Unit(self.name, self.power, 0.0, self.firm, bus=self.bus, role=role)

    def cost(self) -> Cost:
        return Cost(self.marginal_cost, 0.0)
