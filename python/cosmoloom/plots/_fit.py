"""Data against a model, and the covariance that judges them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from .._errors import BadInput
from .._summary import Covariance, Summary
from .._value import Reals, reals
from . import _layout as layout
from ._labels import axis_label, place_text, plain
from ._layout import Curves, Places, cut, places_label
from ._parts import parts_of


def fit(data: Summary, model: Summary, covariance: Covariance | None = None) -> Figure:
    """The data and the model in the bins that count, with the residuals below.

    The data have their own error bars, and a model with an error of its own has a band. The residuals are in
    units of both together, as a likelihood adds them, with no factor for the number of mocks. Without a
    covariance they are plain differences.
    """
    for name, other in (("model", model), ("covariance", covariance.mean if covariance else data)):
        if not _same_bins(data, other):
            raise BadInput(f"the {name} has other bins than the data: {other!r} and {data!r}")
    counts = data.mask & (covariance.mean.mask if covariance else True)
    errors = (
        _errors(data, model, covariance) if covariance else [np.ones(counts.shape), np.zeros(counts.shape)]
    )
    columns = np.where(counts, [data.values, model.values, *errors], np.nan).reshape(4, -1)

    panels, start = [], 0
    parts = parts_of(data)
    for name, part in parts:
        own = columns[:, start : start + part.values.size].reshape(4, *part.values.shape)
        start += part.values.size
        curves = _multipoles_apart(Curves.of(part))
        panels += [
            (name, curves, at, own) for at in curves.panels if np.isfinite(cut(part, own[0], at)).any()
        ]
    if not panels:
        raise BadInput("no bin of the data counts, so there is nothing to plot")

    rows, across = layout.grid_shape(len(panels))
    figure = layout.new_figure(*((7, 5) if len(panels) == 1 else (9.5, 0.7 + 3.3 * rows)))
    cells = figure.add_gridspec(2 * rows, across, height_ratios=[2.2, 1] * rows)
    keys: dict[str, Any] = {}
    first_of: dict[int, Axes] = {}  # The panels of one statistic share their x
    for index, (name, curves, at, own) in enumerate(panels):
        row, column = divmod(index, across)
        above = figure.add_subplot(cells[2 * row, column], sharex=first_of.get(id(curves)))
        first_of.setdefault(id(curves), above)
        below = figure.add_subplot(cells[2 * row + 1, column], sharex=above)
        lines = _compare(above, below, curves, at, own, covariance is not None)
        titles = [plain(name, 36 if across < 3 else 30) * (len(parts) > 1), places_label(curves.summary, at)]
        above.set_title(", ".join(filter(None, titles)) + curves.left_out, fontsize="medium")
        if len(parts) == 1:
            keys |= lines
        elif all(lines):
            above.legend(lines.values(), lines, frameon=False, fontsize="x-small")
    kinds = {
        "data": Line2D([], [], marker="o", linestyle="", color="0.3", markersize=3.5),
        "model": Line2D([], [], color="0.3", lw=1),
    }
    if np.any(columns[3] > 0):
        kinds["model's error"] = Patch(color="C0", alpha=0.2, lw=0)
    order = [places_label(curves.summary, curve) for curve in curves.curves]
    keys = kinds | {label: keys[label] for label in order if label and label in keys}
    across = min(len(keys), 7 if len(panels) > 1 else 4)
    figure.legend(
        keys.values(), keys, loc="outside lower center", ncols=across, frameon=False, fontsize="small"
    )
    figure.suptitle(plain(data.statistic, 80), fontsize="medium")
    return figure


def _multipoles_apart(curves: Curves) -> Curves:
    """A panel for each, since they cross and would hide each other's error bars."""
    if len(curves.panels) > 1 or len(curves.curves) < 2 or list(curves.curves[0]) != ["ell"]:
        return curves
    return replace(curves, panels=[curves.panels[0] | curve for curve in curves.curves], curves=[{}])


def _same_bins(a: Summary, b: Summary) -> bool:
    if list(a.axes) != list(b.axes) or a.values.shape != b.values.shape:
        return False
    pairs = [(axis.values, b.axes[name].values) for name, axis in a.axes.items()]
    return all(
        np.array_equal(p, q) or (p.dtype == q.dtype == float and np.allclose(p, q, 1e-9, 0)) for p, q in pairs
    )


def _samples(summary: Summary) -> tuple[Reals, Reals, Reals]:
    """Each bin's volume (NaN if it is unknown), realisations and simulations."""
    parts = summary._each_part()
    rows = [
        (p.volume or np.nan, p.realisations, p.realisations if p.simulations is None else p.simulations)
        for p in parts
    ]
    volumes, realisations, simulations = np.repeat(np.array(rows, float), [p.bins for p in parts], axis=0).T
    return volumes, realisations, simulations


def _errors(data: Summary, model: Summary, covariance: Covariance) -> list[Reals]:
    """Of the data, and of the model, as a likelihood has them before it allows for the number of mocks."""
    (volume, *of_mock), (data_volume, *of_data), (model_volume, *of_model) = map(
        _samples, (covariance.mean, data, model)
    )
    volume = np.where(np.isnan(volume), data_volume, volume)
    whole = np.diag(covariance.matrix)

    def variance(own_volume: Reals, counts: list[Reals], with_halos: bool) -> Reals:
        ratio = np.nan_to_num(volume / own_volume, nan=1)
        draws, halos = (
            ratio * np.maximum(mock, 1) / np.where(own > 0, own, np.inf)
            for mock, own in zip(of_mock, counts, strict=True)
        )
        if covariance.halo_matrix is None:
            return reals(np.maximum(draws, halos * with_halos) * whole)
        return reals(draws * whole + (halos - draws) * np.diag(covariance.halo_matrix))

    # The model's noise counts only where it can be scaled from the covariance.
    if "published" in covariance.mean.extras:
        scalable = np.isfinite(data_volume * model_volume)
    else:
        scalable = np.isfinite(volume) | np.isnan(model_volume)
    independent = bool(model.extras.get("independent", not covariance.draws_only))
    stated = 0 if model.model_error is None else np.diag(model.model_error)
    variances = (
        variance(data_volume, [np.maximum(count, 1) for count in of_data], not covariance.draws_only),
        variance(model_volume, of_model, independent) * scalable + stated,
    )
    return [np.sqrt(each).reshape(data.values.shape) for each in variances]


