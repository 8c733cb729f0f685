"""Charts in the theme's colours."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QColor

from tdgvrp_core import Instance
from tdgvrp_desktop.look.theme import look

Plot = Any  # pyqtgraph has no type annotations


def new_plot(name: str) -> Plot:
    """One that the mouse does not pan or zoom."""
    plot = pg.PlotWidget(enableMenu=False)
    plot.setAccessibleName(name)
    plot.setAntialiasing(True)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.showGrid(x=False, y=True, alpha=0.15)
    plot.setMinimumSize(160, 90)
    plot.getPlotItem().setContentsMargins(2, 8, 12, 2)
    for side in ("left", "bottom"):
        plot.getAxis(side).enableAutoSIPrefix(False)
        plot.getAxis(side).setStyle(maxTickLevel=1, maxTextLevel=1)
    return plot


def dress(plot: Plot, left: str, bottom: str = "") -> None:
    """Axis titles are markup to pyqtgraph, so they must never hold a user's text."""
    theme = look.theme
    plot.setBackground(theme.base)
    for side, title in (("left", left), ("bottom", bottom)):
        axis = plot.getAxis(side)
        axis.setPen(theme.muted)
        axis.setTextPen(theme.muted)
        axis.setLabel(title, color=theme.muted)


def pen(colour: str | QColor, width: float = 2.0) -> Any:
    return pg.mkPen(colour, width=width)


def time_ticks(instance: Instance, start: float, end: float, most: int) -> list[tuple[float, str]]:
    """At most so many round times, with their labels."""
    metric, least = instance.units == "metric", max(end - start, 1e-9) / max(most, 1)
    power = 10.0 ** math.floor(math.log10(least))
    steps = [0.25, 0.5, 1, 2, 3, 6, 12, 24] if metric and least <= 24 else [power * n for n in (1, 2, 5, 10)]
    step, zero = next(step for step in steps if step >= least), instance.day_start if metric else 0.0
    numbers = range(math.ceil((start + zero) / step - 1e-9), math.floor((end + zero) / step + 1e-9) + 1)
    times = [number * step - zero for number in numbers]
    return [(time, instance.format_time(time) if metric else f"{time:g}") for time in times]


def day_span(instance: Instance, last_return: float | None = None) -> tuple[float, float]:
    """The depots' hours, cut short where a huge number stands for "no deadline"."""
    start, end = min(depot.earliest for depot in instance.depots), max(depot.latest for depot in instance.depots)
    if last_return is not None and end - start > 20 * (last_return - start) and instance.units == "none":
        end = last_return
    return start, max(end, start + 1e-3)
