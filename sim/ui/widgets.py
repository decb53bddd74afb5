"""The report's tables and figures, in a page."""

import base64
import threading
from collections.abc import Callable, Iterable, Sequence

import solara
from solara.components.input import use_change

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
def Field(label: str, text: str, on_text: Callable[[str], None], style: str = "") -> None:
    """Text that counts on Enter or on leaving. Solara's own loses it if the page is redrawn."""
    shown, set_shown = solara.use_state(text)
    typed, taken = solara.use_ref(text), solara.use_ref(text)

    def show(new: str) -> None:
        typed.current = new  # at once, whereas a redraw may have to wait for another
        set_shown(new)

    def reset() -> None:
        taken.current = text
        show(text)

    def take(_: str) -> None:
        if typed.current != taken.current:
            taken.current = typed.current
            on_text(typed.current)

    solara.use_effect(reset, [text])
    use_change(solara.v.TextField(v_model=shown, on_v_model=show, label=label, style_=style), take)


@solara.component
def NumberField(label: str, value: float, on_value: Callable[..., None], style: str = "") -> None:
    """It takes numbers of the type of `value`."""
    fault, set_fault = solara.use_state("")

    def take(text: str) -> None:
        try:
            number = type(value)(text)
        except ValueError:
            set_fault(" (not a whole number)" if isinstance(value, int) else " (not a number)")
        else:
            set_fault("")
            on_value(number)

    solara.use_effect(lambda: set_fault(""), [value])
    Field(label + fault, str(value), take, style)


@solara.component
def Dial(
    label: str, value: float, on_value: Callable[[float], None], low: float, high: float
) -> None:
    """A number to type or to slide."""
    step = 5 * 10.0 ** (int(f"{(high - low) or 1:e}".partition("e")[2]) - 3)
    with solara.Row(style="align-items: center", classes=["dial"]):
        NumberField(label, float(value), on_value, style="flex: 0 0 11rem")
        slider = solara.v.Slider(v_model=value, min=low, max=high, step=step, hide_details=True)
    solara.v.use_event(slider, "change", lambda _, __, new: on_value(float(f"{new:.10g}")))
