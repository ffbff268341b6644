#!/usr/bin/env python3
"""Compares the outputs of configs/papers/knn_2d_hod*.json with Yuan, Zamora & Abel (2023)."""

import argparse
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from cosmoloom import Forecast, Results, Samples, open_results

TITLES = {
    "knn_1d": "1D kNN",
    "knn_2d": "2D kNN",
    "xi": "ξ(rp, π)",
    "dd_knn": "DD-kNN",
    "joint": "2D + DD",
}
COLOURS = dict(zip(TITLES, ("#009e73", "#d55e00", "#cc79a7", "#0072b2", "#000000"), strict=True))
# Tables 1 and 2. The errors are at 95%, for logM_cut, logM1, alpha, alpha_c and alpha_s; and Bcent and Bsat.
MERITS = {"knn_1d": 4.2, "knn_2d": 11.4, "xi": 15.5, "dd_knn": 32.0}
ERRORS = {
    "knn_1d": (0.024, 0.12, 0.25, 0.18, 0.36),
    "knn_2d": (0.019, 0.06, 0.12, 0.06, 0.14),
    "xi": (0.02, 0.07, 0.16, 0.03, 0.08),
    "dd_knn": (0.013, 0.03, 0.05, 0.014, 0.04),
}
ASSEMBLY = {"xi": ("0.20 ± 0.06", "-0.28 ± 0.35"), "dd_knn": ("0.20 ± 0.02", "-0.21 ± 0.16")}


def row(*cells: object) -> None:
    print("|", *(f"{cell} |" for cell in cells))


def merit_of(fisher: NDArray[Any]) -> float:
    """Of a Gaussian in 5 or 6 dimensions: the unit ball's volume, and the χ² that holds 99.73%."""
    n = len(fisher)
    ball, chi2 = {5: (8 * np.pi**2 / 15, 18.205), 6: (np.pi**3 / 6, 20.062)}[n]
    if not np.isfinite(fisher).all() or np.linalg.eigvalsh(fisher)[0] <= 0:
        return np.nan
    return float((ball * chi2 ** (n / 2) / np.sqrt(np.linalg.det(fisher))) ** (-1 / n))


def print_merits(forecasts: dict[str, Forecast]) -> None:
    row("Statistic", "Published", "Fisher", "Halves", "Uncorrected", "ic marginalised", "ic fixed")
    for key, forecast in forecasts.items():
        merit, scatter = forecast.figure_of_merit, forecast.figure_of_merit_scatter
        five = np.ix_(*[[name != "ic" for name in forecast.names]] * 2)
        others = forecast.uncorrected, np.linalg.inv(forecast.covariance[five]), forecast.matrix[five]
        halves = f"{merit_of(forecast.first_half):.1f}, {merit_of(forecast.second_half):.1f}"
        ours = f"{merit:.1f} ± {merit * scatter:.1f}"
        row(key, MERITS.get(key, ""), ours, halves, *(f"{merit_of(matrix):.1f}" for matrix in others))

    print("\nFisher errors at 95%, with the published ones in brackets")
    row("Statistic", *next(iter(forecasts.values())).names)
    for key, forecast in forecasts.items():
        cells = [f"{1.96 * error:.3f}" for error in np.sqrt(np.diag(forecast.covariance))]
        for place, published in enumerate(ERRORS.get(key, ())):
            cells[place] += f" ({published})"
        row(key, *cells)


def print_fit(key: str, fit: Samples, *more: object) -> None:
    names = fit.parameters
    pulls = [(fit.mean(name) - (fit.columns[name].truth or 0)) / fit.std(name) for name in names]
    chi2 = f"χ² {fit.best_fit['chi2']:.0f} / {(fit.data_points or 0) - len(names):.0f}"
    means = (f"{name} {fit.mean(name):.3f} ± {1.96 * fit.std(name):.3f}" for name in names)
    row(key, *means, f"largest pull {max(pulls, key=abs):+.1f}", chi2, *more)


def print_widths(results: Results) -> None:
    """A posterior as wide as its flat prior has 1."""
    row("Width over the prior's", *results["posterior_dd_knn"].parameters)
    for key in TITLES:
        fit = results[f"posterior_{key}"]
        priors = {
            name: (fit.columns[name].max - fit.columns[name].min) / np.sqrt(12) for name in fit.parameters
        }
        row(key, *(f"{fit.std(name) / width:.2f}" for name, width in priors.items()))


