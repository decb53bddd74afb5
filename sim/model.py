"""The Mesa model: a market that runs round by round under one pricing scheme."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property
from itertools import chain
from operator import ne
from random import Random
from typing import Any

import numpy as np

from agents import Bidder, Feedback, ISOAgent, Notice
from agents.participants import AGENT_OF_KIND, Participant
from agents.strategies.no_regret import form_players
from market import Auction, Bid, Demand, Scheme, Settlement, SolverOptions, choose_schemes
from market.audit.checks import Check
from market.bids import truthful_bids
from market.clearing_house import ClearingHouse, Yardstick
from market.errors import InfeasibleDemandError, InputError, UnsolvedError
from market.gaming.what_if import Rules, WhatIf
from market.monitor import Monitor
from scenarios import Scenario, load_scenario
from scenarios.loading import ScenarioSource
from sim.bidding import Strategies, assign_strategies
from sim.mesa_support import Model, RecordedRounds
from sim.records.rounds import Cleared, Round, average_price
from sim.records.tables import tabulate
from sim.results import Results


class MarketModel(Model):
    """Suppliers, buyers and stores bid to an ISO agent. Each `step()` is one round.

    Models with the same seed face the same demands and break ties alike, whatever their scheme.
    `rng` is Mesa's name for the seed. With a `seed` of None, the model draws one.
    """

    def __init__(
        self,
        market: ScenarioSource = "scarf",  # Mesa reserves the name `scenario`
        scheme: str | Scheme = "mzu",
        *,
        strategy: Strategies = None,
        seed: int | None = 0,
        rng: int | None = None,
        shuffle: bool = True,
        solver: SolverOptions | None = None,
        _house: ClearingHouse | None = None,  # shared by models that then clear equal bids once
    ) -> None:
        seed = _chosen_seed(seed, rng)
        super().__init__(rng=seed)
        self.market = market = load_scenario(market)
        schemes = choose_schemes(scheme)
        if len(schemes) > 1:
            raise InputError("a model runs one scheme; `simulate` compares several")

        demand_seed, supplier_seed = np.random.SeedSequence(seed).spawn(2)
        self._demands = market.demands(np.random.default_rng(demand_seed))
        self._given_seed, self._truthful_bids = seed, truthful_bids(market.costs)
        house = _house or ClearingHouse(market.fleet, solver, self._truthful_bids)
        self.iso = ISOAgent(self, house, schemes[0], shuffle, _monitor(market, house.options))
        self.participants = [
            AGENT_OF_KIND[unit.kind](
                self,
                Bidder(unit, cost, market.caps.for_unit(unit, cost.marginal), Random(own_seed)),
                own_strategy,
            )
            for unit, cost, own_strategy, own_seed in zip(
                market.fleet.units,
                market.costs,
                assign_strategies(market, strategy),
                supplier_seed.generate_state(len(market.fleet), np.uint64).tolist(),
                strict=True,
            )
        ]
        self.suppliers, self.buyers, self.stores = (
            [each for each in self.participants if each.unit.kind == kind] for kind in AGENT_OF_KIND
        )
        self.rules = Rules.of(schemes[0], market.caps, market.costs, self.iso.monitor)
        self.players = form_players(market.fleet, [each.strategy for each in self.participants])
        self.next_demand = next(self._demands)
        self._auction: Auction | None = None
        self._submitted: list[Bid] = []
        self.round = 0
        self.history: list[Round] = []
        self.failure: InfeasibleDemandError | UnsolvedError | None = None
        """Why the latest round did not clear, if it did not."""

    def step(self) -> None:
        self.round += 1
        demand, self.next_demand = self.next_demand, next(self._demands)
        self._submitted = self._call_for_bids(demand)
        self._auction = auction = self.iso.collect(self._submitted, demand)
        try:
            settlement = self.iso.settle(auction)
        except (InfeasibleDemandError, UnsolvedError) as failure:
            self._record(auction, failure)
            return
        checks = list(map(Participant.check, self.participants, settlement.statements()))
        self._let_all_learn(auction, settlement, checks)
        self._record(auction, Cleared.of(auction, settlement, checks, self._yardstick(auction)))

    def latest_auction(self) -> Auction:
        if self._auction is None:
            raise InputError("there are no results before the first step")
        return self._auction

    def results(self, last: int | None = None) -> Results:
        """The tables of the rounds so far, or of the `last` so many."""
        fleet, rounds = self.latest_auction().fleet, self.history[-(last or 0) :]
        return Results("simulate", tabulate(self.iso.scheme.name, fleet, rounds), self._settings)

    @cached_property
    def datacollector(self) -> RecordedRounds:
        return RecordedRounds(self)

    @cached_property
    def _settings(self) -> dict[str, Any]:
        return {
            "scenario": self.market.model_dump(mode="json"),
            "market": self.market.outline(),
            "notes": self.market.all_notes(),
            "schemes": {self.iso.scheme.name: self.iso.scheme.summary()},
            "strategies": {each.unit.name: each.strategy.label for each in self.participants},
            "solver": asdict(self.iso.house.options),
            "seed": self._given_seed,
        }

    def _call_for_bids(self, demand: Demand) -> list[Bid]:
        notice = Notice(self.round, demand.total)
        return [
            agent.bid(self._inform(notice, demand, unit) if agent.strategy.informed else notice)
            for unit, agent in enumerate(self.participants)
        ]

    def _inform(self, notice: Notice, demand: Demand, unit: int) -> Notice:
        if (last := self._auction) is None:
            return notice
        owned = last.fleet.units_by_owner[last.fleet.owners[unit]]

        monitor, submitted = self.iso.monitor, self._submitted

        def profits_if(bids: Sequence[Bid]) -> Sequence[float]:
            standing = tuple(monitor.mitigate(submitted, demand) if monitor else submitted)
            repeated = self.iso.house.auction(standing, demand, last.listing)
            given = np.fromiter(chain.from_iterable(bids), np.float64, 2 * len(bids)).reshape(-1, 2)
            allowed = given.clip(*self.participants[unit].caps.corners)
            try:
                return list(WhatIf(repeated, self.rules, [unit], owned).profits(allowed).tolist())
            except InfeasibleDemandError:
                return [0.0] * len(bids)

        return replace(notice, profits_if=profits_if)

    def _let_all_learn(
        self, auction: Auction, settlement: Settlement, checks: Sequence[Check]
    ) -> None:
        if not auction.has_trade:
            return
        demand = auction.demand.total
        prices = settlement.prices.ravel().tolist()
        if (periods := auction.demand.periods) > 1:
            by_bus = settlement.prices.reshape(-1, periods).tolist()
            prices = [average_price(each, auction.demand) for each in by_bus]
        profits = auction.fleet.of_owners([check.profit for check in checks])
        buses, outputs = auction.fleet.buses.tolist(), settlement.schedule.energy.tolist()
        for agent, bus, bid, quantity, profit in zip(
            self.participants, buses, auction.bids, outputs, profits, strict=True
        ):
            agent.learn(Feedback(demand, prices[bus], bid, quantity, profit))
        for player in self.players:
            player.learn(auction, self.rules)

    def _yardstick(self, auction: Auction) -> Yardstick:
        """Of efficiency. It is worked out beside the market, which never sees it."""
        if auction.bids == self._truthful_bids or not auction.has_trade:
            return Yardstick.of(auction)
        return self.iso.house.yardstick(self._truthful_bids, auction.demand)

    def _record(
        self, auction: Auction, outcome: Cleared | InfeasibleDemandError | UnsolvedError
    ) -> None:
        if isinstance(outcome, Cleared):
            cleared, self.failure, status = outcome, None, outcome.status
        else:
            cleared, self.failure = None, outcome
            status = "infeasible" if isinstance(outcome, InfeasibleDemandError) else "unsolved"
        bids = auction.marginal_bids, auction.startup_bids
        capped = sum(agent.was_capped for agent in self.participants)
        mitigated = sum(map(ne, auction.bids, self._submitted)) if self.iso.monitor else 0
        self.history.append(
            Round(self.round, auction.demand, *bids, capped, mitigated, status, cleared)
        )


def _monitor(market: Scenario, options: SolverOptions) -> Monitor | None:
    if (rule := market.mitigation) is None:
        return None
    markups = rule.marginal_markup, rule.startup_markup
    return Monitor(market.fleet, market.costs, markups, rule.applies_to == "pivotal", options)


def _chosen_seed(seed: object, rng: object) -> int:
    if seed and rng is not None:
        raise InputError("give seed or rng, not both")
    chosen = seed if rng is None else rng
    if chosen is None:
        return int(np.random.default_rng().integers(2**63))
    if not isinstance(chosen, int | np.integer) or chosen < 0:
        raise InputError(f"seed must be a whole number from 0 up, but is {chosen!r}")
    return int(chosen)
