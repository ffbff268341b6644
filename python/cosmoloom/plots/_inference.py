"""Posteriors, forecasts, chains and coverage."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from getdist import plots as getdist_plots
from getdist.gaussian_mixtures import GaussianND
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.stats import binom

from .._errors import BadInput
from .._samples import Coverage, Forecast, Samples
from . import _layout as layout
from ._labels import parameter_label

POSTERIOR, FORECAST = "#1f6fb4", "#d95f02"


def corner(
    samples: Samples, forecast: Forecast | None = None, *, parameters: Sequence[str] | None = None
) -> Figure:
    """GetDist's 68% and 95% contours, with the truth where it is known, and a forecast's ellipses over them.

    `parameters` picks columns, derived ones too; by default, all that were sampled.
    """
    names = list(samples.parameters if parameters is None else parameters)
    for name in names:
        if not samples._is_defined(name):
            raise BadInput(f'"{name}" is undefined at some samples, so there is no density to plot')
        if not np.ptp(samples[name][samples.weights > 0]) > 0:
            raise BadInput(f'every sample has the same "{name}", so there is no density to plot')
    # GetDist has its own rules for names and labels, so it sees neither.
    aliases = {name: f"p{index}" for index, name in enumerate(samples.columns)}
    columns = {aliases[name]: replace(column, latex="") for name, column in samples.columns.items()}
    densities = [(replace(samples, columns=columns).to_getdist(), "posterior")]
    if forecast is not None:
        densities.append((_gaussian(forecast, names, aliases), "Fisher forecast"))
    return _triangle(
        densities,
        {aliases[name]: parameter_label(name, samples.columns[name].latex) for name in names},
        {aliases[name]: truth for name in names if (truth := samples.columns[name].truth) is not None},
        "truth",
    )


def fisher(forecast: Forecast, *, labels: Mapping[str, str] | None = None) -> Figure:
    """The ellipses that hold 68% and 95%, marginalised over the other parameters. `labels` are LaTeX."""
    aliases = {name: f"p{index}" for index, name in enumerate(forecast.names)}
    return _triangle(
        [(_gaussian(forecast, forecast.names, aliases), "Fisher forecast")],
        {alias: parameter_label(name, (labels or {}).get(name, "")) for name, alias in aliases.items()},
        dict(zip(aliases.values(), forecast.fiducial, strict=True)),
        "fiducial",
    )


def _gaussian(forecast: Forecast, names: Sequence[str], aliases: Mapping[str, str]) -> Any:
    if absent := [name for name in names if name not in forecast.names]:
        raise BadInput(f'the forecast has no parameter "{absent[0]}"')
    if not np.isfinite(forecast.covariance).all():
        raise BadInput(
            "the Fisher matrix, less its noise, is not positive definite; it needs more realisations"
        )
    rows = [forecast.names.index(name) for name in names]
    covariance = forecast.covariance[np.ix_(rows, rows)]
    return GaussianND(forecast.fiducial[rows], covariance, names=[aliases[name] for name in names])


def _triangle(
    densities: list[tuple[Any, str]], labels: dict[str, str], marks: dict[str, float], marked: str
) -> Figure:
    names = list(labels)
    plotter = getdist_plots.get_subplot_plotter(width_inch=min(max(1.7 * len(names), 5), 14), scaling=False)
    plotter.settings.axes_fontsize, plotter.settings.axes_labelsize = 9, 12
    plotter.settings.axis_marker_color, plotter.settings.axis_marker_lw = "black", 0.8
    colours = [POSTERIOR if kind == "posterior" else FORECAST for _, kind in densities]
    roots = [density for density, _ in densities]
    plotter.triangle_plot(
        roots,
        names,
        filled=[True, False][: len(roots)],
        contour_colors=colours,
        line_args=[{"color": colour} for colour in colours],
        legend_labels=[],
        markers=marks,
    )
    figure: Figure = plotter.fig
    for legend in list(figure.legends):
        legend.remove()
    for index, name in enumerate(names):
        column = [axes for axes in plotter.subplots[index:, index] if axes is not None]
        row = [axes for axes in plotter.subplots[index, :index] if axes is not None]
        column[-1].set_xlabel(labels[name])
        if row:
            row[0].set_ylabel(labels[name])
        # A fit that misses the truth by far must not hide it.
        low, high = column[0].get_xlim()
        if name in marks and not low <= marks[name] <= high:
            margin = 0.05 * (max(high, marks[name]) - min(low, marks[name]))
            limits = min(low, marks[name] - margin), max(high, marks[name] + margin)
            for axes in column:
                axes.set_xlim(limits)
            for axes in row:
                axes.set_ylim(limits)

    levels = " (68%, 95%)" if len(names) > 1 else ""
    keys: dict[str, Any] = {
        kind + levels: Patch(color=colour) if index == 0 and levels else Line2D([], [], color=colour)
        for index, ((_, kind), colour) in enumerate(zip(densities, colours, strict=True))
    }
    if marks:
        keys[marked] = Line2D([], [], color="black", linestyle="--", lw=0.8)
    holder = figure if levels else figure.axes[0]
    holder.legend(keys.values(), keys, loc="upper right", frameon=False, fontsize=9 if len(names) < 3 else 11)
    return figure


def traces(samples: Samples) -> Figure:
    """Each parameter along each chain. Samples that form no chain are coloured by their weight."""
    names = samples.parameters
    figure = layout.new_figure(9.5, 0.8 + 1.25 * (len(names) + 1))
    grid = figure.subplots(len(names) + 1, sharex=True, squeeze=False)[:, 0]
    if samples.sampler == "mcmc":
        for chain, colour in zip(samples.chains, layout.colours(len(samples.chains)), strict=True):
            rows = slice(None, None, 1 + len(chain.weights) // 3000)
            steps = np.cumsum(chain.weights) - chain.weights  # A weight is the length of a stay
            for axes, values in zip(grid, [*chain.values.T[: len(names)], chain.log_posteriors], strict=True):
                axes.plot(steps[rows], values[rows], color=colour, lw=0.4, alpha=0.7, drawstyle="steps-post")
        grid[-1].set(
            xlabel=f"step after burn-in, in each of {len(samples.chains)} chains", ylabel="ln posterior"
        )
    else:
        weights = samples.weights / samples.weights.max()
        order = np.arange(len(weights))[:: 1 + len(weights) // 20000]
        for axes, name in zip(grid, names, strict=False):
            dots = axes.scatter(order, samples[name][order], c=weights[order], s=2, lw=0, vmin=0, vmax=1)
        figure.colorbar(dots, ax=grid, label="relative weight", aspect=40, pad=0.02)
        grid[-1].plot(order, weights[order], color="0.3", lw=1)
        grid[-1].set(xlabel="sample, in the order of the run", ylabel="relative weight")
    truth = None
    for axes, name in zip(grid, names, strict=False):
        column = samples.columns[name]
        axes.set_ylabel(parameter_label(name, column.latex))
        axes.ticklabel_format(axis="y", useOffset=False)
        if column.truth is not None:
            truth = axes.axhline(column.truth, color="#d62728", linestyle="--", lw=1)
    if truth is not None:
        figure.legend([truth], ["truth"], loc="outside upper right", frameon=False, fontsize="small")
    grid[-1].margins(x=0)
    figure.align_ylabels(grid)
    return figure


def coverage(result: Coverage, *, labels: Mapping[str, str] | None = None) -> Figure:
    """How often the intervals held the truth, against chance, and the pulls against a unit normal."""
    figure, (left, right) = layout.panel_grid(2, height=3.8)
    names = [parameter_label(name, (labels or {}).get(name, "")) for name in result.parameters]
    count, fits = result.data_sets, list(result.parameters.values())
    keys: dict[str, Any] = {}
    for level, colour, marker, shift in ((68, POSTERIOR, "o", -0.08), (95, FORECAST, "s", 0.08)):
        low, high = 100 * binom.ppf([0.025, 0.975], count, level / 100) / count
        left.axhspan(low, high, color=colour, alpha=0.15, lw=0)
        left.axhline(level, color=colour, lw=0.8)
        shares = [100 * fit[f"coverage{level}"] for fit in fits]
        (keys[f"{level}% interval"],) = left.plot(
            np.arange(len(fits)) + shift, shares, marker, color=colour, clip_on=False
        )
    keys["95% range of chance"] = Patch(color="0.85")
    left.set_xticks(range(len(names)), names, rotation=45 * (len(names) > 6))
    lowest = max(0, left.get_ylim()[0] - 15)  # With room for the legend
    left.set(xlim=(-0.5, len(names) - 0.5), ylim=(lowest, 100), ylabel="intervals that hold the truth [%]")
    left.legend(keys.values(), keys, loc="lower left", frameon=False, fontsize="small")

    pulls = np.array([fit["pulls"] for fit in fits])
    reach = 1.05 * np.max(np.abs(pulls), initial=3.5, where=np.isfinite(pulls))
    edges = np.linspace(-reach, reach, int(np.clip(np.sqrt(count), 8, 30)) + 1)
    steps = [
        right.stairs(np.histogram(row[np.isfinite(row)], edges)[0] / count / np.diff(edges), edges, lw=1.2)
        for row in pulls
    ]
    x = np.linspace(-reach, reach, 401)
    normal = right.plot(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), "--", color="black", lw=1)
    right.set(xlabel=r"pull: (mean $-$ truth) / std", ylabel="probability density")
    right.legend(
        [*steps, *normal], [*names, "unit normal"], loc="upper right", frameon=False, fontsize="small"
    )
    figure.suptitle(f"{count} mock data sets", fontsize="medium")
    return figure
