"""What Mesa's users expect of a model, alike on Mesa 3.3 and 3.5."""

from typing import Any

import mesa

_MODEL_COLUMNS = [
    *("round", "demand", "status", "price", "total_cost", "consumer_payment"),
    *("external_uplift", "total_profit", "lost_opportunity", "efficiency_loss"),
]
_AGENT_COLUMNS = ["supplier", "marginal_bid", "startup_bid", "quantity", "profit"]
_VIEWS = {"model_vars", "_agent_records", "_collection_steps"}  # all that Mesa reads of a collector


class Model(mesa.Model):  # type: ignore[misc]
    _last_id = 0

    def register_agent(self, agent: mesa.Agent) -> None:
        # Mesa 3.3 numbers agents in a class-level dict, which keeps every model alive and which a
        # copy is not in.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        agent.unique_id = self._last_id = self._last_id + 1
        super().register_agent(agent)

    def _do_step(self) -> None:
        """Mesa 3.5 schedules a step only when the last one has ended well."""
        try:
            super()._do_step()
        except BaseException:
            self._default_schedule.pause()
            self._default_schedule.resume()
            raise


class RecordedRounds(mesa.DataCollector):  # type: ignore[misc]
    """A view of the rounds that a model has recorded anyway. Step 0 is the first of them."""

    def __init__(self, model: Any) -> None:
        super().__init__()
        self.model_reporters = dict.fromkeys(["seed", *_MODEL_COLUMNS])
        self.agent_reporters = dict.fromkeys(_AGENT_COLUMNS)
        self._model, self._round_read, self._views = model, 0, dict[str, Any]()
        for name in _VIEWS & vars(self).keys():
            self._views[name] = self.__dict__.pop(name)

    def collect(self, model: mesa.Model) -> None:
        """There is nothing to do."""

    def __getattr__(self, name: str) -> Any:
        if name not in _VIEWS or name not in self._views:
            raise AttributeError(name)
        if self._model.history and self._round_read != self._model.round:
            self._round_read = self._model.round
            self._views |= _views_of(self._model)
        return self._views[name]


def _views_of(model: Any) -> dict[str, Any]:
    results, steps = model.results(), range(len(model.history))
    markets = results.markets[_MODEL_COLUMNS].assign(seed=results.settings["seed"])
    rows = results.suppliers[_AGENT_COLUMNS].itertuples(index=False)
    return {
        "model_vars": markets.to_dict("list"),
        "_agent_records": {
            step: [(step, each.unique_id, *next(rows)) for each in model.participants]
            for step in steps
        },
        "_collection_steps": list(steps),
    }
