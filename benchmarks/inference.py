#!/usr/bin/env python3
"""Times the runtime's cost per node, nested sampling against dynesty, and a covariance on two ranks.

Run it from the project's root, with NumPy, h5py and dynesty installed. Each part uses the demo's recovery,
and times are the best of three.
"""

import argparse
import json
import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import dynesty
import h5py
import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
FOLDER = Path("build/inference-benchmark")
# As a closure test, whose likelihood is short enough to write again for the peer.
CLOSURE = ["--set=nodes.mock.independent=false", "--set=nodes.covariance.cosmic_variance=none"]
DEMO = ["build/bin/cosmoloom", "run", "configs/hod_recovery.json", *CLOSURE]
INGREDIENTS = FOLDER / "results.h5"


def run(
    settings: dict[str, object], *flags: str, launcher: tuple[str, ...] = ()
) -> tuple[str, dict[str, tuple[int, float]]]:
    """The standard output, and each node's evaluations and seconds."""
    changes = [f"--set={path}={json.dumps(value)}" for path, value in settings.items()]
    done = subprocess.run(
        [*launcher, *DEMO, *changes, "--json", "--timings", *flags],
        check=True,
        capture_output=True,
        text=True,
    )
    rows = re.findall(r"^(\S+) +(\d+) +([\d.]+) +[\d.]+$", done.stderr, flags=re.MULTILINE)
    return done.stdout, {node: (int(count), float(seconds)) for node, count, seconds in rows}


def stored_fit() -> dict[str, object]:
    """The settings that take data, covariance and emulator from a run, which is made if need be."""
    if not INGREDIENTS.exists():
        run({"outputs": ["data", "covariance", "emulator"]}, f"--output={FOLDER}")
    readers = {"data": "read_summary", "covariance": "read_covariance", "emulator": "read_emulator"}
    return {f"nodes.{node}": {"type": reader, "path": str(INGREDIENTS)} for node, reader in readers.items()}


def overhead() -> None:
    """From a chain of nodes that pass one number on. What they do themselves is counted too."""
    links = 100
    chain = {
        f"nodes.link{i + 1}": {"type": "sum_likelihoods", "likelihoods": f"@link{i}"} for i in range(links)
    }
    chain["nodes.link0"] = {"type": "sum_likelihoods", "likelihoods": "@likelihood"}
    short = {**stored_fit(), **chain, "nodes.posterior.start": "value", "nodes.posterior.max_steps": 1000}
    (_, first), (_, last) = (
        run({**short, "nodes.posterior.likelihood": f"@link{end}"}, "--threads=1") for end in (0, links)
    )
    each = (last["posterior"][1] - first["posterior"][1]) / (links * last["likelihood"][0])
    print(f"overhead: {1e6 * each:.2f} microseconds for each node of an evaluation")


