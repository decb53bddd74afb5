"""Schemes on trial, on the visitor's market."""

import solara

from market.pricing import SCHEMES
from sim.progress import Progress
from sim.report.figures import plots_of
from sim.report.views import overview
from sim.trials.study import trial
from sim.ui.jobs import Job, JobStatus
from sim.ui.lab import LiveModel
from sim.ui.widgets import NumberField, Plots, Table


@solara.component
def Trial(model: LiveModel, version: int) -> None:
    schemes, set_schemes = solara.use_state(["gu", "mzu", "ac"])
    levels, set_levels = solara.use_state(1)
    rounds, set_rounds = solara.use_state(4000)
    job: Job = solara.use_memo(Job, [])
    solara.use_effect(lambda: job.cancel, [])
    market = model.market.replace(strategy="truthful", strategies={})

    def hold(progress: Progress) -> object:
        numbers = {"demand_levels": levels, "rounds": rounds, "seed": model.setup.seed}
        return trial(market, schemes=schemes, progress=progress, **numbers)

    solara.Text(
        f"Every owner learns to bid for profit, until none can do much better. {market.outline()} "
        "It takes from seconds to minutes for each scheme.",
        classes=["note"],
    )
    with solara.Row(style="align-items: center"):
        solara.SelectMultiple("Schemes on trial", schemes, list(SCHEMES), set_schemes)
        NumberField("Demand levels", levels, set_levels, style="flex: 0 0 8rem")
        NumberField("Most rounds", rounds, set_rounds, style="flex: 0 0 8rem")
        solara.Button("Run the trial", on_click=lambda: job.start(hold), color="primary")
    JobStatus(job)
    if results := job.result.value:
        verdict, conduct = overview(results)
        Table(verdict)
        Plots(lambda: plots_of(results), [id(results)])
        Table(conduct)
