"""The market as a PettingZoo parallel environment. Needs the `rl` extra."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import ArrayLike
from pettingzoo import ParallelEnv

from agents import Feedback, Notice, Strategy
from market import Bid, InputError, Scheme
from market.support.arrays import Floats
from market.support.names import unknown_name
from scenarios import load_scenario
from scenarios.loading import ScenarioSource
from sim.model import MarketModel

__all__ = ["MarketEnv"]

_Observations = dict[str, Floats]
_Infos = dict[str, dict[str, Any]]


class _Remote(Strategy):
    """Bids what the environment was told, and keeps what came of it."""

    next_bid: Bid
    feedback: Feedback | None = None

    def bid(self, notice: Notice) -> Bid:
        self.feedback = None
        return self.next_bid

    def learn(self, feedback: Feedback) -> None:
        self.feedback = feedback


class MarketEnv(ParallelEnv):  # type: ignore[misc]
    """The `suppliers` named, or all, are the agents. The others follow the scenario.

    An action is a bid (b, f). An observation is the coming demand; whether the last round had a
    price; and if so that price, the agent's output and its profit. The reward is that profit, or
    the joint profit of the agent's firm. `model` is the Mesa model of the current episode.
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "breakeven_v0", "render_modes": []}
    render_mode = None

    def __init__(
        self,
        scenario: ScenarioSource = "scarf",
        scheme: str | Scheme = "mzu",
        *,
        rounds: int = 100,
        suppliers: Iterable[str] | None = None,
    ) -> None:
        self._market, self._scheme, self.max_cycles = load_scenario(scenario), scheme, rounds
        names = self._market.fleet.names
        self.possible_agents = list(names if suppliers is None else suppliers)
        for name in set(self.possible_agents) - set(names):
            raise unknown_name("supplier", name, names)
        fleet, caps = self._market.fleet, self._market.caps
        floor = np.array([0, 0, -np.inf, -np.inf if fleet.is_two_sided else 0, -np.inf])
        ceiling = np.array([np.inf, 1, np.inf, np.inf, np.inf])
        boxes = {
            unit.name: Box(*caps.for_unit(unit, cost.marginal).corners, dtype=np.float64)
            for unit, cost in zip(fleet.units, self._market.costs, strict=True)
        }
        self.action_spaces = {name: boxes[name] for name in self.possible_agents}
        self.observation_spaces = {
            name: Box(floor, ceiling, dtype=np.float64) for name in self.possible_agents
        }
        self.reset(seed=0)

    def action_space(self, agent: str) -> Box:
        return self.action_spaces[agent]

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def reset(
        self, seed: int | None = None, options: Mapping[str, Any] | None = None
    ) -> tuple[_Observations, _Infos]:
        """Without a seed, the episode takes the next one from the last seed given."""
        if seed is None:
            seed = int(self._seeds.integers(2**63))
        else:
            self._seeds: np.random.Generator = np.random.default_rng(seed)
        self.agents = list(self.possible_agents)
        remotes = dict.fromkeys(self.agents, _Remote())
        self.model = MarketModel(self._market, self._scheme, strategy=remotes, seed=seed)
        self._remotes = {
            each.unit.name: each.strategy
            for each in self.model.participants
            if isinstance(each.strategy, _Remote)
        }
        return self._observations(), {name: {} for name in self.agents}

    def step(
        self, actions: Mapping[str, ArrayLike]
    ) -> tuple[_Observations, dict[str, float], dict[str, bool], dict[str, bool], _Infos]:
        if not self.agents:
            raise InputError("the episode is over: call reset()")
        for name, remote in self._remotes.items():
            if np.shape(actions.get(name, ())) != (2,):
                raise InputError(f"supplier {name!r} needs an action of two numbers, (b, f)")
            remote.next_bid = Bid(*np.asarray(actions[name], dtype=np.float64).tolist())
        self.model.step()
        agents, is_over = self.agents, self.model.round >= self.max_cycles
        if is_over:
            self.agents = []
        return (
            self._observations(),
            {name: r.feedback.profit if r.feedback else 0.0 for name, r in self._remotes.items()},
            dict.fromkeys(agents, False),
            dict.fromkeys(agents, is_over),
            {name: {"status": self.model.history[-1].status} for name in agents},
        )

    def _observations(self) -> _Observations:
        demand, observations = self.model.next_demand.total, {}
        for name, remote in self._remotes.items():
            last = remote.feedback
            seen = (1, last.price, last.quantity, last.profit) if last else (0, 0, 0, 0)
            observations[name] = np.array([demand, *seen], dtype=np.float64)
        return observations
