#!/usr/bin/env python3
"""`expected_correlation` against the mean of 500 populated mocks, for wp and the multipoles.

Every bin must agree within 0.5% or four standard errors, those of the mocks' mean and of one table together.
The table's error, which is the scatter between its seeds, must be the smaller of the two. Arguments name the
cases to run.
"""

import sys
from typing import Any

import numpy as np

import cosmoloom

MOCKS, SEEDS = 500, 5
BOX = 250
COSMOLOGY = {"Omega_m": 0.307, "Omega_b": 0.048, "h": 0.678, "n_s": 0.96, "sigma8": 0.823}
EDGES = {"log": [0.1, 25.119, 13]}
STATISTICS: dict[str, dict[str, Any]] = {
    "projected_correlation": {"rp": EDGES, "pi_max": 40},
    "correlation_multipoles": {"s": EDGES},
}
HOD = {"logMmin": 12.75, "sigma_logM": 0.3, "logM0": 12.5, "logM1": 13.9, "alpha": 1.1}
ASSEMBLY = {"Acent": 0.3, "Asat": -0.3, "Bcent": -0.2, "Bsat": 0.3}
PROPERTIES = {"properties": ["concentration_rank", "environment_rank"]}
VELOCITIES = {"alpha_c": 0.3, "alpha_s": 0.85}
RANGES = {"alpha_c": [0, 0.5], "alpha_s": [0.7, 1.2]}
# The options of the occupation and of the table, and whether satellites sit on particles.
CASES: dict[str, tuple[dict[str, Any], dict[str, Any], bool]] = {
    "plain": ({}, {}, False),
    "assembly": (ASSEMBLY, PROPERTIES, False),
    "velocities": (VELOCITIES, RANGES, False),
    "profile": ({"nfw_rescale": 0.9}, {"nfw_rescale": [0.7, 1.2]}, False),
    "particles": ({}, {}, True),
    "all": (ASSEMBLY | VELOCITIES | {"s": 0.3}, PROPERTIES | VELOCITIES | {"s_distance": [0, 0.5]}, True),
}


def particles_of(halos: cosmoloom.Catalog) -> cosmoloom.Catalog:
    """One for every 5e11 Msun/h, flattened along x, so that they are unlike the NFW profile."""
    dense = cosmoloom.hod(halos, logM_cut=12, sigma=0, kappa=0, logM1=np.log10(5e11), seed=1)
    dense = dense.take(dense["is_central"] == 0)
    order = np.argsort(halos["id"])
    centres = halos["x"][order[np.searchsorted(halos["id"][order], dense["halo_id"])]]
    offsets = (dense["x"] - centres + BOX / 2) % BOX - BOX / 2
    return dense.with_columns(x=(centres + 0.6 * offsets) % BOX)


def agrees(case: str, statistic: str, halos: cosmoloom.Catalog, particles: cosmoloom.Catalog) -> bool:
    model, grid, on_particles = CASES[case]
    hosts = {"halos": halos} | ({"particles": particles} if on_particles else {})
    nodes: dict[str, Any] = {
        "hod": {"type": "zheng07_occupation", "modulate_with_cenocc": True, **HOD, **model},
        "galaxies": {"type": "populate", "tracers": ["@hod"], **hosts},
        "observed": {"type": "redshift_space", "catalog": "@galaxies"},
        "measured": {"type": statistic, "catalog": "@observed", **STATISTICS[statistic]},
        "mocks": {"type": "mock_covariance", "model": "@measured", "mocks": MOCKS},
    }
    table = {"type": "tabulate_pairs", "regions_per_side": 0, **hosts, **STATISTICS[statistic], **grid}
    expected = {"type": "expected_correlation", "tracers": ["@hod"], "sample_variance": False}
    # A grid's nodes share their draws, so the further seeds save time with the one value that is needed.
    fixed = {name: model[name] for name in grid if name in model}
    for seed in range(SEEDS):
        nodes[f"table{seed}"] = table | {"seed": seed} | (fixed if seed > 0 else {})
        nodes[f"expected{seed}"] = expected | {"table": f"@table{seed}"}
    outputs = [f"expected{seed}" for seed in range(SEEDS)]
    results = cosmoloom.Pipeline(nodes, outputs=["mocks", *outputs]).run(quiet=True)

    mean, error = results["mocks"].mean.values.ravel(), results["mocks"].std.ravel() / np.sqrt(MOCKS)
    tables = np.array([results[name].values.ravel() for name in outputs])
    noise, difference = tables.std(axis=0, ddof=1), tables[0] - mean
    pulls = difference / np.hypot(error, noise)
    close = (np.abs(difference) <= 0.005 * np.abs(mean)) | (np.abs(pulls) <= 4)
    print(
        f"{case:<11} {statistic:<23} {close.sum()} of {len(close)} bins agree; pulls: rms "
        f"{np.sqrt(np.mean(pulls**2)):.2f}, largest {np.abs(pulls).max():.2f}; wp or monopole within "
        f"{np.abs(difference / mean)[:12].max():.2%}; the table's error over the mocks': median "
        f"{np.median(noise / error):.2f}, largest {(noise / error).max():.2f}",
        flush=True,
    )
    return bool(close.all() and (noise < error).all())


def main() -> int:
    halos = cosmoloom.mock_halos(box=BOX, redshift=0, min_mass=1e12, cosmology=COSMOLOGY, seed=1)
    particles = particles_of(halos)
    cases = sys.argv[1:] or CASES
    verdicts = [agrees(case, statistic, halos, particles) for case in cases for statistic in STATISTICS]
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
