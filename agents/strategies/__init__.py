"""The bidding strategies, one family to a file."""

import inspect
import tomllib

from pydantic import ValidationError

from agents.strategies.best_response import BestResponse
from agents.strategies.learners import Exp3, QLearning, RothErev
from agents.strategies.no_regret import NoRegret
from agents.strategies.rules import Fixed, Markup, SelfCommit, SelfSchedule, Truthful
from agents.strategies.strategy import Strategy
from market import InputError
from market.support.names import find_class, unknown_name

_BUILT_IN: tuple[type[Strategy], ...] = (
    Truthful,
    Markup,
    SelfCommit,
    SelfSchedule,
    Fixed,
    BestResponse,
    RothErev,
    QLearning,
    Exp3,
    NoRegret,
)

STRATEGIES = {strategy.name: strategy for strategy in _BUILT_IN}


def make_strategy(choice: str, /, **parameters: object) -> Strategy:
    """A built-in strategy by its name, or a user's own as `module:Class`.

    Parameters may also follow the name, as in `markup,marginal_factor=1.2`.
    """
    name, written = _parsed(choice)
    parameters = written | parameters
    strategy = find_class(name, STRATEGIES, Strategy)
    signature = inspect.signature(strategy)
    try:
        signature.bind(**parameters)
    except TypeError as error:
        for key in parameters.keys() - signature.parameters.keys():
            raise unknown_name(f"{name} parameter", key, signature.parameters) from None
        raise InputError(f"strategy {name!r}: {error}") from None
    try:
        return strategy(**parameters)
    except ValidationError as error:
        faults = (f"{f['loc'][0]} = {f['input']!r}: {f['msg']}" for f in error.errors())
        raise InputError(f"strategy {name!r}: {'; '.join(faults)}") from None


def _parsed(choice: str) -> tuple[str, dict[str, object]]:
    name, _, parameters = choice.partition(",")
    try:
        return name.strip(), tomllib.loads(f"values = {{{parameters}}}")["values"]
    except tomllib.TOMLDecodeError:
        raise InputError(
            f"strategy {choice!r}: write parameters as in markup,marginal_factor=1.2"
        ) from None
