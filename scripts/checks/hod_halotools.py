#!/usr/bin/env python3
"""The Zheng et al. 2007 HOD against halotools, on the same mock halos.

Both codes populate the halos many times and measure wp with their own pair counter, in real space since their
models of the satellites' velocities differ. The mean counts and every bin of the mean wp must agree within 4
standard errors, and on one and the same catalogue the two wp must agree to 1e-6.
"""

import json
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

COMMAND = "build/bin/cosmoloom"
BOX, REALISATIONS, PI_MAX = 250, 40, 40
EDGES = np.geomspace(0.1, 30, 11)
HOD = {"logMmin": 12.78, "sigma_logM": 0.68, "logM0": 12.71, "logM1": 13.76, "alpha": 1.15}
COSMOLOGY = {"Omega_m": 0.3, "Omega_b": 0.05, "h": 0.7, "n_s": 0.96, "sigma8": 0.8}

Table = NDArray[np.float64]


def run(folder: Path, nodes: dict[str, Any], outputs: list[str]) -> Any:
    pipeline = folder / "pipeline.json"
    pipeline.write_text(json.dumps({"seed": 1, "nodes": nodes, "outputs": outputs}))
    return json.loads(
        subprocess.run([COMMAND, "run", pipeline, "--json"], check=True, stdout=subprocess.PIPE).stdout
    )


def wp_node(catalog: str) -> dict[str, Any]:
    return {
        "type": "projected_correlation",
        "catalog": f"@{catalog}",
        "rp": list(EDGES),
        "pi_max": PI_MAX,
        "precision": "double",
    }


def make_halos(folder: Path) -> dict[str, Table]:
    """Columns under our names, also written to halos.csv. halotools takes whole concentrations only."""
    nodes = {
        "halos": {"type": "mock_halos", "box": BOX, "redshift": 0, "min_mass": 1e12, "cosmology": COSMOLOGY},
        "file": {"type": "write_catalog", "catalog": "@halos", "path": "mock.csv"},
    }
    run(folder, nodes, ["file"])
    lines = [line for line in (folder / "mock.csv").read_text().splitlines() if not line.startswith("#")]
    columns = dict(zip(lines[0].split(","), np.loadtxt(lines[1:], delimiter=",", unpack=True), strict=True))
    halos = {name: columns[name] for name in ["x", "y", "z", "mass"]}
    halos["radius"] = np.cbrt(halos["mass"] / (4 / 3 * np.pi * 200 * 0.3 * 2.77536627e11))
    halos["concentration"] = np.random.default_rng(1).integers(3, 13, len(halos["mass"])).astype(np.float64)
    halos |= {name: np.zeros(len(halos["mass"])) for name in ["vx", "vy", "vz", "sigma_v"]}
    np.savetxt(
        folder / "halos.csv",
        np.transpose(list(halos.values())),
        delimiter=",",
        header=",".join(halos),
        comments="",
    )
    return halos


def with_cosmoloom(folder: Path) -> Table:
    """A row for each realisation: the number of galaxies, then wp."""
    nodes: dict[str, Any] = {
        "halos": {"type": "read_catalog", "path": "halos.csv", "box": BOX},
        "zheng": {"type": "zheng07_occupation", **HOD},
    }
    for i in range(REALISATIONS):
        nodes[f"galaxies{i}"] = {"type": "populate", "halos": "@halos", "tracers": ["@zheng"]}
        nodes[f"wp{i}"] = wp_node(f"galaxies{i}")
    results = run(folder, nodes, list(nodes)[2:])
    return np.array(
        [[results[f"galaxies{i}"]["size"], *results[f"wp{i}"]["values"]] for i in range(REALISATIONS)]
    )


def with_halotools(halos: dict[str, Table]) -> tuple[Table, Table]:
    """The same table, and the positions of its last realisation."""
    models = import_module("halotools.empirical_models")
    count = len(halos["mass"])
    catalog = import_module("halotools.sim_manager").UserSuppliedHaloCatalog(
        Lbox=BOX,
        particle_mass=1e9,
        redshift=0.0,
        halo_id=np.arange(count),
        halo_hostid=np.arange(count),
        halo_upid=np.full(count, -1),
        halo_mvir=halos["mass"],
        halo_rvir=halos["radius"],
        halo_nfw_conc=halos["concentration"],
        **{f"halo_{name}": halos[name] for name in ["x", "y", "z", "vx", "vy", "vz"]},
    )
    model = models.HodModelFactory(
        centrals_occupation=models.Zheng07Cens(redshift=0),
        centrals_profile=models.TrivialPhaseSpace(redshift=0),
        satellites_occupation=models.Zheng07Sats(redshift=0),
        satellites_profile=models.NFWPhaseSpace(redshift=0, concentration_bins=np.arange(2.0, 15)),
    )
    model.param_dict.update(HOD)
    model.populate_mock(catalog, seed=0)
    rows = []
    for seed in range(1, REALISATIONS + 1):
        model.mock.populate(seed=1000 * seed)
        positions = np.transpose([model.mock.galaxy_table[axis] for axis in "xyz"]).astype(np.float64)
        rows.append(
            [
                len(positions),
                *import_module("halotools.mock_observables").wp(positions, EDGES, PI_MAX, period=BOX),
            ]
        )
    return np.array(rows), positions


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        theirs, positions = with_halotools(make_halos(folder))
        ours = with_cosmoloom(folder)
        np.savetxt(folder / "galaxies.txt", positions, header="x y z")
        nodes = {
            "galaxies": {"type": "read_catalog", "path": "galaxies.txt", "box": BOX},
            "wp": wp_node("galaxies"),
        }
        same = np.array(run(folder, nodes, ["wp"])["wp"]["values"])

    # halotools divides the pairs by N^2, and we by N (N - 1).
    theirs[:, 1:] = (theirs[:, 1:] + 2 * PI_MAX) * theirs[:, :1] / (theirs[:, :1] - 1) - 2 * PI_MAX
    errors = np.sqrt((ours.var(axis=0, ddof=1) + theirs.var(axis=0, ddof=1)) / REALISATIONS)
    pulls = (ours.mean(axis=0) - theirs.mean(axis=0)) / errors
    print(f"{'':16}{'cosmoloom':>11}{'halotools':>11}{'error':>9}{'pull':>7}")
    labels = ["galaxies", *(f"wp from {edge:.3g}" for edge in EDGES[:-1])]
    for row in zip(labels, ours.mean(axis=0), theirs.mean(axis=0), errors, pulls, strict=True):
        print("{:16}{:11.2f}{:11.2f}{:9.2f}{:7.1f}".format(*row))
    mismatch = float(np.max(np.abs(same / theirs[-1, 1:] - 1)))
    print(f"on one catalogue, wp differs by {mismatch:.1e} at most")
    return int(not (np.all(np.abs(pulls) < 4) and mismatch < 1e-6))


if __name__ == "__main__":
    sys.exit(main())