def print_calibration(results: Results) -> None:
    """How linear estimates of the parameters scatter over cones of other halos, over Hartlap's errors."""
    covariance, cones = results["covariance"], results["cones"].values
    slopes = results["derivatives"].record["values"].mean(axis=1)
    row("Statistic", "Scatter over error", "Largest shift by the emulator, for the data's error")
    for key in TITLES:
        data = results.fits[f"posterior_{key}"][f"likelihood_{key}"]["data"]
        bins = data.mask
        hartlap = (covariance.mocks - bins.sum() - 2) / (covariance.mocks - 1)
        weights = hartlap * np.linalg.solve(covariance.matrix[np.ix_(bins, bins)], slopes[:, bins].T).T
        inverse = np.linalg.inv(weights @ slopes[:, bins].T)
        estimator, errors = inverse @ weights, np.sqrt(np.diag(inverse))
        ratios = (estimator @ cones[:, bins].T).std(axis=1, ddof=1) / errors
        emulated = results["emulated" if key == "dd_knn" else f"emulated_{key}"]
        shift = (
            estimator
            @ (emulated.values - results["model"].values)[bins]
            * np.sqrt(data.realisations)
            / errors
        )
        row(key, f"{ratios.min():.2f} to {ratios.max():.2f}", f"{np.abs(shift).max():.1f}σ")


def plot_merits(axes: Axes, results: Results) -> None:
    places = np.arange(len(TITLES))
    forecasts = [results[f"fisher_{key}"] for key in TITLES]
    merits = np.array([forecast.figure_of_merit for forecast in forecasts])
    errors = merits * [forecast.figure_of_merit_scatter for forecast in forecasts]
    axes.plot(places[:-1] - 0.15, list(MERITS.values()), "s", color="grey", label="published")
    axes.errorbar(places, merits, errors, fmt="ko", markersize=4, label="Fisher")
    posteriors = [results[f"merit_{key}"].value for key in TITLES]
    axes.plot(places + 0.15, posteriors, "kx", label="posterior (V / 9)")
    axes.set_xticks(places, list(TITLES.values()), rotation=20)
    axes.set(ylabel="figure of merit", ylim=(0, None))
    axes.legend(frameon=False, loc="upper left")


def plot_posteriors(axes: Axes, results: Results, keys: list[str], x: str, y: str) -> None:
    """The 95% ellipses of the posteriors' moments, within the priors."""
    angles = np.linspace(0, 2 * np.pi, 200)
    circle = np.sqrt(-2 * np.log(0.05)) * np.array([np.cos(angles), np.sin(angles)])
    for key in keys:
        fit = results[f"posterior_{key}"]
        offsets = np.linalg.cholesky(np.cov(fit[x], fit[y], aweights=fit.weights)) @ circle
        axes.plot(fit.mean(x) + offsets[0], fit.mean(y) + offsets[1], color=COLOURS[key], label=TITLES[key])
    across, up = fit.columns[x], fit.columns[y]
    axes.axvline(across.truth, color="grey", linestyle=":")
    axes.axhline(up.truth, color="grey", linestyle=":")
    axes.set(xlabel=f"${across.latex}$", xlim=(across.min, across.max))
    axes.set(ylabel=f"${up.latex}$", ylim=(up.min, up.max))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recovery", help="the output folder of knn_2d_hod.json")
    parser.add_argument("assembly", help="that of knn_2d_hod_assembly.json")
    parser.add_argument("shapes", help="that of knn_2d_hod_shapes.json")
    parser.add_argument("--plot", default="knn_2d_hod.png")
    arguments = parser.parse_args()
    recovery, assembly = open_results(arguments.recovery), open_results(arguments.assembly)

    print_merits({key: recovery[f"fisher_{key}"] for key in TITLES})
    print("\nPosteriors, with errors at 95%")
    for key in TITLES:
        print_fit(key, recovery[f"posterior_{key}"], f"figure of merit {recovery[f'merit_{key}'].value:.1f}")
    print()
    print_widths(recovery)
    print()
    print_calibration(recovery)
    print("\nWith assembly bias")
    for key, published in ASSEMBLY.items():
        print_fit(key, assembly[f"posterior_{key}"], "published: " + " and ".join(published))
    print("\nThe shapes, in boxes")
    print_merits({key.removeprefix("fisher_"): item for key, item in open_results(arguments.shapes).items()})

    figure, panels = plt.subplots(1, 4, figsize=(13, 3.6), layout="constrained")
    plot_merits(panels[0], recovery)
    plot_posteriors(panels[1], recovery, list(TITLES), "logM1", "alpha")
    plot_posteriors(panels[2], recovery, list(TITLES), "alpha_c", "alpha_s")
    plot_posteriors(panels[3], assembly, list(ASSEMBLY), "Bcent", "Bsat")
    figure.legend(*panels[1].get_legend_handles_labels(), loc="outside upper right", ncols=5, frameon=False)
    figure.savefig(arguments.plot, dpi=100)


if __name__ == "__main__":
    main()
