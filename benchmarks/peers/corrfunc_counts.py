"""pair_counts in a periodic box with Corrfunc: bins in r, or in rp and in pi of 1 Mpc/h."""

from typing import Any

import numpy as np
from Corrfunc.theory import DD, DDrppi
from numpy.typing import NDArray


def pair_counts(job: dict[str, Any], catalog: NDArray[Any], **tuning: int) -> Any:
    options = job["options"]
    x, y, z = catalog.T
    shared = {"X1": x, "Y1": y, "Z1": z, "boxsize": tuple(job["boxes"]["catalog"]), **tuning}
    if "r" in options:
        return DD(1, job["threads"], np.array(options["r"]), **shared)["npairs"]
    return DDrppi(1, job["threads"], options["pi"][-1], np.array(options["rp"]), **shared)["npairs"]
