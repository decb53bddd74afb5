"""The page: Mesa's controls, the market's settings, and the views."""

from collections.abc import Callable
from pathlib import Path

import solara
from mesa.visualization import SolaraViz
from mesa.visualization.utils import update_counter

from agents.strategies import STRATEGIES
from market.pricing import SCHEMES
from scenarios import load_scenario
from scenarios.loading import BUILT_IN
from sim.ui.compare import CompareSchemes
from sim.ui.deviation import TryDeviation
from sim.ui.jobs import JobStatus
from sim.ui.lab import AS_IN_SCENARIO, Lab, LiveModel
from sim.ui.live import LiveMarket
from sim.ui.own_market import OwnMarket
from sim.ui.server import opening
from sim.ui.trial import Trial
from sim.ui.widgets import NumberField

_VIEWS = {
    "Live market": LiveMarket,
    "Compare schemes": CompareSchemes,
    "Try a deviation": TryDeviation,
    "Trial": Trial,
    "Your own market": OwnMarket,
}
_STYLES = [
    Path(__file__).parent.parent / "report" / "table.css",
    Path(__file__).with_name("app.css"),
]
_STRATEGIES = [name for name in STRATEGIES if name != "fixed"]
_NOBODY = "nobody"


@solara.component
def Page() -> None:
    lab = solara.use_memo(lambda: Lab(opening[0]), [])
    solara.use_effect(lambda: lab.close, [])
    solara.Title("Breakeven")
    solara.Style("".join(path.read_text(encoding="utf-8") for path in _STYLES))
    model = lab.model.value
    with solara.Column(classes=["lab"], gap="8px"):
        JobStatus(lab.changing)
        JobStatus(lab.stepping)
        if model:
            _Views(model)
            # The views stand beside SolaraViz and not in it, since it can only number its tabs.
            SolaraViz(lab.model, model_params={"lab": lab}, name="Breakeven")
            with solara.Sidebar():
                _Settings(model)


@solara.component
def _Views(model: LiveModel) -> None:
    chosen, choose = solara.use_state(0)
    version = update_counter.get()
    with solara.v.Tabs(v_model=chosen, on_v_model=choose, show_arrows=True):
        for title in _VIEWS:
            solara.v.Tab(children=[title])
    title, view = list(_VIEWS.items())[chosen]
    if model.history:
        # What a visitor has tried out belongs to one market, and starts afresh with the next.
        starts_afresh = view in (CompareSchemes, TryDeviation, Trial)
        view(model, version).key(f"{title} {id(model) if starts_afresh else ''}")


@solara.component
def _Settings(model: LiveModel) -> None:
    lab, setup = model.lab, model.setup
    scenario = setup.scenario
    supplier, its_strategy = setup.exception or (_NOBODY, "best-response")

    flips, set_flips = solara.use_state(0)

    def set_shedding(is_on: bool) -> None:
        lab.change(shed_load=is_on)
        set_flips(flips + 1)

    def choice(label: str, value: str, values: list[str], on_value: Callable[[str], None]) -> None:
        options = list(dict.fromkeys([*values, value]))
        solara.Select(label, value=value, values=options, on_value=on_value)

    def set_exception(name: str, strategy: str) -> None:
        lab.change(exception=None if name == _NOBODY else (name, strategy))

    with solara.Card("Market", classes=["settings"]):
        choice(
            "Scenario", scenario.name, list(BUILT_IN), lambda name: lab.open(load_scenario(name))
        )
        choice("Scheme", setup.scheme, list(SCHEMES), lambda name: lab.change(scheme=name))
        if not scenario.day:
            with solara.Row():
                level = float(f"{setup.level:.10g}")
                label = "Firm demand (MW)" if scenario.buyers else "Demand (MW)"
                NumberField(label, level, lambda value: lab.change(demand=value))
                NumberField("Varies by ±%", setup.spread, lambda share: lab.change(spread=share))
        # Each flip gets a fresh switch, which shows the market as it is if the change is refused.
        solara.Switch(
            label="Shed load when short", value=model.market.shed_load, on_value=set_shedding
        ).key(f"shed {flips}")
        who = "Everyone bids" if scenario.fleet.is_two_sided else "Suppliers bid"
        strategies = [AS_IN_SCENARIO, *_STRATEGIES]
        choice(who, setup.strategy, strategies, lambda name: lab.change(strategy=name))
        names = [_NOBODY, *scenario.fleet.names]
        choice("Except for", supplier, names, lambda name: set_exception(name, its_strategy))
        if setup.exception:
            choice(
                "Which bids", its_strategy, _STRATEGIES, lambda name: set_exception(supplier, name)
            )
        NumberField("Seed", setup.seed, lambda seed: lab.change(seed=seed))
