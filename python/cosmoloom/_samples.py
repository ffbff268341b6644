"""What inference gives: samples of a posterior, Fisher forecasts and coverage."""

from __future__ import annotations

import itertools
import math
from dataclasses import KW_ONLY, asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._value import Reals, Record, Value, present, real_or_none, reals


@dataclass(frozen=True)
class SampleColumn:
    """A sampled parameter, or a quantity derived at each sample. `min` and `max` are the prior's ends."""

    latex: str = ""
    derived: bool = False
    min: float = -math.inf
    max: float = math.inf
    truth: float | None = None
    r_hat: float | None = None
    effective_samples: float | None = None

    def _to_record(self) -> Record:
        numbers = {key: real_or_none(item) for key, item in asdict(self).items() if key != "latex"}
        return present(**{**numbers, "latex": self.latex, "derived": int(self.derived)})


@dataclass(frozen=True, eq=False, repr=False)
class Chain:
    """One chain. `values` has a row for each sample and a number for each column.

    Nested sampling also gives ln L of each sample, and in `births` the ln L that it had to exceed.
    """

    weights: Reals
    log_posteriors: Reals
    values: Reals
    log_likelihoods: Reals | None = None
    births: Reals | None = None

    def __repr__(self) -> str:
        return f"<Chain of {len(self.weights)} samples>"


@dataclass(frozen=True, eq=False, repr=False)
class Samples(Value, type_name="samples"):
    """Weighted draws from a posterior, with no burn-in left. `samples[name]` is a column of all the chains.

    Attributes:
        sampler: As GetDist names them: "mcmc", "nested" or "uncorrelated".
        columns: By name, the sampled ones first.
        data_points: How many were fitted, for the degrees of freedom.
    """

    sampler: str
    columns: dict[str, SampleColumn]
    chains: list[Chain]
    _: KW_ONLY
    converged: bool = False
    data_points: float | None = None
    log_evidence: float | None = None
    log_evidence_error: float | None = None
    extras: Record = field(default_factory=dict)

    @property
    def parameters(self) -> list[str]:
        """The names of the columns that were sampled."""
        return [name for name, column in self.columns.items() if not column.derived]

    @property
    def derived(self) -> list[str]:
        """The names of the derived quantities: the other columns, less those of ln L, the prior and χ²."""
        own = ("log_likelihood", "log_prior", "chi2")
        return [name for name, column in self.columns.items() if column.derived and name not in own]

    @property
    def weights(self) -> Reals:
        return np.concatenate([chain.weights for chain in self.chains])

    @property
    def log_posteriors(self) -> Reals:
        return np.concatenate([chain.log_posteriors for chain in self.chains])

    @property
    def best_fit(self) -> dict[str, float]:
        """Every column at the sample of highest posterior."""
        row = np.argmax(self.log_posteriors)
        return {name: float(self[name][row]) for name in self.columns}

    @property
    def chi2(self) -> float:
        """At the sample of highest posterior; NaN if the likelihood gave none."""
        return self.best_fit["chi2"] if "chi2" in self.columns and "chi2" not in self.parameters else math.nan

    @property
    def dof(self) -> float:
        """The degrees of freedom of `chi2`: the data points less the sampled parameters."""
        return math.nan if self.data_points is None else self.data_points - len(self.parameters)

    @property
    def pte(self) -> float:
        """The probability that a χ² with `dof` degrees of freedom exceeds `chi2`."""
        from scipy.special import chdtrc

        return float(chdtrc(self.dof, max(self.chi2, 0))) if self.dof > 0 else math.nan

    def __getitem__(self, name: str) -> Reals:
        if name not in self.columns:
            raise KeyError(f"the samples have no column {name!r}; they have {', '.join(self.columns)}")
        index = list(self.columns).index(name)
        return np.concatenate([chain.values[:, index] for chain in self.chains])

    def mean(self, name: str) -> float:
        """Like `std` and `quantile`, of the samples at which the column is defined; NaN if there are none."""
        values, weights = self._weighted(name)
        return float(np.average(values, weights=weights) if np.ptp(values) > 0 else values[0])

    def std(self, name: str) -> float:
        values, weights = self._weighted(name)
        return math.sqrt(np.average((values - self.mean(name)) ** 2, weights=weights))

    def quantile(self, name: str, shares: ArrayLike) -> Reals:
        """For each share, the least value with that share of the weight at or below it."""
        values, weights = self._weighted(name)
        order = np.argsort(values)
        below = np.cumsum(weights[order])
        return reals(values[order][np.searchsorted(below[:-1], reals(shares) * below[-1])])

    def to_getdist(self, **options: Any) -> Any:
        """The samples as a `getdist.MCSamples`, to which `options` go, such as `label` or `settings`.

        A derived quantity that is undefined at any sample is left out, since GetDist cannot take it.
        """
        from getdist import MCSamples

        def bound(end: float) -> float | None:
            return end if math.isfinite(end) else None

        def label(name: str, column: SampleColumn) -> str:
            return column.latex.replace("$", "") or "\\mathrm{" + name.replace("_", "\\_") + "}"

        kept = [(chain, chain.weights > 0) for chain in self.chains]
        defined = [name not in self.derived or self._is_defined(name) for name in self.columns]
        columns = list(itertools.compress(self.columns.items(), defined))
        arguments = {
            "samples": [chain.values[rows][:, defined] for chain, rows in kept],
            "weights": [chain.weights[rows] for chain, rows in kept],
            "loglikes": [-chain.log_posteriors[rows] for chain, rows in kept],
            "names": [name + "*" * column.derived for name, column in columns],
            "labels": [label(name, column) for name, column in columns],
            "ranges": {name: (bound(column.min), bound(column.max)) for name, column in columns},
            "sampler": self.sampler,
            "ignore_rows": 0,
        }
        return MCSamples(**{**arguments, **options})

    def __repr__(self) -> str:
        state = "converged" if self.converged else "NOT CONVERGED"
        return f"<Samples of {', '.join(self.parameters)}: {len(self.weights)} by {self.sampler}, {state}>"

    def _weighted(self, name: str) -> tuple[Reals, Reals]:
        values, weights = self[name], self.weights
        kept = (weights > 0) & np.isfinite(values)
        return (values[kept], weights[kept]) if kept.any() else (reals([math.nan]), reals([1]))

    def _is_defined(self, name: str) -> bool:
        return bool(np.isfinite(self[name][self.weights > 0]).all())

    @classmethod
    def _from_record(cls, record: Record) -> Samples:
        stored = [(name, record["columns"][name]) for name in record["column_order"]]
        return cls(
            record["sampler"],
            {name: SampleColumn(**{**column, "derived": bool(column["derived"])}) for name, column in stored},
            [Chain(**chain) for chain in record["chains"].values()],
            converged=bool(record["converged"]),
            data_points=record.get("data_points"),
            log_evidence=record.get("log_evidence"),
            log_evidence_error=record.get("log_evidence_error"),
            extras=record["extras"],
        )

    def _to_record(self) -> Record:
        chains = [{k: reals(v) for k, v in present(**vars(chain)).items()} for chain in self.chains]
        return present(
            sampler=self.sampler,
            converged=int(self.converged),
            column_order=list(self.columns),
            columns={name: column._to_record() for name, column in self.columns.items()},
            chains={str(number): chain for number, chain in enumerate(chains, 1)},
            data_points=real_or_none(self.data_points),
            log_evidence=real_or_none(self.log_evidence),
            log_evidence_error=real_or_none(self.log_evidence_error),
            extras=self.extras,
        )


