"""Schemes on trial, on the visitor's market."""

import solara

from market import SolverOptions
from market.pricing import SCHEMES
from sim.progress import Progress
from sim.report.figures import plots_of
from sim.report.views import overview
from sim.trials.study import trial
from sim.ui.jobs import Job, JobStatus
from sim.ui.lab import LiveModel
from sim.ui.widgets import NumberField, Plots, Table

_PERCENT_FOR_A_LARGE_DAY = 3.0


@solara.component
def Trial(model: LiveModel, version: int) -> None:
    schemes, set_schemes = solara.use_state(["gu", "mzu", "ac"])
    levels, set_levels = solara.use_state(1)
    rounds, set_rounds = solara.use_state(4000)
    usual_gap = _PERCENT_FOR_A_LARGE_DAY * bool(model.latest_auction().start_budget().gap)
    gap, set_gap = solara.use_state(usual_gap)
    job: Job = solara.use_memo(Job, [])
    solara.use_effect(lambda: job.cancel, [])
    market = model.market.replace(strategy="truthful", strategies={})

    def hold(progress: Progress) -> object:
        numbers = {"demand_levels": levels, "rounds": rounds, "seed": model.setup.seed}
        solver = SolverOptions(gap=gap / 100) if market.day else None
        return trial(market, schemes=schemes, solver=solver, progress=progress, **numbers)

    solara.Text(
        f"Every owner learns to bid for profit, until none can do much better. {market.outline()} "
        "It takes from seconds to minutes for each scheme. Over a day, a round is one firm's turn.",
        classes=["note"],
    )
    with solara.Row(style="align-items: center"):
        solara.SelectMultiple("Schemes on trial", schemes, list(SCHEMES), set_schemes)
        NumberField("Demand levels", levels, set_levels, style="flex: 0 0 8rem")
        NumberField("Most rounds", rounds, set_rounds, style="flex: 0 0 8rem")
        if market.day:
            NumberField("Gap (%)", gap, set_gap, style="flex: 0 0 6rem")
        solara.Button("Run the trial", on_click=lambda: job.start(hold), color="primary")
    JobStatus(job)
    if results := job.result.value:
        verdict, conduct = overview(results)
        Table(verdict)
        Plots(lambda: plots_of(results), [id(results)])
        Table(conduct)
