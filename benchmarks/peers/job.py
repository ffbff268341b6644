"""The exchange between the benchmark program and a Python peer, through the folder given as its argument."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import numpy as np


def serve(measure: Callable[..., Any], dtype: str = "f8", order: Literal["C", "F"] = "C") -> None:
    """Times measure(job, **positions), which returns the statistic in the node's order.

    The job has "type", "options", "threads" and "boxes"; each port's positions are an (N, 3) array,
    in the `dtype` and `order` that the peer likes best.
    """
    folder = Path(sys.argv[1])
    job = json.loads((folder / "job.json").read_text())
    positions = {
        port: np.fromfile(folder / f"{port}.xyz").reshape(3, -1).T.astype(dtype, order)
        for port in job["boxes"]
    }
    start = time.perf_counter()
    values = measure(job, **positions)
    seconds = time.perf_counter() - start
    np.savetxt(folder / "answer.txt", np.append(seconds, values))
