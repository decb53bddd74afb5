"""One visitor's market."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import solara
from mesa.visualization.utils import force_update

from agents import Strategy, make_strategy
from market import Bid, InputError
from scenarios import Scenario
from sim.model import MarketModel
from sim.progress import Progress
from sim.ui.jobs import Job

AS_IN_SCENARIO = "as in the scenario"
KEPT_ROUNDS = 10_000
MOST_UNITS = 2_000
_SECONDS_FOR_A_QUICK_STEP = 0.5


@dataclass(frozen=True, eq=False)
class Setup:
    """What the visitor has chosen."""

    scenario: Scenario
    scheme: str = "mzu"
    demand: float | None = None
    """None leaves it to the scenario."""
    spread: float = 0.0
    """In percent, either side of the demand."""
    strategy: str = AS_IN_SCENARIO
    exception: tuple[str, str] | None = None
    """A participant that bids otherwise, and how."""
    seed: int = 0
    shed_load: bool | None = None
    """None leaves it to the scenario."""

    def market(self) -> Scenario:
        """The scenario with these choices made part of it."""
        scenario, changes = self.scenario, dict[str, Any]()
        if len(scenario.fleet) > MOST_UNITS:
            raise InputError(f"the app takes up to {MOST_UNITS:,} units; the command line, more")
        if self.strategy != AS_IN_SCENARIO:
            changes |= {"strategy": self.strategy, "strategies": {}}
        if self.shed_load is not None:
            changes["shed_load"] = self.shed_load
        if self.exception:
            changes["strategies"] = changes.get("strategies", scenario.strategies) | dict(
                [self.exception]
            )
        if not scenario.day and (
            self.demand is not None or self.spread or not scenario.total_demand
        ):
            level, reach = self.level, self.level * self.spread / 100
            varying = {"distribution": "uniform", "low": level - reach, "high": level + reach}
            changes["demand"] = varying if reach else level
        return scenario.replace(**changes)

    @property
    def level(self) -> float:
        """The demand chosen, or the scenario's first, or else one that half the units can meet."""
        if self.demand is not None:
            return self.demand
        if self.scenario.total_demand:
            return next(self.scenario.demands()).total
        capacity = self.scenario.fleet.capacity[self.scenario.fleet.is_supplier]
        return float(capacity[: math.ceil(len(capacity) / 2)].sum())


class LiveModel(MarketModel):
    """The real model, stepped in the background so that a slow round can be cancelled.

    Mesa's Reset button builds one from the `lab` alone.
    """

    def __init__(self, lab: "Lab", setup: Setup | None = None) -> None:
        self.lab, self.setup = lab, setup or lab.setup
        super().__init__(self.setup.market(), self.setup.scheme, seed=self.setup.seed)
        # Mesa 3.5 wraps `step`, and skips it while another thread is in it. Play would not wait.
        self.__dict__.pop("step", None)
        if setup is None:
            lab.stepping.start(self._advance_and_show)

    def step(self) -> None:
        if self.lab.stepping.is_idle:
            self.lab.stepping.start(self._advance_and_show)
        self.lab.stepping.wait(_SECONDS_FOR_A_QUICK_STEP)

    def advance(self) -> None:
        try:
            MarketModel.step(self)
        finally:
            self.round = self.history[-1].number if self.history else 0  # in case it was cancelled
        del self.history[:-KEPT_ROUNDS]

    def _advance_and_show(self, progress: Progress) -> None:
        started = time.monotonic()
        self.advance()
        # After a quick step, Mesa's controls redraw when it is time to.
        if self.round == 1 or time.monotonic() - started > _SECONDS_FOR_A_QUICK_STEP / 2:
            force_update()

    def latest_bids(self) -> dict[str, Bid]:
        last = self.history[-1]
        bids = map(Bid, last.marginal_bids.tolist(), last.startup_bids.tolist())
        return dict(zip(self.market.fleet.names, bids, strict=True))


def as_strategies(bids: dict[str, Bid]) -> dict[str, Strategy]:
    return {
        name: make_strategy("fixed", marginal_bid=bid.marginal, startup_bid=bid.startup)
        for name, bid in bids.items()
    }


class Lab:
    def __init__(self, scenario: Scenario) -> None:
        self.changing, self.stepping = Job(), Job()
        self.setup = self._wanted = Setup(scenario)
        self.model = solara.reactive(None)
        self.change()

    def change(self, **choices: Any) -> None:
        """Start again with these choices. If the market cannot clear, the old one stays."""
        wanted = replace(self.setup if self.changing.is_idle else self._wanted, **choices)

        def adopt(progress: Progress) -> None:
            model = LiveModel(self, wanted)
            model.advance()
            is_fixed = model.market.total_demand and model.market.total_demand.is_constant
            if model.failure and is_fixed and self.model.peek():
                raise InputError(f"The market stays as it was: {model.failure}")
            self.setup, self.model.value = wanted, model

        self._wanted = wanted
        self.stepping.cancel()
        self.changing.start(adopt)

    def close(self) -> None:
        self.changing.cancel()
        self.stepping.cancel()

    def open(self, scenario: Scenario) -> None:
        self.change(scenario=scenario, demand=None, spread=0.0, exception=None, shed_load=None)
