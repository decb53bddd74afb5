"""Names beside the points of a map, as far as there is room for them."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from sim.report.figures.layout import Places
from sim.report.style import literal

_SIDES = [(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)]
_ACROSS, _UP = ("center", "left", "right"), ("center", "bottom", "top")
_BACKING = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85}


def add_labels(
    ax: Axes, labels: Iterable[tuple[complex, str, str]], avoided: Places, radius: float
) -> None:
    """Each is a place, a text and a colour, the most wanted first. The axes must be laid out.

    No label covers another, or the disc of `radius` points around a place that is `avoided`.
    """
    pixels = radius * ax.figure.dpi / 72
    centres = ax.transData.transform([(each.real, each.imag) for each in avoided] or [(0, 0)])
    taken = [Bbox([centre - pixels, centre + pixels]) for centre in centres[: len(avoided)]]
    middle, frame = complex(sum(ax.get_xlim()), sum(ax.get_ylim())) / 2, ax.bbox.padded(4)
    for place, text, colour in labels:
        style: dict[str, Any] = {"color": colour, "fontsize": 8, "bbox": _BACKING, "zorder": 9}
        label = ax.annotate(
            literal(text), (place.real, place.imag), (0, 0), textcoords="offset points", **style
        )
        label.set_in_layout(False)
        outwards = sorted(_SIDES, key=lambda side: _rank(complex(*side), place - middle))
        for x, y in outwards:
            label.set(position=(x * (radius + 2), y * (radius + 2)), ha=_ACROSS[x], va=_UP[y])
            box = label.get_window_extent()
            if all(frame.contains(*end) for end in box.corners()) and not box.count_overlaps(taken):
                taken.append(box.padded(3))
                break
        else:
            label.remove()


def _rank(side: complex, outwards: complex) -> tuple[float, float]:
    """Corners come last, since it is less plain there whose label it is."""
    return abs(side), -(side.conjugate() * outwards).real
