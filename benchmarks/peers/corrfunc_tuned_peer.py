"""Corrfunc in single precision, with the cells that were found quickest for each kind of bins."""

from typing import Any

from corrfunc_counts import pair_counts
from job import serve
from numpy.typing import NDArray


def tuned(job: dict[str, Any], catalog: NDArray[Any]) -> Any:
    across = 2 if "r" in job["options"] else 1
    refinement = {"xbin_refine_factor": across, "ybin_refine_factor": across, "zbin_refine_factor": 1}
    return pair_counts(job, catalog, max_cells_per_dim=32, **refinement)


serve(tuned, dtype="f4", order="F")
