"""knn with SciPy's periodic cKDTree: a capped radius, and queries in cell order, in chunks."""

from typing import Any

import numpy as np
from job import serve
from numpy.typing import NDArray
from scipy.spatial import cKDTree

CELLS = 32
CHUNK = 20_000


def knn(job: dict[str, Any], catalog: NDArray[Any], queries: NDArray[Any]) -> NDArray[Any]:
    box = np.array(job["boxes"]["catalog"])
    ranks = [round(k) for k in job["options"]["k"]]
    radii = np.array(job["options"]["r"])
    tree = cKDTree(catalog, boxsize=box, balanced_tree=False)
    cells = (queries * (CELLS / box)).astype(np.uint16) @ np.array([CELLS**2, CELLS, 1], np.uint16)
    queries = queries[np.argsort(cells, kind="stable")]

    counts = np.zeros((len(ranks), len(radii)), np.int64)
    for start in range(0, len(queries), CHUNK):
        distances, _ = tree.query(
            queries[start : start + CHUNK],
            ranks,
            distance_upper_bound=radii[-1] * 1.000001,
            workers=job["threads"],
        )
        for row, column in zip(counts, distances.T, strict=True):
            row += np.searchsorted(np.sort(column), radii, side="right")
    return counts / len(queries)


serve(knn)
