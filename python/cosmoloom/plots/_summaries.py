"""A plot for each kind of summary."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.special import gammainc, gammaincc

from .._errors import BadInput
from .._summary import Axis, Summary
from .._value import Reals
from . import _layout as layout
from ._labels import CDFS, axis_label, family, place_text, plain, value_label
from ._layout import Curves, cut, places_label
from ._parts import parts_of

BAND = "posterior_band of "
BAND_OPACITIES = {"95%": 0.15, "68%": 0.3}


def summary(value: Summary) -> Figure:
    """The plot that suits a statistic.

    kNN-CDFs are drawn peaked, beside those of Poisson points. A statistic of two scales, such as a 2D kNN,
    becomes maps. A continuous correlation function comes with its basis. Any other is drawn as curves.
    The result of `posterior_band` is its median, within the central 68% and 95%.
    """
    if value.values.size == 0 or not value.axes:
        raise BadInput(f'the summary "{value.statistic}" has no axis with values to plot')
    band: list[Summary] = []
    if value.statistic.startswith(BAND) and next(iter(value.axes)) == "percentile" and len(value.values) == 5:
        value, band = _median_and_band(value)
    if family(value.statistic) == "mean_occupation" and list(value.axes)[-2:] == ["galaxies", "mass"]:
        return _occupation(value, band)
    if band:
        return _curves(value, band)
    kind = family(value.statistic.removeprefix("peaked_cdf of "))
    if kind in CDFS and list(value.axes) in (["k", "r"], ["k", "theta"], ["k", "quantile"]):
        return _peaked_cdfs(value)
    if kind == "continuous_correlation" and {"basis", "amplitudes"} <= value.extras.keys():
        return _with_basis(value)
    if kind == "binned_bao" and "profile_chi2" in value.extras:
        return _bao_profile(value)
    if len(layout.scale_axes(value)) >= 2:
        return _maps(value)
    return _curves(value)


def _draw(axes: Axes, x: Reals, y: Reals, counts: Any, colour: Any, joined: bool = True) -> Line2D:
    """Markers are hollow where the mask leaves a bin out."""
    marker = "o" if len(x) <= 40 or not joined else ""
    (line,) = axes.plot(x, y, marker=marker, linestyle="-" if joined else "", color=colour, markersize=4)
    if not np.all(counts):
        axes.plot(x[~counts], y[~counts], "o", color=colour, markerfacecolor="white", markersize=4)
    return line


def _median_and_band(value: Summary) -> tuple[Summary, list[Summary]]:
    """The band is the lower and the upper end of the 95%, and then those of the 68%."""
    axes = dict(list(value.axes.items())[1:]) or {"bin": Axis([0])}
    median, *band = (
        Summary(
            value.statistic.removeprefix(BAND),
            axes,
            np.atleast_1d(value.values[i]),
            mask=np.atleast_1d(value.mask[i]),
        )
        for i in (2, 0, 4, 1, 3)
    )
    return median, band


def _shade(axes: Axes, x: Reals, band: Sequence[Reals], colour: Any, joined: bool = True) -> None:
    for low, high, opacity in zip(band[::2], band[1::2], BAND_OPACITIES.values(), strict=False):
        if joined and len(x) > 1:
            axes.fill_between(x, low, high, color=colour, alpha=opacity, lw=0)
        else:
            axes.vlines(x, low, high, color=colour, alpha=opacity, lw=10)


def _band_key(band: Sequence[Summary]) -> dict[str, Any]:
    opacities = reversed(BAND_OPACITIES.items()) if band else ()
    return {label: Patch(color="0.3", alpha=1.5 * opacity, lw=0) for label, opacity in opacities}


def _mask_key(value: Summary) -> dict[str, Any]:
    hollow = Line2D([], [], marker="o", linestyle="", color="0.3", markerfacecolor="white", markersize=4)
    return {"masked": hollow} if np.isfinite(value.values[~value.mask]).any() else {}


def _finish(figure: Figure, title: str, keys: dict[str, Any]) -> Figure:
    figure.suptitle(title, fontsize="medium")
    if keys := {label: handle for label, handle in keys.items() if label}:
        figure.legend(keys.values(), keys, loc="outside right center", frameon=False, fontsize="small")
    return figure


def _occupation(value: Summary, band: Sequence[Summary]) -> Figure:
    """<N|M> from a hundredth of a galaxy up, and from a little below the mass at which that is reached."""
    panels, count = layout.some_places(value, list(value.axes)[:-2], layout.MOST_PANELS)
    figure, grid = layout.panel_grid(len(panels))
    mass = value.axes["mass"]
    styles = {"centrals": ("C0", "--"), "satellites": ("C1", "-."), "all": ("black", "-")}
    keys: dict[str, Any] = {}
    for axes, panel in zip(grid, panels, strict=True):
        upper = np.nan_to_num(cut(value, (band[1] if band else value).values, panel))
        highest, top = upper.max(axis=0), upper.max() or 1
        floor = min(1e-2, (upper[0].max() or top) / 30)  # Lower for a tracer whose centrals are rare
        for place, name in enumerate(value.axes["galaxies"].values):
            at = panel | {"galaxies": place}
            colour, style = styles.get(name, (f"C{place}", "-"))
            # A zero has no place on the axis, so the curves leave by its lower edge.
            y, *ends = (cut(value, each.values, at).clip(floor / 1e3) for each in (value, *band))
            _shade(axes, mass.values, ends, colour)
            (keys[plain(str(name))],) = axes.plot(mass.values, y, linestyle=style, color=colour)
        axes.set(xscale="log", yscale="log", ylim=(floor, 2 * top))
        axes.set(xlabel=axis_label("mass", mass), ylabel=value_label(value, panel))
        if len(mass) > 1:
            lightest = mass.values[np.argmax(highest >= floor)] / 2
            axes.set_xlim(max(lightest, mass.values.min()), mass.values.max())
        layout.label_logarithms(axes.yaxis, floor, 2 * top)
        axes.set_title(places_label(value, panel), fontsize="medium")
    return _finish(figure, plain(value.statistic, 80) + layout.left_out(panels=count), keys | _band_key(band))


def _curves(value: Summary, band: Sequence[Summary] = ()) -> Figure:
    parts = [
        (name, Curves.of(part), [end.values for _, end in ends])
        for (name, part), *ends in zip(*map(parts_of, (value, *band)), strict=True)
    ]
    panels = [(name, part, ends, panel) for name, part, ends in parts for panel in part.panels]
    figure, grid = layout.panel_grid(len(panels))
    keys: dict[str, Any] = {}
    for axes, (name, part, ends, panel) in zip(grid, panels, strict=True):
        own, lines = part.summary, {}
        for curve, colour in zip(part.curves, layout.colours(len(part.curves)), strict=True):
            at = panel | curve
            y, counts = part.y(own.values, at), cut(own, own.mask, at)
            joined = layout.is_numeric(part.axis)
            _shade(axes, part.x, [part.y(end, at) for end in ends], colour, joined)
            lines[places_label(own, curve)] = _draw(axes, part.x, y, counts, colour, joined)
        layout.set_x(axes, part.along, part.axis)
        layout.set_y_scale(axes, np.array([line.get_ydata() for line in lines.values()]))
        axes.set_ylabel(part.y_label(panel))
        titles = [
            plain(name, 30) + part.left_out if len(parts) > 1 else "",
            places_label(own, panel),
        ]
        axes.set_title(", ".join(filter(None, titles)), fontsize="medium")
        if len(parts) == 1:
            keys = lines
        elif all(lines):
            axes.legend(lines.values(), lines, frameon=False, fontsize="x-small")
    title = plain(value.statistic, 80) + (parts[0][1].left_out if len(parts) == 1 else "")
    return _finish(figure, title, keys | _band_key(band) | _mask_key(value))


def _peaked_cdfs(value: Summary) -> Figure:
    ranks, (along, scales) = value.axes["k"], list(value.axes.items())[1]
    radii = np.broadcast_to(scales.values, value.values.shape)
    if along == "quantile" and np.shape(value.extras.get("r", ())) == radii.shape:
        along, radii = "r", value.extras["r"]
        scales = Axis(np.unique(radii[np.isfinite(radii)]), "Mpc/h")
    density = value.number_density if along == "r" and layout.is_numeric(ranks) else None
    peaked = np.minimum(value.values, 1 - value.values)
    peaked = np.where(peaked > 0, peaked, np.nan)

    figure, (axes,) = layout.panel_grid(1)
    shown, count = layout.some_places(value, ["k"], layout.MOST_CURVES)
    rows = [at["k"] for at in shown]
    keys: dict[str, Any] = {}
    for row, colour in zip(rows, layout.colours(len(rows)), strict=True):
        # A chord between two of a few radii lies far from the true curve, so it is only a faint guide.
        few = len(radii[row]) <= 40
        if few:
            axes.plot(radii[row], peaked[row], color=colour, lw=1, alpha=0.3)
        line = _draw(axes, radii[row], peaked[row], value.mask[row], colour, joined=not few)
        keys[places_label(value, {"k": row})] = line
        # Around an object, the first neighbour is the object itself.
        if density and (others := ranks.values[row] - value.statistic.endswith("(self)")) > 0:
            r = np.linspace(radii[row][0], radii[row][-1], 600)
            mean = density * 4 * np.pi / 3 * r**3
            axes.plot(
                r, np.minimum(gammainc(others, mean), gammaincc(others, mean)), "--", color=colour, lw=1
            )
    if density:
        keys["Poisson"] = Line2D([], [], linestyle="--", color="0.3", lw=1)
    least = np.min(peaked[rows], initial=0.1, where=np.isfinite(peaked[rows]))
    axes.set(ylim=(max(least / 3, 1e-7), 0.7), yscale="log", ylabel=r"min(CDF, 1 $-$ CDF)")
    layout.set_x(axes, along, scales)
    layout.label_logarithms(axes.yaxis, *axes.get_ylim())
    return _finish(
        figure, plain(value.statistic, 80) + layout.left_out(curves=count), keys | _mask_key(value)
    )


def _with_basis(value: Summary) -> Figure:
    r, functions = value.extras["basis"]["r"], value.extras["basis"]["functions"]
    power = 0 if r[0] > 0 and r[-1] > 15 * r[0] else 2
    shown, count = layout.some_places(value, list(value.axes)[:-1], layout.MOST_PANELS - 1)
    figure, grid = layout.panel_grid(len(shown) + 1, height=3.2)
    colours = layout.colours(len(functions))
    places = value.axes["r"].values
    for axes in grid:
        layout.set_x(axes, "r", Axis((np.linspace if power else np.geomspace)(r[0], r[-1], 9), "Mpc/h"))
    keys: dict[str, Any] = {}
    for axes, at in zip(grid, shown, strict=False):
        terms = cut(value, value.extras["amplitudes"], at)[:, None] * functions * r**power
        for term, colour in zip(terms, colours, strict=True):
            axes.plot(r, np.where(term == 0, np.nan, term), color=colour, lw=0.8, alpha=0.7)
        (keys["estimate"],) = axes.plot(r, terms.sum(axis=0), color="black")
        if len(places) <= 40:
            y = cut(value, value.values, at) * places**power
            keys["stored values"] = _draw(axes, places, y, cut(value, value.mask, at), "black", joined=False)
        if power == 0:
            layout.set_y_scale(axes, terms.sum(axis=0))
        axes.set_ylabel(value_label(value, at, "$r^2$" if power else "", power))
        axes.set_title(places_label(value, at), fontsize="medium")
    keys["terms $a_i f_i$"] = Line2D([], [], color=colours[len(colours) // 2], lw=0.8)

    peaks = np.abs(functions).max(axis=1)
    rescaled = peaks.max() > 10 * peaks.min() > 0
    for function, peak, colour in zip(functions, peaks, colours, strict=True):
        grid[-1].plot(r, function / (peak if rescaled else 1), color=colour, lw=1)
    grid[-1].set_ylabel(r"$f_i(r)\,/\,\max|f_i|$" if rescaled else "$f_i(r)$")
    grid[-1].set_title("basis", fontsize="medium")
    return _finish(
        figure, plain(value.statistic, 100) + layout.left_out(panels=count), keys | _mask_key(value)
    )


def _bao_profile(value: Summary) -> Figure:
    figure, (axes,) = layout.panel_grid(1)
    extras = value.extras
    keys: dict[str, Any] = {}
    (keys["profile"],) = axes.plot(extras["profile_alpha"], extras["profile_chi2"] - extras["chi2"])
    keys["best fit"] = axes.axvline(value.values.flat[0], color="black", lw=1)
    keys[r"$\Delta\chi^2 = 1$"] = axes.axhline(1, color="0.4", linestyle="--", lw=1)
    axes.set(xlabel=r"$\alpha$", ylabel=r"$\Delta\chi^2$", ylim=(0, None))
    return _finish(figure, plain(value.statistic, 80), keys)


def _cell_edges(axis: Axis) -> Reals:
    """Of the bins, or else halfway between the places."""
    if axis.edges is not None:
        return axis.edges
    logarithmic = layout.is_logarithmic(axis)
    places = np.log(axis.values) if logarithmic else axis.values
    padded = np.concatenate([[2 * places[0] - places[1]], places, [2 * places[-1] - places[-2]]])
    edges = (padded[1:] + padded[:-1]) / 2
    return np.asarray(np.exp(edges) if logarithmic else edges.clip(0 if places[0] >= 0 else -np.inf))


def _colour_scale(value: Summary, values: Reals) -> tuple[colors.Normalize, str]:
    """A quantity with two signs gets a map that is white at 0."""
    finite = values[np.isfinite(values)]
    if family(value.statistic) in CDFS or not finite.any():
        return colors.Normalize(0, 1), "viridis"
    low, high, smallest = finite.min(), np.abs(finite).max(), layout.linear_range(finite)
    if smallest is None:
        return (
            (colors.Normalize(-high, high), "RdBu_r") if low < 0 else (colors.Normalize(0, high), "viridis")
        )
    if low > 0:
        return colors.LogNorm(low, high), "viridis"
    return colors.SymLogNorm(
        smallest, vmin=-high if low < 0 else 0, vmax=high
    ), "RdBu_r" if low < 0 else "viridis"


def _maps(value: Summary) -> Figure:
    across, up = layout.scale_axes(value)[-2:]
    others = [name for name in value.axes if name not in (across, up)]
    panels, count = layout.some_places(value, others, layout.MOST_PANELS)
    shared = all(layout.shares_unit(name, value.axes[name]) for name in others)
    figure, grid = layout.panel_grid(len(panels), height=2.6)
    x, y = value.axes[across], value.axes[up]
    keys: dict[str, Any] = {}
    for axes, at in zip(grid, panels, strict=True):
        values = cut(value, value.values, at)
        norm, name = _colour_scale(value, value.values if shared else values)
        palette = colormaps[name].with_extremes(bad="0.8")
        mesh = axes.pcolormesh(_cell_edges(x), _cell_edges(y), values.T, norm=norm, cmap=palette)
        columns, rows = np.nonzero(~cut(value, value.mask, at))
        if columns.size:
            style: dict[str, Any] = {"color": "black", "markerfacecolor": "white", "markersize": 4}
            (keys["masked"],) = axes.plot(x.values[columns], y.values[rows], "o", **style)
        layout.set_x(axes, across, x)
        axes.set_ylabel(axis_label(up, y))
        if layout.is_logarithmic(y):
            axes.set_yscale("log")
            layout.label_logarithms(axes.yaxis, y.values[0], y.values[-1])
        for side, axis in ((axes.xaxis, x), (axes.yaxis, y)):
            if axis.edges is None and len(axis) <= 10:  # A cell stands for one place, not for a range
                ticks = range(0, len(axis), 1 + (side is axes.xaxis and len(axis) > 5 and len(grid) > 2))
                side.set_ticks(axis.values[ticks], [place_text(axis, i) for i in ticks])
                side.set_ticks([], minor=True)
        axes.set_title(places_label(value, at), fontsize="medium")
        if not shared or axes is grid[-1]:
            figure.colorbar(mesh, ax=grid if shared else axes, label=value_label(value, at), aspect=30)
    return _finish(figure, plain(value.statistic, 80) + layout.left_out(panels=count), keys)
