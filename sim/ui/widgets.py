"""The report's tables and figures, in a page."""

import base64
import threading
from collections.abc import Callable, Iterable, Sequence

import solara

from sim.progress import Progress
from sim.report.display import View
from sim.report.page import render_view
from sim.report.style import Plot, as_png
from sim.ui.jobs import JobStatus, use_job

DRAWING = threading.Lock()  # matplotlib shares caches between figures
_DPI = 110


def Table(view: View) -> None:
    solara.HTML(unsafe_innerHTML=render_view(view))  # in which all text is escaped


@solara.component
def Plots(draw: Callable[[], Iterable[Plot]], dependencies: Sequence[object]) -> None:
    """Drawn in the background, so that the numbers beside them need not wait."""

    def images(progress: Progress) -> list[tuple[str, bool, str]]:
        with DRAWING:
            return [
                (plot.caption, plot.figure.get_figwidth() > 7, _address(plot)) for plot in draw()
            ]

    job = use_job(images, dependencies, interrupt=False)
    with solara.Div(classes=["plots"]):
        for caption, is_wide, address in job.result.value or []:
            with solara.Div(classes=["wide"] if is_wide else []):
                solara.Text(caption, classes=["caption"])
                solara.HTML("img", attributes={"src": address, "alt": caption})
    JobStatus(job)


def _address(plot: Plot) -> str:
    return "data:image/png;base64," + base64.b64encode(as_png(plot.figure, _DPI)).decode()


@solara.component
def Dial(
    label: str, value: float, on_value: Callable[[float], None], low: float, high: float
) -> None:
    """A number to type or to slide."""
    step = 5 * 10.0 ** (int(f"{(high - low) or 1:e}".partition("e")[2]) - 3)
    with solara.Row(style="align-items: center", classes=["dial"]):
        solara.InputFloat(label, value=value, on_value=on_value, style="flex: 0 0 11rem")
        slider = solara.v.Slider(v_model=value, min=low, max=high, step=step, hide_details=True)
    solara.v.use_event(slider, "change", lambda _, __, new: on_value(float(f"{new:.10g}")))
