#!/usr/bin/env python3
"""The sample variance that a table states for its box, against the scatter between 60 boxes of mock halos.

The scatter of 60 boxes is known to 9%, so the ratio of the two errors must be within 30% of 1. The last bin
is only reported: it lies above a quarter of a region's side, where the run says that the error is too small.
"""

import sys

import numpy as np

import cosmoloom

BOXES = 60
COSMOLOGY = {"Omega_m": 0.307, "Omega_b": 0.048, "h": 0.678, "n_s": 0.96, "sigma8": 0.823}
HOD = {"logMmin": 12.75, "sigma_logM": 0.3, "logM0": 12.5, "logM1": 13.9, "alpha": 1.1}


def main() -> int:
    values, variances = [], []
    for seed in range(BOXES):
        halos = {"box": 250, "redshift": 0, "min_mass": 1.5e12, "cosmology": COSMOLOGY, "seed": seed}
        bins = {"rp": {"log": [0.1, 25.119, 13]}, "pi_max": 40}
        nodes = {
            "halos": {"type": "mock_halos", **halos},
            "table": {"type": "tabulate_pairs", "halos": "@halos", "oversampling": 0.2, **bins},
            "hod": {"type": "zheng07_occupation", "modulate_with_cenocc": True, **HOD},
            "wp": {"type": "expected_correlation", "table": "@table", "tracers": ["@hod"]},
        }
        wp = cosmoloom.Pipeline(nodes, outputs=["wp"]).run(quiet=True)["wp"]
        values.append(wp.values)
        variances.append(np.diag(wp.model_error))
    scatter = np.std(values, axis=0, ddof=1)
    ratios = np.sqrt(np.mean(variances, axis=0)) / scatter
    print("scatter of wp between boxes, %:", np.round(100 * scatter / np.mean(values, axis=0), 1))
    print("stated error over that scatter:", np.round(ratios, 2))
    return int((np.abs(ratios[:-1] - 1) > 0.3).any())


if __name__ == "__main__":
    sys.exit(main())
