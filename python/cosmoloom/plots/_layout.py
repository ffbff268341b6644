"""How the axes of any summary become panels, curves and scales."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .._summary import Axis, Summary
from .._value import Reals
from ._labels import CORRELATIONS, axis_label, family, place_label, place_text, value_label

MOST_PANELS, MOST_CURVES = 18, 9

T = TypeVar("T")
Places = dict[str, int]  # An index along each of some axes


def is_numeric(axis: Axis) -> bool:
    return axis.values.dtype.kind != "U" and axis.values.ndim == 1


def scale_axes(summary: Summary) -> list[str]:
    """Those that measure a separation or the like, rather than count or name something."""
    return [
        name
        for name, axis in summary.axes.items()
        if is_numeric(axis) and len(axis) > 1 and (axis.unit or axis.edges is not None)
    ]


def shares_unit(name: str, axis: Axis) -> bool:
    """Whether the values at all places along an axis can be taken to be of one kind."""
    return axis.values.dtype.kind != "U" and name != "order"


def some_of(items: Sequence[T], most: int) -> list[T]:
    """Evenly spread, with the first and the last."""
    return [items[round(i)] for i in np.linspace(0, len(items) - 1, min(most, len(items)))]


def some_places(summary: Summary, names: Sequence[str], most: int) -> tuple[list[Places], str]:
    """At most so many, and "9 of 48" if that is not all. Of a run of ranks the low ones tell most."""
    every = all_places(summary, names)
    if len(every) <= most:
        return every, ""
    chosen = some_of(every, most)
    if names == ["k"]:
        indices = np.arange(most) + np.geomspace(1, len(every) - most + 1, most).round().astype(int) - 1
        chosen = [every[index] for index in indices]
    return chosen, f"{most} of {len(every)}"


def left_out(**counts: str) -> str:
    """For a title: " (9 of 48 curves)", or nothing."""
    notes = [f"{count} {what}" for what, count in counts.items() if count]
    return f" ({', '.join(notes)})" if notes else ""


def all_places(summary: Summary, names: Sequence[str]) -> list[Places]:
    ranges = [range(len(summary.axes[name])) for name in names]
    return [dict(zip(names, places, strict=True)) for places in itertools.product(*ranges)]


def cut(summary: Summary, array: NDArray[Any], at: Mapping[str, int]) -> NDArray[Any]:
    """The part of an array in the summary's shape that lies at those places."""
    return array[tuple(at.get(name, slice(None)) for name in summary.axes)]


def places_label(summary: Summary, at: Mapping[str, int]) -> str:
    return ", ".join(place_label(name, summary.axes[name], place) for name, place in at.items())


def colours(count: int) -> list[Any]:
    """They follow the order of the curves, also in grey and to the colour-blind."""
    return ["C0"] if count == 1 else list(colormaps["viridis"](np.linspace(0, 0.85, count)))


def new_figure(width: float, height: float) -> Figure:
    return plt.figure(figsize=(width, height), layout="constrained")


def grid_shape(panels: int) -> tuple[int, int]:
    columns = 2 if panels == 4 else min(panels, 3)
    return math.ceil(panels / columns), columns


def panel_grid(panels: int, height: float = 2.9) -> tuple[Figure, list[Axes]]:
    rows, columns = grid_shape(panels)
    figure = new_figure(7, 4.2) if panels == 1 else new_figure(9.5, 0.4 + rows * height)
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(panels)]


def is_logarithmic(axis: Axis) -> bool:
    """Whether the places are more evenly spread in their logarithm."""
    places = axis.values if axis.edges is None else axis.edges
    if not is_numeric(axis) or len(places) < 3 or not places[0] > 0 or not np.all(np.diff(places) > 0):
        return False
    steps, log_steps = np.diff(places), np.diff(np.log(places))
    return bool(places[-1] > 4 * places[0] and log_steps.max() / log_steps.min() < steps.max() / steps.min())


def positions(axis: Axis) -> Reals:
    return axis.values if is_numeric(axis) else np.arange(len(axis), dtype=np.float64)


