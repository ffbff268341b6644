"""Statistics, their covariances and single numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import BadInput
from ._value import Reals, Record, Value, present, real_or_none, reals, settle, unit_of, without_mask


@dataclass(frozen=True, eq=False, init=False)
class Axis:
    """One axis of a summary.

    `values` has a number for each place (a bin's centre), a row where a place is a pair, or a name. `edges`
    is given where the places are bins.
    """

    values: NDArray[Any]
    unit: str
    edges: Reals | None

    def __init__(self, values: ArrayLike, unit: str = "", edges: ArrayLike | None = None) -> None:
        places = np.asarray(values)
        if places.ndim not in (1, 2):
            raise BadInput(f"an axis needs a list of values, but got an array of shape {places.shape}")
        if edges is not None and np.shape(edges) != (len(places) + 1,):
            raise BadInput(f"{len(places)} bins need {len(places) + 1} edges, not {np.size(edges)}")
        settle(
            self,
            values=places if places.dtype.kind == "U" else reals(places),
            unit=unit or unit_of(values),
            edges=None if edges is None else reals(edges),
        )

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype) if copy else np.asarray(self.values, dtype=dtype)

    def _to_record(self) -> Record:
        labelled = self.values.dtype.kind == "U"
        return present(
            unit=self.unit, values=self.values.tolist() if labelled else self.values, edges=self.edges
        )


@dataclass(frozen=True)
class SummaryPart:
    """The sample behind a run of `bins` bins of a concatenation. The rest mean what those of `Summary` do."""

    bins: int
    _: KW_ONLY
    number_density: float | None = None
    second_density: float | None = None
    volume: float | None = None
    realisations: float = 1
    simulations: float | None = None

    def _to_record(self) -> Record:
        numbers = {name: real_or_none(number) for name, number in asdict(self).items()}
        return present(**numbers) | {"bins": int(self.bins)}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Summary(Value, type_name="summary"):
    """A statistic: an array with labelled axes and a mask. NaN stands for an undefined value.

    Attributes:
        statistic: What was measured, such as "dd_knn (split)". Data and model must agree on it.
        axes: By name, in the order of the dimensions of `values`.
        mask: True for each bin that counts, which is the opposite of numpy.ma.
        number_density: Of the sample, in (h/Mpc)³.
        volume: Of one realisation, in (Mpc/h)³.
        realisations: How many were averaged; 0 for a prediction with no noise.
        model_error: The covariance of an error that is not sampling noise, such as an emulator's.
        model_deviations: Regions × bins, where `model_error` includes the sample variance DᵀD of the model's
            own box. A likelihood then allows for an error that changes with the parameters.
        box_fingerprint: Equal, and not 0, for summaries whose deviations are of the same regions of one box.
        caveat: Why the values deserve less trust, if they do.
        extras: Whatever else the statistic reports.
        second_density: Of the other tracer in a cross statistic, in (h/Mpc)³.
        simulations: How many independent sets of halos, each of `volume`, lie behind the values; None if each
            realisation has its own.
        parts: Of a concatenation, in order. They overrule the densities, volume and counts above.
        by_region: Regions × bins: what each region of the box adds to the values, where a covariance asked.
        unconverged: Why no fit with these values can count as converged, if none can.
    """

    statistic: str
    axes: dict[str, Axis]
    values: Reals
    mask: NDArray[np.bool_]
    number_density: float | None
    volume: float | None
    realisations: float
    model_error: Reals | None
    model_deviations: Reals | None
    box_fingerprint: int
    caveat: str
    extras: Record
    second_density: float | None
    simulations: float | None
    parts: tuple[SummaryPart, ...]
    by_region: Reals | None
    unconverged: str

    def __init__(
        self,
        statistic: str,
        axes: Mapping[str, Axis | ArrayLike],
        values: ArrayLike,
        *,
        mask: ArrayLike | None = None,
        number_density: float | None = None,
        volume: float | None = None,
        realisations: float = 1,
        model_error: ArrayLike | None = None,
        model_deviations: ArrayLike | None = None,
        box_fingerprint: int = 0,
        caveat: str = "",
        extras: Mapping[str, Any] | None = None,
        second_density: float | None = None,
        simulations: float | None = None,
        parts: Sequence[SummaryPart] = (),
        by_region: ArrayLike | None = None,
        unconverged: str = "",
    ) -> None:
        named = {name: axis if isinstance(axis, Axis) else Axis(axis) for name, axis in axes.items()}
        shape = tuple(len(axis) for axis in named.values())
        numbers = reals(values)
        if mask is None:
            hidden = without_mask(values)[1]
            mask = np.ones(numbers.shape) if hidden is None else ~hidden
        counts = np.asarray(mask, dtype=bool)
        for what, array in (("values have", numbers), ("mask has", counts)):
            if array.shape != shape:
                raise BadInput(f"the {what} the shape {array.shape}, but the axes {list(named)} make {shape}")
        if model_error is not None:
            model_error = _square(model_error, numbers.size, "model_error")
        if model_deviations is not None:
            model_deviations = reals(model_deviations)
            if model_error is None or model_deviations.shape[1:] != (numbers.size,):
                raise BadInput(f"model_deviations needs a model_error, and rows of {numbers.size} bins")
        if by_region is not None and np.ndim(by_region) != 2:
            raise BadInput("by_region needs a row for each region, with a number for each bin")
        settle(
            self,
            statistic=statistic,
            axes=named,
            values=numbers,
            mask=counts,
            number_density=real_or_none(number_density),
            volume=real_or_none(volume),
            realisations=float(realisations),
            model_error=model_error,
            model_deviations=model_deviations,
            box_fingerprint=int(box_fingerprint),
            caveat=caveat,
            extras=dict(extras or {}),
            second_density=real_or_none(second_density),
            simulations=real_or_none(simulations),
            # A copy of a concatenation may have been given other bins.
            parts=tuple(parts) if sum(part.bins for part in parts) == numbers.size else (),
            by_region=reals(by_region)
            if by_region is not None and np.shape(by_region)[1] == numbers.size
            else None,
            unconverged=unconverged,
        )

    def _each_part(self) -> tuple[SummaryPart, ...]:
        whole = SummaryPart(
            self.values.size, volume=self.volume, realisations=self.realisations, simulations=self.simulations
        )
        return self.parts or (whole,)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype) if copy else np.asarray(self.values, dtype=dtype)

    def __repr__(self) -> str:
        sizes = "".join(f"[{name}: {len(axis)}]" for name, axis in self.axes.items())
        return f"<Summary of {self.statistic} {sizes}>"

    @classmethod
    def _from_record(cls, record: Record) -> Summary:
        axes = {name: Axis(**record["axes"][name]) for name in record["axis_order"]}
        optional = (
            "mask",
            "number_density",
            "volume",
            "realisations",
            "model_error",
            "model_deviations",
            "box_fingerprint",
            "caveat",
            "extras",
            "second_density",
            "simulations",
            "by_region",
            "unconverged",
        )
        stored = record.get("parts", {})
        parts = [SummaryPart(**stored[str(i)]) for i in range(len(stored))]
        given = {k: record[k] for k in optional if k in record}
        return cls(record["statistic"], axes, record["values"], parts=parts, **given)

    def _to_record(self) -> Record:
        return present(
            statistic=self.statistic,
            axis_order=list(self.axes),
            axes={name: axis._to_record() for name, axis in self.axes.items()},
            values=self.values,
            mask=None if self.mask.all() else self.mask.astype(np.int64),
            number_density=self.number_density,
            volume=self.volume,
            realisations=self.realisations,
            model_error=self.model_error,
            model_deviations=self.model_deviations,
            box_fingerprint=None if self.model_deviations is None else self.box_fingerprint,
            caveat=self.caveat,
            extras=self.extras,
            second_density=self.second_density,
            simulations=self.simulations,
            parts={str(i): part._to_record() for i, part in enumerate(self.parts)} or None,
            by_region=self.by_region,
            unconverged=self.unconverged or None,
        )


def _square(matrix: ArrayLike, bins: int, name: str) -> Reals:
    square = reals(matrix)
    if square.shape != (bins, bins):
        raise BadInput(f"{name} has the shape {square.shape}, but the summary has {bins} bins")
    return square


@dataclass(frozen=True, eq=False)
class Covariance(Value, type_name="covariance"):
    """The covariance of a summary's bins.

    Attributes:
        mean: Gives the bins, and the volume and realisations of the sample whose scatter this is.
        matrix: Bins × bins in the order of `mean.values.ravel()`, masked ones included.
        mocks: How many it was estimated from; None if it is exact.
        blocks: Sizes of blocks that were each estimated alone; empty for one.
        halo_matrix: The part of `matrix` that is the cosmic variance of one periodic simulation, if it is
            told apart from the scatter of the draws.
        halo_regions: The degrees of freedom of that estimate; 0 if it is exact.
        draws_only: Whether `matrix` has no cosmic variance, and so is for data that share the model's
            simulation.
        draws: The mocks themselves: their `seeds`, `values` (mocks × bins), and the `names` and values of the
            `parameters`.
    """

    mean: Summary
    matrix: Reals = field(repr=False)
    _: KW_ONLY
    mocks: int | None = None
    blocks: Sequence[int] = ()
    halo_matrix: Reals | None = field(default=None, repr=False)
    halo_regions: int = 0
    draws_only: bool = False
    draws: Record | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        matrix = _square(self.matrix, self.mean.values.size, "the matrix")
        settle(self, matrix=matrix, blocks=tuple(int(size) for size in self.blocks))
        if self.halo_matrix is not None:
            settle(self, halo_matrix=_square(self.halo_matrix, len(matrix), "halo_matrix"))
        if self.blocks and (sum(self.blocks) != len(matrix) or min(self.blocks) < 1):
            raise BadInput(f"blocks of {self.blocks} bins do not make up the {len(matrix)} of the summary")

    @property
    def std(self) -> Reals:
        """The standard deviation of each bin, in the shape of `mean.values`."""
        return reals(np.sqrt(np.diag(self.matrix))).reshape(self.mean.values.shape)

    @property
    def correlation(self) -> Reals:
        """The correlation matrix; NaN for a bin that does not vary."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.matrix / np.outer(self.std, self.std)

    @classmethod
    def _from_record(cls, record: Record) -> Covariance:
        mean = Summary._from_record(record["mean"])
        optional = ("mocks", "blocks", "halo_matrix", "halo_regions", "draws")
        given = {k: record[k] for k in optional if k in record}
        return cls(mean, record["matrix"], draws_only="draws_only" in record, **given)

    def _to_record(self) -> Record:
        return present(
            mean=self.mean._to_record(),
            matrix=self.matrix,
            mocks=None if self.mocks is None else int(self.mocks),
            blocks=np.array(self.blocks, dtype=np.int64) if self.blocks else None,
            halo_matrix=self.halo_matrix,
            halo_regions=None if self.halo_matrix is None else int(self.halo_regions),
            draws_only=1 if self.draws_only else None,
            draws=self.draws,
        )


@dataclass(frozen=True)
class Scalar(Value, type_name="scalar"):
    """One number, such as ln L; `float(scalar)` gives it.

    Attributes:
        details: Numbers that go with it. A likelihood that gives "chi2" and "data_points" gets its best fit
            judged.
        caveat: Why the value deserves less trust, if it does.
        unconverged: Why no fit of it can count as converged, if none can.
    """

    value: float
    details: Mapping[str, float] = field(default_factory=dict)
    caveat: str = ""
    unconverged: str = ""

    def __float__(self) -> float:
        return float(self.value)

    @classmethod
    def _from_record(cls, record: Record) -> Scalar:
        return cls(
            record["value"], record["details"], record.get("caveat", ""), record.get("unconverged", "")
        )

    def _to_record(self) -> Record:
        details = {name: float(number) for name, number in self.details.items()}
        return present(
            value=float(self.value), details=details, caveat=self.caveat, unconverged=self.unconverged or None
        )