def numpy_likelihood() -> tuple[Callable[[Vector], float], Vector, Vector]:
    """The same ln L, with the whitening folded into the emulator's directions; and the ends of the priors."""
    with h5py.File(INGREDIENTS) as file:
        data, covariance, emulator = (file["outputs"][name] for name in ("data", "covariance", "emulator"))
        kept = data["mask"][()].ravel() != 0
        bins, mocks = kept.sum(), covariance.attrs["mocks"]
        total = (
            covariance["matrix"][()] * (mocks - 1) / (mocks - bins - 2) + emulator["layout/model_error"][()]
        )
        whiten = np.linalg.inv(np.linalg.cholesky(total[np.ix_(kept, kept)]))
        white_data = whiten @ data["values"][()].ravel()[kept]
        if "scales" in emulator:
            raise SystemExit("the emulator fits the asinh of its bins, which this benchmark does not follow")
        directions = whiten @ emulator["directions"][()][:, kept].T
        anchor, density = emulator["anchor"][()], data.attrs["number_density"]
        low, high = emulator["lowest"][()], emulator["highest"][()]
        origin, rates = emulator["coordinates/origin"][()], emulator["coordinates/rates"][()]
        (centre, to_ball), (warped_centre, to_frame) = (
            (
                emulator[f"{name}/centre"][()],
                np.linalg.inv(np.linalg.cholesky(emulator[f"{name}/shape"][()].reshape(len(low), -1))),
            )
            for name in ("region", "coordinates")
        )
        degree = max(emulator[f"{name}/features"].attrs["degree"] for name in ("values", "log_density"))
        parts = [
            emulator[f"{name}/coefficients"][()].reshape(-1, emulator[name].attrs["outputs"]).T
            for name in ("values", "log_density")
        ]

    terms: list[tuple[int, ...]] = [()]
    for order in range(degree):
        last = [term for term in terms if len(term) == order]
        terms += [(v, *term) for v in range(len(centre)) for term in last if not term or term[0] >= v]
    factors = np.array([[*term, *[len(centre)] * (degree - len(term))] for term in terms])
    coefficients = np.vstack([np.pad(part, ((0, 0), (0, len(terms) - part.shape[1]))) for part in parts])
    rates = np.where(rates == 0, 1e-100, rates)

    def log_likelihood(point: Vector) -> float:
        radius = max(1.0, float(np.linalg.norm(to_ball @ (point - centre))))
        warped = np.expm1(rates * (centre + (point - centre) / radius - origin)) / rates
        fitted = coefficients @ np.append(to_frame @ (warped - warped_centre), 1)[factors].prod(axis=1)
        if radius > 1:
            fitted = anchor + radius * (fitted - anchor)
        residual = directions @ fitted[:-1] - white_data
        return float(-(residual @ residual + ((np.exp(fitted[-1]) / density - 1) / 0.05) ** 2) / 2)

    return log_likelihood, low, high


def nested() -> None:
    sampler = {**stored_fit(), "nodes.posterior": {"type": "nested", "likelihood": "@likelihood"}}
    runs = [run(sampler, f"--threads={threads}") for threads in (1, 2) for _ in range(3)]
    ours = json.loads(runs[0][0])["posterior"]
    one, two = (min(timings["posterior"][1] for _, timings in part) for part in (runs[:3], runs[3:]))

    log_likelihood, low, high = numpy_likelihood()
    best = np.array([figures["best_fit"] for figures in ours["parameters"].values()])
    if abs(log_likelihood(best) + ours["best_fit"]["chi2"] / 2) > 1e-6:
        raise SystemExit("the two likelihoods differ")
    seconds = np.inf
    for _ in range(3):
        start = time.perf_counter()
        peer = dynesty.NestedSampler(
            log_likelihood, lambda cube: low + (high - low) * cube, len(low), rstate=np.random.default_rng(1)
        )
        peer.run_nested(dlogz=0.1, print_progress=False)
        seconds, theirs = min(seconds, time.perf_counter() - start), peer.results
    # The cost of either goes as the inverse square of its error.
    equal = seconds * (theirs.logzerr[-1] / ours["log_evidence_error"]) ** 2
    for name, evidence, error, calls in [
        ("nested", ours["log_evidence"], ours["log_evidence_error"], ours["evaluations"]),
        (f"dynesty {dynesty.__version__}", theirs.logz[-1], theirs.logzerr[-1], sum(theirs.ncall)),
    ]:
        print(f"{name}: ln Z = {evidence:.2f} +- {error:.3f} from {calls} evaluations")
    print(f"dynesty takes {seconds:.2f} s, or {equal:.2f} s at our error")
    print(
        f"we take {one:.3f} s on one thread ({equal / one:.1f}x) and {two:.3f} s on two ({equal / two:.1f}x)"
    )


def ranks() -> None:
    settings: dict[str, object] = {"outputs": "covariance", "nodes.covariance.mocks": 2000}
    launchers = [("mpirun", "--allow-run-as-root", "-n", str(count)) for count in (1, 2)]
    runs = [run(settings, "--threads=1", launcher=launcher) for launcher in 3 * launchers]
    if len({printed for printed, _ in runs}) > 1:
        raise SystemExit("the covariances differ")
    before, after = (min(timings["covariance"][1] for _, timings in runs[first::2]) for first in (0, 1))
    print(f"ranks: 2000 mocks take {before:.2f} s on one and {after:.2f} s on two ({before / after:.2f}x)")


def main() -> None:
    parts = {part.__name__: part for part in (overhead, nested, ranks)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for name in [only] if only else parts:
        parts[name]()


if __name__ == "__main__":
    main()
