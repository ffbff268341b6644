#!/usr/bin/env python3
"""The cosmic variance of wp that one box states, against the scatter between 60 boxes of mock halos.

Both a table's sample variance and that of `mock_covariance` are judged. The scatter of 60 boxes is known to
9%, so in every bin the ratio of the two errors must be within 30% of 1.
"""

import sys

import numpy as np

import cosmoloom

BOXES = 60
COSMOLOGY = {"Omega_m": 0.307, "Omega_b": 0.048, "h": 0.678, "n_s": 0.96, "sigma8": 0.823}
HOD = {"logMmin": 12.75, "sigma_logM": 0.3, "logM0": 12.5, "logM1": 13.9, "alpha": 1.1}


def main() -> int:
    values, of_table, of_mocks = [], [], []
    for seed in range(BOXES):
        halos = {"box": 250, "redshift": 0, "min_mass": 1.5e12, "cosmology": COSMOLOGY, "seed": seed}
        bins = {"rp": {"log": [0.1, 25.119, 13]}, "pi_max": 40}
        nodes = {
            "halos": {"type": "mock_halos", **halos},
            "table": {"type": "tabulate_pairs", "halos": "@halos", "oversampling": 0.2, **bins},
            "hod": {"type": "zheng07_occupation", "modulate_with_cenocc": True, **HOD},
            "wp": {"type": "expected_correlation", "table": "@table", "tracers": ["@hod"]},
            "galaxies": {"type": "populate", "halos": "@halos", "tracers": ["@hod"]},
            "observed": {"type": "redshift_space", "catalog": "@galaxies"},
            "drawn": {"type": "projected_correlation", "catalog": "@observed", **bins},
            "covariance": {
                "type": "mock_covariance",
                "model": "@drawn",
                "mocks": 2,
                "cosmic_variance": "box",
            },
        }
        results = cosmoloom.Pipeline(nodes, outputs=["wp", "covariance"]).run(quiet=True)
        values.append(results["wp"].values)
        of_table.append(np.diag(results["wp"].model_error))
        of_mocks.append(np.diag(results["covariance"].halo_matrix))
    scatter = np.std(values, axis=0, ddof=1)
    ratios = np.sqrt(np.mean([of_table, of_mocks], axis=1)) / scatter
    print("scatter of wp between boxes, %:", np.round(100 * scatter / np.mean(values, axis=0), 1))
    print("the table's error over that scatter:", np.round(ratios[0], 2))
    print("the mocks' error over that scatter:", np.round(ratios[1], 2))
    return int((np.abs(ratios - 1) > 0.3).any())


if __name__ == "__main__":
    sys.exit(main())