@dataclass(frozen=True, eq=False)
class Forecast(Value, type_name="forecast"):
    """A Fisher forecast. The matrices are in the order of `names`.

    Attributes:
        parameters: For each name, "fiducial", "marginal_error", "conditional_error", their relative
            "marginal_scatter" and "conditional_scatter", "uncorrected_error" and "errors_of_halves".
        matrix: The Fisher matrix, less the part that the derivatives' noise adds on average.
        covariance: Its inverse.
        uncorrected: The Fisher matrix with the noise left in.
        first_half, second_half: `matrix` from each half of the realisations.
        figure_of_merit_scatter: The standard deviation of `figure_of_merit`, relative to it.
    """

    names: list[str]
    parameters: dict[str, Record] = field(repr=False)
    matrix: Reals = field(repr=False)
    covariance: Reals = field(repr=False)
    uncorrected: Reals = field(repr=False)
    first_half: Reals = field(repr=False)
    second_half: Reals = field(repr=False)
    figure_of_merit: float
    figure_of_merit_scatter: float
    realisations: int

    @property
    def fiducial(self) -> Reals:
        return reals([self.parameters[name]["fiducial"] for name in self.names])

    @classmethod
    def _from_record(cls, record: Record) -> Forecast:
        return cls(**{name: record[name] for name in cls.__annotations__})

    def _to_record(self) -> Record:
        return {name: getattr(self, name) for name in type(self).__annotations__}


@dataclass(frozen=True, eq=False)
class Coverage(Value, type_name="coverage"):
    """How the fits of many mock data sets stand to their truth.

    Attributes:
        parameters: For each name, the numbers "truth", "bias", "bias_error", "mean_std", "mean_pull",
            "pull_std", "rms_pull", "coverage68" and "coverage95"; standard errors such as "rms_pull_error";
            and for each fit "means", "stds" and "pulls".
        simulations: How many realisations of the model's simulation the data sets were shared among.
    """

    data_sets: int
    unconverged: int
    parameters: dict[str, Record] = field(repr=False)
    simulations: int = 1

    @classmethod
    def _from_record(cls, record: Record) -> Coverage:
        return cls(
            record["data_sets"], record["unconverged"], record["parameters"], record.get("simulations", 1)
        )

    def _to_record(self) -> Record:
        return {name: getattr(self, name) for name in type(self).__annotations__}
