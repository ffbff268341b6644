#!/usr/bin/env python3
"""Both BAO estimates on lognormal mocks, with templates whose dilation is known.

The mean alpha must be the known one within three of its errors, whichever side the iteration starts from.
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

MOCKS = 30
COSMOLOGY = {"Omega_m": 0.3071, "Omega_b": 0.0482, "h": 0.6777, "n_s": 0.9611, "sigma8": 0.8288}
SPECTRUM = {"type": "linear_spectrum", "redshift": 0.57, "cosmology": COSMOLOGY}
DILATIONS = (0.96, 1.04)


def run(folder: Path, nodes: dict[str, Any], outputs: list[str]) -> Any:
    pipeline = folder / "pipeline.json"
    pipeline.write_text(json.dumps({"seed": 1, "nodes": {"pk": SPECTRUM, **nodes}, "outputs": outputs}))
    command = ["build/bin/cosmoloom", "run", str(pipeline), "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def measure(folder: Path) -> tuple[list[tuple[str, float]], Any]:
    """The name and truth of each estimate, and their covariance over the mocks."""
    linear = {"type": "linear_correlation", "spectrum": "@pk", "r": {"linear": [20, 220, 201]}}
    xi = run(folder, {"xi": linear}, ["xi"])["xi"]
    nodes: dict[str, Any] = {
        "field": {"type": "lognormal_field", "spectrum": "@pk", "bias": 2, "box": 1000, "mesh": 128},
        "galaxies": {"type": "poisson_sample", "field": "@field", "density": 1e-4},
        "xi": {"type": "correlation", "catalog": "@galaxies", "r": {"linear": [36, 156, 16]}},
        # Its seed pins it; otherwise each mock would get a covariance of its own.
        "covariance": {"type": "mock_covariance", "model": "@xi", "mocks": 50, "seed": 2},
    }
    estimates = []
    for index, alpha in enumerate(DILATIONS):
        rows = (f"{alpha * r} {value}" for r, value in zip(xi["axes"]["r"], xi["values"], strict=True))
        (folder / f"{index}.txt").write_text("\n".join(["# statistic = template", "r value", *rows, ""]))
        nodes[f"template{index}"] = {"type": "read_summary", "path": f"{index}.txt"}
        direct = {"type": "continuous_bao", "catalog": "@galaxies"}
        fits: dict[str, dict[str, Any]] = {
            "from_below": {**direct, "alpha_start": alpha - 0.05},
            "from_above": {**direct, "alpha_start": alpha + 0.05},
            "binned": {"type": "binned_bao", "correlation": "@xi", "covariance": "@covariance"},
        }
        for name, node in fits.items():
            nodes[f"{name}{index}"] = {**node, "template": f"@template{index}"}
            estimates.append((f"{name}{index}", alpha))
    nodes["all"] = {"type": "concatenate", "summaries": [f"@{name}" for name, _ in estimates]}
    nodes["scatter"] = {"type": "mock_covariance", "model": "@all", "mocks": MOCKS}
    return estimates, run(folder, nodes, ["scatter"])["scatter"]


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        estimates, scatter = measure(Path(scratch))
    passed = True
    for i, (name, truth) in enumerate(estimates):
        mean, spread = scatter["mean"]["values"][i], math.sqrt(scatter["matrix"][i][i])
        pull = (mean - truth) / spread * math.sqrt(MOCKS)
        print(f"{name[:-1]:>10}: truth {truth}, mean {mean:.5f}, scatter {spread:.4f}, pull {pull:+.1f}")
        passed &= abs(pull) < 3
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
