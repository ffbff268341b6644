#!/usr/bin/env python3
"""The clustering of galaxies in mock halos against that in an N-body box.

For two HODs, the mean redshift-space wp of 20 boxes must be within 15% of the Bolshoi-Planck simulation's
at every radius. That is in COSMOLOOM_TEST_DATA, and has no noise from the galaxies' draws, so each box is
populated three times and seen along each of its axes.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

COMMAND = "build/bin/cosmoloom"
SEEDS, TOLERANCE = range(1, 21), 0.15
HALOS = {
    "type": "mock_halos",
    "box": 250,
    "redshift": 0,
    "min_mass": 3e11,
    "mass_definition": "vir",
    "cosmology": {"Omega_m": 0.307, "Omega_b": 0.048, "h": 0.678, "n_s": 0.96, "sigma8": 0.823},
}
HODS = {
    "A": {"logMmin": 12.75, "sigma_logM": 0.3, "logM0": 12.5, "logM1": 13.9, "alpha": 1.1},
    "B": {"logMmin": 12.33, "sigma_logM": 0.25, "logM0": 12.1, "logM1": 13.68, "alpha": 1.18},
}


def measure(seed: int, edges: list[float]) -> NDArray[np.float64]:
    """wp in one box, with a row for each HOD."""
    nodes: dict[str, Any] = {"halos": HALOS | {"seed": seed}}
    for name, hod in HODS.items():
        nodes[name] = {"type": "zheng07_occupation", "modulate_with_cenocc": True, **hod}
        for los in "xyz":
            view = name + los
            nodes[f"galaxies_{view}"] = {"type": "populate", "halos": "@halos", "tracers": [f"@{name}"]}
            nodes[f"observed_{view}"] = {"type": "redshift_space", "catalog": f"@galaxies_{view}", "los": los}
            nodes[view] = {
                "type": "projected_correlation",
                "catalog": f"@observed_{view}",
                "rp": edges,
                "pi_max": 40,
                "los": los,
            }
    outputs = [name + los for name in HODS for los in "xyz"]
    with tempfile.TemporaryDirectory() as folder:
        pipeline = Path(folder, "pipeline.json")
        pipeline.write_text(json.dumps({"seed": seed, "nodes": nodes, "outputs": outputs}))
        results = json.loads(subprocess.check_output([COMMAND, "run", pipeline, "--json"]))
    return np.array([np.mean([results[name + los]["values"] for los in "xyz"], axis=0) for name in HODS])


def main() -> int:
    path = Path(os.environ.get("COSMOLOOM_TEST_DATA", ""), "halos/bolshoi_planck/hod_wp.csv")
    if not path.exists():
        print("skipping: COSMOLOOM_TEST_DATA does not hold the simulation's wp")
        return 0
    lower, upper, *simulated = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    ratios = np.array([measure(seed, [*lower, upper[-1]]) for seed in SEEDS]) / simulated
    mean, scatter = ratios.mean(axis=0), ratios.std(axis=0, ddof=1)
    print(f"{'rp':>6}" + "".join(f"{'ratio ' + name:>10}{'scatter':>9}" for name in HODS))
    for i, rp in enumerate(np.sqrt(lower * upper)):
        print(f"{rp:6.2f}" + "".join(f"{mean[h, i]:10.3f}{scatter[h, i]:9.3f}" for h in range(len(HODS))))
    print(f"single boxes: from {ratios.min():.2f} to {ratios.max():.2f}")
    return int(np.abs(mean - 1).max() > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
