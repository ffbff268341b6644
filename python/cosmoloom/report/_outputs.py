"""What the page shows of each output."""

from __future__ import annotations

import base64
import io
import math
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .._catalog import Catalog
from .._errors import BadInput
from .._results import Results
from .._samples import Coverage, Forecast, Samples
from .._summary import Covariance, Scalar, Summary
from ._markup import Markup, table, tag

PIXELS_PER_INCH, OVERSAMPLING = 96, 1.75
MOST_ROWS = 2000


def _figure(draw: Callable[[], Figure], caption: str) -> Markup:
    """One plot that cannot be drawn does not cost the others."""
    before = set(plt.get_fignums())
    try:
        figure, png = draw(), io.BytesIO()
        figure.savefig(png, format="png", dpi=PIXELS_PER_INCH * OVERSAMPLING, bbox_inches="tight")
    except Exception as error:
        cause = str(error) if isinstance(error, BadInput) else f"{type(error).__name__}: {error}"
        print(f"warning: a plot is left out: {cause}", file=sys.stderr)
        return tag("p", f"A plot is left out: {cause}", class_="warning")
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)
    width = figure.get_figwidth() * PIXELS_PER_INCH
    image = tag(
        "img",
        src="data:image/png;base64," + base64.b64encode(png.getvalue()).decode(),
        alt=caption,
        style=f"max-width:{width:.0f}px;min-width:{0.5 * width * (width < 700) or 0.7 * width:.0f}px",
    )
    return tag("figure", tag("div", image, class_="wide"), tag("figcaption", caption))


def _number(value: float | None, form: str = ".6g") -> str:
    return "–" if value is None or math.isnan(value) else format(value, form)


def _rounded(value: float | None, deviation: float) -> str:
    """With enough digits to show two of the standard deviation."""
    decimals = 1 - math.floor(math.log10(deviation)) if 0 < deviation < math.inf else 99
    return _number(value, f".{max(decimals, 0)}f" if -4 <= decimals <= 7 else ".6g")


def _facts(entries: Mapping[str, Any]) -> Iterator[Markup]:
    """Those that are a word or a few numbers."""
    rows = []
    for name, item in entries.items():
        if isinstance(item, str):
            rows += [(name, item)] if item else []
        elif isinstance(item, int | float) or (
            isinstance(item, np.ndarray) and 0 < item.size <= 6 and item.ndim == 1
        ):
            rows.append(
                (
                    name,
                    ", ".join(
                        _number(x, "d" if isinstance(x, int) else ".6g") for x in np.ravel(item).tolist()
                    ),
                )
            )
    if rows:
        yield table([], rows, text_columns=2)


def _values(summary: Summary) -> Markup:
    rows = []
    for index in np.ndindex(summary.values.shape):
        places = [axis.values[i] for axis, i in zip(summary.axes.values(), index, strict=True)]
        texts = [p if isinstance(p, str) else ", ".join(map(_number, np.ravel(p))) for p in places]
        rows.append(
            [*texts, _number(summary.values.item(index)) + ("" if summary.mask[index] else " (masked)")]
        )
    heads = [name + (f" [{axis.unit}]" if axis.unit else "") for name, axis in summary.axes.items()]
    return table([*heads, "value"], rows, text_columns=len(heads))


def _summary(summary: Summary) -> Iterator[Markup]:
    if summary.values.size > 1 or "profile_chi2" in summary.extras:
        yield _figure(partial(plots.summary, summary), f"{summary.statistic}.")
    if summary.values.size == 1:
        yield _values(summary)
    sample = {"number density [(h/Mpc)³]": summary.number_density, "volume [(Mpc/h)³]": summary.volume}
    yield from _facts(sample | {name: item for name, item in summary.extras.items() if np.ndim(item) == 0})
    if 1 < summary.values.size <= MOST_ROWS:
        yield tag("details", tag("summary", f"The {summary.values.size} values"), _values(summary))


def _marginals(samples: Samples, names: list[str], kind: str) -> Markup:
    rows = []
    for name in names:
        column, mean, std = samples.columns[name], samples.mean(name), samples.std(name)
        ends = [_rounded(end, std) for end in samples.quantile(name, [0.16, 0.84, 0.025, 0.975])]
        pull = (mean - column.truth) / std if column.truth is not None and std > 0 else None
        rows.append(
            {
                kind: name,
                "truth": _rounded(column.truth, std),
                "mean": _rounded(mean, std),
                "std": _rounded(std, std),
                "68% interval": "–" if math.isnan(mean) else " to ".join(ends[:2]),
                "95% interval": "–" if math.isnan(mean) else " to ".join(ends[2:]),
                "pull": _number(pull, "+.2f"),
                "R-hat": _number(column.r_hat, ".4f"),
                "eff. samples": _number(column.effective_samples, ".0f"),
            }
        )
    left_out = ["R-hat", "eff. samples"] if kind == "derived" else []
    if all(samples.columns[name].truth is None for name in names):
        left_out += ["truth", "pull"]
    heads = [head for head in rows[0] if head not in left_out]
    return table(heads, [[row[head] for head in heads] for row in rows])


