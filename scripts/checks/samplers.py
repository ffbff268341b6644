#!/usr/bin/env python3
"""Nested sampling against exact evidences and dynesty's; GetDist and anesthetic against our means."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import anesthetic
import dynesty
import numpy as np
from getdist import loadMCSamples
from numpy.typing import NDArray

Vector = NDArray[np.float64]


@dataclass
class Target:
    """The twin of a shape of toy_target, under a flat prior."""

    shape: str
    dimensions: int
    low: float
    high: float
    log_likelihood: Callable[[Vector], float]
    log_integral: float


def correlated(x: Vector) -> float:
    offset = x - np.arange(len(x))
    return float(-(offset[0] ** 2 + np.sum((offset[1:] - 0.9 * offset[:-1]) ** 2) / 0.19) / 2)


def curved(x: Vector) -> float:
    return float(-(x[0] ** 2 + ((x[1] - x[0] ** 2 / 2) / 0.5) ** 2) / 2)


def two_modes(x: Vector) -> float:
    left, right = (
        np.log(share) - ((x[0] - at) ** 2 + x[1] ** 2) / 0.08 for share, at in [(0.75, -4), (0.25, 4)]
    )
    return float(np.logaddexp(left, right))


TARGETS = [
    Target("correlated", 10, -10, 20, correlated, 5 * np.log(2 * np.pi) + 4.5 * np.log(0.19)),
    Target("curved", 2, -30, 30, curved, np.log(np.pi)),
    Target("two_modes", 2, -5, 5, two_modes, np.log(2 * np.pi * 0.04)),
]


def holds_for(target: Target, folder: Path) -> bool:
    names = [f"x{i}" for i in range(target.dimensions)]
    pipeline = {
        "plugins": str(Path("build/tests/fixtures/toys.so").resolve()),
        "parameters": {name: {"prior": [target.low, target.high]} for name in names},
        "nodes": {
            "target": {"type": "toy_target", "shape": target.shape, "x": [f"${name}" for name in names]},
            "fit": {"type": "nested", "likelihood": "@target"},
        },
        "outputs": "fit",
    }
    (folder / "fit.json").write_text(json.dumps(pipeline))
    command = ["build/bin/cosmoloom", "run", f"{folder}/fit.json", f"--output={folder}", "--json"]
    ours = json.loads(subprocess.check_output(command))["fit"]
    evidence, error = ours["log_evidence"], ours["log_evidence_error"]
    exact = target.log_integral - target.dimensions * np.log(target.high - target.low)

    peer = dynesty.NestedSampler(
        target.log_likelihood,
        lambda cube: target.low + (target.high - target.low) * cube,
        target.dimensions,
        rstate=np.random.default_rng(1),
    )
    peer.run_nested(print_progress=False)
    theirs, their_error = peer.results.logz[-1], peer.results.logzerr[-1]

    root = f"{folder}/chains/fit"
    chains, dead = loadMCSamples(root, no_cache=True), anesthetic.read_chains(root)
    getdist_off, anesthetic_off = (
        max(
            abs(mean(name) - ours["parameters"][name]["mean"]) / ours["parameters"][name]["std"]
            for name in names
        )
        for mean in (chains.mean, lambda name: dead[name].mean())
    )
    print(
        f"{target.shape}: ln Z = {evidence:.3f} +- {error:.3f}; exact {exact:.3f}; "
        f"dynesty {theirs:.3f} +- {their_error:.3f}; anesthetic {dead.logZ():.3f}. "
        f"Means differ by {getdist_off:.0e} sigma in GetDist and {anesthetic_off:.0e} in anesthetic"
    )
    return bool(
        abs(evidence - exact) < 3 * error
        and abs(evidence - theirs) < 3 * np.hypot(error, their_error)
        and abs(dead.logZ() - evidence) < error / 2
        and getdist_off < 1e-6
        and anesthetic_off < 0.01
    )


def main() -> int:
    subprocess.run(["cmake", "--build", "build", "--target", "toys_plugin"], check=True, stdout=sys.stderr)
    results = []
    for target in TARGETS:
        with tempfile.TemporaryDirectory() as folder:
            results.append(holds_for(target, Path(folder)))
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