def _compare(
    above: Axes, below: Axes, curves: Curves, panel: Places, columns: Reals, has_errors: bool
) -> dict[str, Any]:
    """`columns` holds the data, the model and the error of each. Returns each curve's key."""
    keys, drawn, residuals = {}, [], []
    for curve, colour in zip(curves.curves, layout.colours(len(curves.curves)), strict=True):
        at = panel | curve
        data, model, error, spread = (curves.y(column, at) for column in columns)
        if (kept := np.isfinite(data)).any():
            x, dots = curves.x[kept], {"marker": "o", "linestyle": "", "color": colour, "markersize": 3.5}
            above.errorbar(
                x, data[kept], error[kept] if has_errors else None, elinewidth=1, capsize=2, **dots
            )
            joined = layout.is_numeric(curves.axis) and kept.sum() > 1
            above.plot(x, model[kept], "-" if joined else "_", color=colour, lw=1, markersize=12)
            if np.any(spread[kept] > 0):
                ends, shade = (
                    ((model - spread)[kept], (model + spread)[kept]),
                    {"color": colour, "alpha": 0.2},
                )
                above.fill_between(x, *ends, lw=0, **shade) if joined else above.vlines(
                    x, *ends, lw=8, **shade
                )
            data_at, model_at, *errors_at = (cut(curves.summary, column, at)[kept] for column in columns)
            error_at = np.hypot(*errors_at)
            residuals.append((data_at - model_at) / np.where(error_at > 0, error_at, np.nan))
            below.plot(x, residuals[-1], **dots)
            drawn += [data, model]
            keys[places_label(curves.summary, curve)] = Line2D([], [], color=colour, lw=3)
    layout.set_x(below, curves.along, curves.axis)
    layout.set_y_scale(above, np.array(drawn))
    above.tick_params(labelbottom=False, which="both")
    above.set_ylabel(curves.y_label(panel))
    below.axhline(0, color="0.3", lw=0.8, zorder=1)
    below.set_ylabel(r"$\Delta/\sigma$" if has_errors else r"$\Delta$")
    if has_errors:
        for width in (1, 2):
            below.axhspan(-width, width, color="black", alpha=0.07, lw=0, zorder=0)
        sizes = np.abs(np.concatenate(residuals))
        reach = 1.15 * np.max(sizes, initial=3, where=np.isfinite(sizes))
        below.set_ylim(-reach, reach)
    return keys


def correlation_matrix(covariance: Covariance, mask: ArrayLike | None = None) -> Figure:
    """The correlations of the bins that count, in the covariance and in `mask`, such as the data's."""
    mean = covariance.mean
    counts = (mean.mask & (True if mask is None else np.asarray(mask, dtype=bool))).ravel()
    if not counts.any():
        raise BadInput("no bin of the covariance counts, so there is nothing to plot")
    figure, (axes,) = layout.panel_grid(1)
    figure.set_size_inches(6.5, 5.5)
    axes.set_facecolor("0.6")  # Shows where a bin does not vary
    image = axes.imshow(
        covariance.correlation[np.ix_(counts, counts)], cmap="RdBu_r", vmin=-1, vmax=1, origin="lower"
    )
    figure.colorbar(image, label="correlation coefficient", shrink=0.85)

    label, names, sizes = _blocks(mean)
    blocks, starts, lengths = np.unique(
        np.repeat(np.arange(len(names)), sizes)[counts], return_index=True, return_counts=True
    )
    ticks = layout.some_of(list(zip(starts + (lengths - 1) / 2, blocks, strict=True)), 12)
    places, texts = [place for place, _ in ticks], [names[block] for _, block in ticks]
    long = max(map(len, texts)) > 5
    axes.set_xticks(places, texts, rotation=30 * long, ha="right" if long else "center")
    axes.set_yticks(places, texts)
    axes.set(xlabel=label, ylabel=label)
    for start in starts[1:] if lengths.max() > 1 and len(starts) <= 20 else []:
        axes.axvline(start - 0.5, color="black", lw=0.4)
        axes.axhline(start - 0.5, color="black", lw=0.4)
    mocks = f", {covariance.mocks} mocks" if covariance.mocks else ""
    axes.set_title(f"{plain(mean.statistic, 50)}\n{counts.sum()} bins{mocks}", fontsize="medium")
    return figure


def _blocks(summary: Summary) -> tuple[str, list[str], list[int]]:
    """What groups the bins, which is the part of a concatenation or else the slowest axis; names; sizes."""
    if len(parts := parts_of(summary)) > 1:
        return "", [plain(name, 24) for name, _ in parts], [part.values.size for _, part in parts]
    name, axis = next(
        (item for item in summary.axes.items() if len(item[1]) > 1), list(summary.axes.items())[0]
    )
    size = summary.values.size // len(axis)
    return axis_label(name, axis), [place_text(axis, i) for i in range(len(axis))], [size] * len(axis)