def _posterior_table(samples: Samples) -> Iterator[Markup]:
    for kind, names in (("parameter", samples.parameters), ("derived", samples.derived)):
        if names:
            yield _marginals(samples, names, kind)
    if not samples.converged:
        yield tag("p", "The sampler has not converged.", class_="warning")
    sentences = ["The sampler has converged."] if samples.converged else []
    if not math.isnan(samples.chi2 + samples.dof):
        sentences.append(
            f"The best sample has χ² = {samples.chi2:.1f} for {samples.dof:.0f} degrees of freedom."
        )
    if not math.isnan(samples.pte):
        sentences.append(f"The probability to exceed that is {samples.pte:.2g}.")
    if samples.log_evidence is not None:
        sentences.append(f"ln Z = {samples.log_evidence:.3f} ± {_number(samples.log_evidence_error, '.3f')}.")
    yield tag("p", " ".join(sentences))


def _samples(samples: Samples, results: Results) -> Iterator[Markup]:
    yield from _posterior_table(samples)
    forecasts = [
        (name, value)
        for name, value in results.items()
        if isinstance(value, Forecast)
        and value.names == samples.parameters
        and np.isfinite(value.covariance).all()
    ]
    name, forecast = forecasts[0] if len(forecasts) == 1 else ("", None)
    beside = f" The ellipses are those of “{name}”, centred on the fiducial values and with no prior." * bool(
        name
    )
    yield _figure(partial(plots.corner, samples, forecast), f"The marginal posteriors.{beside}")
    if varying := [name for name in samples.derived if samples._is_defined(name) and samples.std(name) > 0]:
        yield _figure(partial(plots.corner, samples, parameters=varying), "The derived quantities.")
    yield _figure(partial(plots.traces, samples), "The samples as they were drawn.")


def _forecast(forecast: Forecast, labels: Mapping[str, str]) -> Iterator[Markup]:
    keys = ("marginal_error", "conditional_error", "uncorrected_error")
    rows = [
        [name, _number(entry["fiducial"]), *(_number(entry[key], ".3g") for key in keys)]
        for name, entry in forecast.parameters.items()
    ]
    yield table(
        ["parameter", "fiducial", "marginal error", "conditional error", "marginal, noise left in"], rows
    )
    yield from _facts({"figure of merit": forecast.figure_of_merit, "realisations": forecast.realisations})
    yield _figure(
        partial(plots.fisher, forecast, labels=labels), "Fisher ellipses, marginalised, with no prior."
    )


def _coverage(coverage: Coverage, labels: Mapping[str, str]) -> Iterator[Markup]:
    columns = {
        "truth": ("truth", ".6g"),
        "bias": ("bias", "+.2g"),
        "its error": ("bias_error", ".2g"),
        "mean pull": ("mean_pull", "+.2f"),
        "pull std": ("pull_std", ".2f"),
        "in 68%": ("coverage68", ".1%"),
        "in 95%": ("coverage95", ".1%"),
    }
    rows = [
        [name, *(_number(entry[key], form) for key, form in columns.values())]
        for name, entry in coverage.parameters.items()
    ]
    yield table(["parameter", *columns], rows)
    caption = "Left: how often each interval holds the truth. Right: the pulls of all the fits."
    yield _figure(partial(plots.coverage, coverage, labels=labels), caption)


def _fit(likelihood: str, compared: Mapping[str, Any]) -> Iterator[Markup]:
    covariance = compared.get("covariance")
    errors = " Δ is data minus model."
    if covariance:
        errors = (
            " The bars are the data's errors. Δ is data minus model and σ its error; the bins are correlated."
        )
    caption = f"The data of “{likelihood}” and the model at the best fit, in the fitted bins."
    yield _figure(partial(plots.fit, **compared), caption + errors)
    if covariance:
        draw = partial(plots.correlation_matrix, covariance, compared["data"].mask)
        yield _figure(draw, f"The correlations of the bins that “{likelihood}” fits.")


def output(name: str, results: Results) -> Iterator[Markup]:
    value = results[name]
    parameters = results.pipeline["parameters"].items()
    labels = {key: entry.get("latex") or "" for key, entry in parameters if isinstance(entry, dict)}
    if caveat := getattr(value, "caveat", ""):
        yield tag("p", caveat, class_="warning")
    match value:
        case Summary():
            yield from _summary(value)
        case Samples():
            yield from _samples(value, results)
        case Forecast():
            yield from _forecast(value, labels)
        case Coverage():
            yield from _coverage(value, labels)
        case Covariance():
            yield _figure(partial(plots.correlation_matrix, value), "The correlations of the bins.")
            yield _figure(partial(plots.summary, value.mean), "The mean.")
        case Scalar():
            yield from _facts({"value": value.value})
            yield from _facts(value.details)
        case Catalog():
            about = {"objects": len(value), "columns": " ".join(value.columns), "box [Mpc/h]": value.box}
            yield from _facts(about | {"redshift": value.redshift})
        case _:
            yield from _facts(getattr(value, "record", vars(value)))
    for likelihood, compared in results.fits.get(name, {}).items():
        yield from _fit(likelihood, compared)