def label_logarithms(side: Any, low: float, high: float) -> None:
    """Plain numbers, and more than one of them where the range is short."""
    if low < 5e-3 or high > 1e4:
        return
    steps = (1, 2, 3, 5) if high < 12 * low else (1, 2, 5) if high < 60 * low else (1,)
    side.set_major_locator(ticker.LogLocator(subs=steps))
    side.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    side.set_minor_formatter(ticker.NullFormatter())


def set_x(axes: Axes, name: str, axis: Axis) -> None:
    axes.set_xlabel(axis_label(name, axis))
    if is_logarithmic(axis):
        # Where no value is finite there would be no range.
        axes.update_datalim([(axis.values[0], 1), (axis.values[-1], 1)], updatey=False)
        axes.set_xscale("log")
        label_logarithms(axes.xaxis, axis.values[0], axis.values[-1])
    elif not is_numeric(axis) and len(axis) <= 20:
        axes.set_xticks(
            positions(axis), [place_text(axis, i) for i in range(len(axis))], rotation=30, ha="right"
        )
    elif np.all(positions(axis) % 1 == 0) and not axis.unit:
        axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True))


def linear_range(values: Reals) -> float | None:
    """None where a linear scale shows the values; else the size below which a logarithmic one must stop."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if sizes.size < 2 or sizes.max() < 30 * np.quantile(sizes, 0.25):
        return None
    return float(10 ** np.floor(np.log10(max(np.quantile(sizes, 0.1), 1e-6 * sizes.max()))))


def set_y_scale(axes: Axes, values: Reals) -> None:
    """After `set_x`: beside a logarithmic x, a power law is to be a straight line."""
    finite, smallest = values[np.isfinite(values)], linear_range(values)
    low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
    log_x = axes.get_xscale() == "log"
    if low > 0 and (smallest is not None or (log_x and high > 20 * low)):
        axes.set_yscale("log")
        label_logarithms(axes.yaxis, low, high)
    elif smallest is not None and (log_x or low == 0):
        axes.set_yscale("symlog", linthresh=smallest)
        axes.autoscale_view(scalex=False)  # Or the margins stay those of a linear scale
    else:
        axes.ticklabel_format(axis="y", scilimits=(-3, 5), useMathText=True)
    if low < 0 < high:
        axes.axhline(0, color="0.7", lw=0.6, zorder=0)


@dataclass(frozen=True)
class Curves:
    """A summary as panels of curves: one axis runs along x, one picks the curve, the rest pick the panel."""

    summary: Summary
    along: str
    panels: list[Places]
    curves: list[Places]
    left_out: str  # Says so, if there are too many to draw

    @staticmethod
    def of(summary: Summary) -> Curves:
        axes = summary.axes
        numeric = [name for name in reversed(axes) if is_numeric(axes[name]) and len(axes[name]) > 1]
        measured = [name for name in reversed(axes) if axes[name].unit]
        scales = sorted(scale_axes(summary), key=lambda name: -len(axes[name]))
        counts = ["count"] if "count" in numeric and len(scales) < 2 else []  # A distribution of counts
        along = [*counts, *scales, *numeric, *measured, *reversed(axes)][0]
        others = [name for name in axes if name != along]
        across = [name for name in others if shares_unit(name, axes[name])][-1:]
        panels, of_panels = some_places(summary, [name for name in others if name not in across], MOST_PANELS)
        curves, of_curves = some_places(summary, across, MOST_CURVES)
        return Curves(summary, along, panels, curves, left_out(panels=of_panels, curves=of_curves))

    @property
    def axis(self) -> Axis:
        return self.summary.axes[self.along]

    @property
    def x(self) -> Reals:
        return positions(self.axis)

    @property
    def power(self) -> int:
        """Of x, by which the values are multiplied: r² ξ, as is usual where r is evenly spaced."""
        flatten = family(self.summary.statistic) in CORRELATIONS and self.along in ("r", "s")
        return 2 if flatten and self.axis.unit == "Mpc/h" and not is_logarithmic(self.axis) else 0

    def y(self, array: Reals, at: Mapping[str, int]) -> Reals:
        return np.asarray(cut(self.summary, array, at) * self.x**self.power)

    def y_label(self, panel: Mapping[str, int]) -> str:
        return value_label(self.summary, panel, f"${self.along}^2$" if self.power else "", self.power)
