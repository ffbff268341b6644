"""What is written on a plot. A user's words pass through `plain` or `parameter_label`, and nothing else."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
from matplotlib.mathtext import MathTextParser

from .._summary import Axis, Summary

SYMBOLS = {
    "r": "$r$",
    "rp": r"$r_\mathrm{p}$",
    "pi": r"$\pi$",
    "s": "$s$",
    "mu": r"$\mu$",
    "theta": r"$\theta$",
    "k": "$k$",
    "ell": r"$\ell$",
    "count": "$N$",
    "mass": "$M$",
}
UNITS = {
    "Mpc/h": r"$h^{-1}\,\mathrm{Mpc}$",
    "h/Mpc": r"$h\,\mathrm{Mpc}^{-1}$",
    "Msun/h": r"$h^{-1}\,M_\odot$",
}

CDFS = ("knn", "joint_knn", "angular_knn", "knn_2d", "dd_knn")
CORRELATIONS = (
    "correlation",
    "correlation_multipoles",
    "continuous_correlation",
    "linear_correlation",
    "knn_correlation",
)

# What a built-in statistic measures, and its unit as a power of Mpc/h.
QUANTITIES: dict[str, tuple[str, int]] = {
    **dict.fromkeys(CDFS, ("CDF", 0)),
    **dict.fromkeys(CORRELATIONS, (r"$\xi$", 0)),
    "projected_correlation": (r"$w_\mathrm{p}$", 1),
    "pair_counts": ("pairs", 0),
    "power_spectrum": ("$P$", 3),
    "peaked_cdf": (r"min(CDF, 1 $-$ CDF)", 0),
    "joint_knn_excess": (r"joint CDF $-$ $\mathrm{CDF}_1\,\mathrm{CDF}_2$", 0),
    "counts_in_cells": ("$P(N)$", 0),
    "void_probability": ("$P(0)$", 0),
    "factorial_moments": ("factorial moment", 0),
    "count_cumulants": ("cumulant of $N$", 0),
    "knn_gaussianity": ("CDF $-$ Gaussian prediction", 0),
    "sigma_mass": (r"$\sigma(M)$", 0),
    "mean_occupation": (r"$\langle N\,|\,M\rangle$", 0),
    "amplitudes": ("amplitude", 0),
}


def plain(text: str, most: int = 60) -> str:
    """Text that Matplotlib draws as it is, on one line."""
    line = "".join(c if c.isprintable() else " " for c in text)
    return (line if len(line) <= most else line[: most - 1] + "…").replace("$", r"\$")


def parameter_label(name: str, latex: str = "") -> str:
    """The LaTeX as mathematics, or the name where Matplotlib cannot set that."""
    formula = " ".join(latex.replace("$", "").split())
    if not formula or len(formula) > 200 or not formula.isprintable() or formula.endswith("\\"):
        return plain(name)
    try:
        MathTextParser("path").parse(f"${formula}$")
    except Exception:  # Its parser raises many kinds
        return plain(name)
    return f"${formula}$"


def family(statistic: str) -> str:
    """The first word: "dd_knn" of "dd_knn (split)". A concatenation has none."""
    return "" if " + " in statistic else re.split(r"[ (]", statistic)[0]


def length_unit(power: int) -> str:
    """Mpc/h to a power, in brackets; nothing for a pure number."""
    exponent = "" if power == 1 else f"^{{{power}}}"
    inverse = "h" if power == -1 else f"h^{{{-power}}}"
    return rf" [${inverse}\,\mathrm{{Mpc}}{exponent}$]" if power else ""


def axis_label(name: str, axis: Axis) -> str:
    return _symbol(name) + (f" [{_unit(axis)}]" if axis.unit else "")


def place_text(axis: Axis, place: int) -> str:
    value = axis.values[place]
    if isinstance(value, str):
        return plain(value, 40)
    numbers = [
        f"{x:.0f}" if x.is_integer() and abs(x) < 1e6 else f"{x:.3g}" for x in np.ravel(value).tolist()
    ]
    return numbers[0] if len(numbers) == 1 else f"({', '.join(numbers)})"


def place_label(name: str, axis: Axis, place: int) -> str:
    """Such as "k = 2"; a place that has a name is just that."""
    if axis.values.dtype.kind == "U":
        return place_text(axis, place)
    return f"{_symbol(name)} = {place_text(axis, place)} {_unit(axis)}".rstrip()


def value_label(summary: Summary, at: Mapping[str, int], times: str = "", power: int = 0) -> str:
    """Of the values at those places, multiplied by `times`, whose unit is Mpc/h to that `power`."""
    name, own_power = _quantity(summary, at)
    return f"{times} {name}{length_unit(own_power + power)}".strip()


def _quantity(summary: Summary, at: Mapping[str, int]) -> tuple[str, int]:
    kind = family(summary.statistic)
    places = {name: summary.axes[name].values[place] for name, place in at.items()}
    if kind == "minkowski" and places.get("functional") in ("W0", "W1", "W2", "W3"):
        index, per_volume = int(places["functional"][1]), "per volume" in summary.statistic
        return f"$W_{index}{'/V' * per_volume}$", 3 - index - 3 * per_volume
    if kind == "knn_derivatives" and "order" in places:
        order = int(places["order"])
        raised = f"^{order}" if order > 1 else ""
        return rf"$\mathrm{{d}}{raised}\,\mathrm{{CDF}}/\mathrm{{d}}r{raised}$", -order
    if summary.statistic.startswith("joint_knn_excess (ratio)"):
        return r"joint CDF / ($\mathrm{CDF}_1\,\mathrm{CDF}_2$)", 0
    if kind == "count_cumulants" and "cumulant" in places:
        return f"{plain(str(places['cumulant']))} of $N$", 0
    if "ell" in summary.axes and kind in (*CORRELATIONS, "power_spectrum"):
        return (r"$P_\ell$", 3) if kind == "power_spectrum" else (r"$\xi_\ell$", 0)
    if kind == "knn_density_variance" and "quantity" in places:
        return (r"$\bar{n}$", -3) if places["quantity"] == "density" else (r"$\sigma^2$", 0)
    if kind == "background" and "quantity" in places:
        if places["quantity"] == "hubble":
            return r"$H$ [$h\,\mathrm{km\,s^{-1}\,Mpc^{-1}}$]", 0
        return ("distance", 1) if places["quantity"].endswith("distance") else ("growth", 0)
    if kind == "component_spectra":  # The unit depends on the operators
        return "$P_{ij}$ [in powers of $h^{-1}\\,\\mathrm{Mpc}$]", 0
    return QUANTITIES.get(kind, (plain(summary.statistic, 30) or "value", 0))


def _symbol(name: str) -> str:
    return SYMBOLS.get(name) or plain(name, 30)


def _unit(axis: Axis) -> str:
    return UNITS.get(axis.unit) or plain(axis.unit, 30)
