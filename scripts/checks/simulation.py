#!/usr/bin/env python3
"""The particle-mesh simulation at z = 0 against halofit and a published mass function.

256³ particles in 400 Mpc/h take the default 10 steps on the default mesh of 512³. The bounds are the limits
that docs/heft.md states.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import camb
import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]

COSMOLOGY = {"Omega_m": 0.3175, "Omega_b": 0.049, "h": 0.6711}
BOX, LATTICE = 400, 256
MATTER_DENSITY = 2.77536627e11 * COSMOLOGY["Omega_m"]
K_EDGES = [0.01, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.4]
MEMBER_EDGES = np.array([20, 50, 100, 200, 500, 1000, 10000])


def camb_spectra() -> tuple[Numbers, Numbers, Numbers]:
    """k, the linear power and that of Takahashi et al.'s halofit."""
    h = COSMOLOGY["h"]
    settings = camb.set_params(
        H0=100 * h,
        ombh2=COSMOLOGY["Omega_b"] * h**2,
        omch2=(COSMOLOGY["Omega_m"] - COSMOLOGY["Omega_b"]) * h**2,
        mnu=0,
        ns=0.9624,
        As=2.13e-9,
        halofit_version="takahashi",
        WantCls=False,
    )
    settings.set_matter_power(redshifts=[0], kmax=30, nonlinear=True)
    results = camb.get_results(settings)
    k = np.geomspace(2e-4, 40, 1500)
    linear, halofit = (results.get_matter_power_interpolator(nonlinear=n).P(0, k) for n in (False, True))
    return k, linear, halofit


def simulate(folder: Path) -> Any:
    spectrum = {"type": "power_spectrum", "k": K_EDGES}
    nodes = {
        "pk": {"type": "read_spectrum", "path": "pk.dat", "redshift": 0, "cosmology": COSMOLOGY},
        "linear": {
            "type": "gaussian_field",
            "spectrum": "@pk",
            "box": BOX,
            "mesh": LATTICE,
            "fixed_amplitude": True,
        },
        "particles": {"type": "particle_mesh", "linear": "@linear", "redshift": 0},
        "coarse": {"type": "particle_mesh", "linear": "@linear", "redshift": 0, "mesh": LATTICE},
        # Particles from a lattice have no Poisson noise on these scales.
        "power": {**spectrum, "catalog": "@particles", "mesh": LATTICE, "subtract_shot_noise": False},
        "coarse_power": {**spectrum, "catalog": "@coarse", "mesh": LATTICE, "subtract_shot_noise": False},
        "members": {"type": "fof_members", "particles": "@particles"},
        "halos": {"type": "fof_halos", "members": "@members"},
        "file": {"type": "write_catalog", "catalog": "@halos", "path": "halos.csv"},
    }
    pipeline = folder / "simulation.json"
    pipeline.write_text(json.dumps({"seed": 1, "nodes": nodes, "outputs": ["power", "coarse_power", "file"]}))
    command = ["build/bin/cosmoloom", "run", str(pipeline), "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def mean_over_modes(k: Numbers, power: Numbers) -> Numbers:
    squares = np.arange(-LATTICE // 2, LATTICE // 2) ** 2
    counts = np.bincount((squares[:, None, None] + squares[:, None] + squares).ravel())
    lengths = 2 * np.pi / BOX * np.sqrt(np.arange(len(counts)))
    sums = np.histogram(lengths, K_EDGES, weights=counts * np.interp(lengths, k, power))[0]
    return np.asarray(sums / np.histogram(lengths, K_EDGES, weights=counts)[0])


def watson_count(k: Numbers, linear: Numbers, lightest: float, heaviest: float) -> float:
    """Halos in the box by the friends-of-friends fit of Watson et al. 2013."""
    mass = np.geomspace(lightest, heaviest, 101)
    x = np.outer(np.cbrt(3 * mass / (4 * np.pi * MATTER_DENSITY)), k)
    window = 3 * (np.sin(x) - x * np.cos(x)) / x**3
    sigma = np.sqrt(window**2 @ (k**3 * linear) * np.log(k[1] / k[0]) / (2 * np.pi**2))
    per_log_sigma = 0.282 * ((1.406 / sigma) ** 2.163 + 1) * np.exp(-1.21 / sigma**2) * MATTER_DENSITY / mass
    return float(BOX**3 * -np.diff(np.log(sigma)) @ (per_log_sigma[1:] + per_log_sigma[:-1]) / 2)


def main() -> int:
    k, linear, halofit = camb_spectra()
    with tempfile.TemporaryDirectory() as scratch:
        np.savetxt(f"{scratch}/pk.dat", np.column_stack([k, linear]))
        results = simulate(Path(scratch))
        rows = [line for line in Path(scratch, "halos.csv").read_text().splitlines() if line[0] != "#"]
    members = np.genfromtxt(rows, delimiter=",", names=True)["members"]

    verdicts = []
    expected = mean_over_modes(k, halofit)
    fine, coarse = (np.array(results[name]["values"][0]) / expected for name in ("power", "coarse_power"))
    print("k in h/Mpc     P / halofit, with the default mesh and with one of 256")
    for low, high, ours, rough in zip(K_EDGES, K_EDGES[1:], fine, coarse, strict=False):
        print(f"{low:.2f} to {high:.2f}   {ours:.3f}   {rough:.3f}")
        verdicts.append(high > 0.4 or abs(ours - 1) < 0.05)

    print("members         from Msun/h   halos   over Watson et al.")
    particle = MATTER_DENSITY * (BOX / LATTICE) ** 3
    edges = MEMBER_EDGES - 0.5
    for least, most, count in zip(edges, edges[1:], np.histogram(members, edges)[0], strict=False):
        ratio = count / watson_count(k, linear, least * particle, most * particle)
        error = ratio / np.sqrt(count)
        print(f"{least + 0.5:5.0f} to {most - 0.5:5.0f}   {least * particle:.1e}   {count:6}", end="   ")
        print(f"{ratio:.3f} +- {error:.3f}")
        verdicts.append(abs(ratio - 1) < 0.15)
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
