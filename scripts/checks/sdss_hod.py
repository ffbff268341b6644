#!/usr/bin/env python3
"""The fits of Guo et al.'s SDSS samples, which need COSMOLOOM_TEST_DATA. Arguments name the checks to run.

reference   configs/sdss_hod.json against a fit on the halos of the Bolshoi-Planck simulation
tabcorr     the same pipeline on the Pinocchio halos against TabCorr and emcee on those halos
multipoles  configs/sdss_hod_multipoles.json converges
"""

import os
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import cosmoloom

DATA = Path(os.environ.get("COSMOLOOM_TEST_DATA", ""))
NAMES = ["logMmin", "sigma_logM", "logM0", "logM1", "alpha"]
# The end of each file's name, the number density, and logMmin and the satellite fraction on N-body halos.
SAMPLES = {"21.0_z0.159": (1.16e-3, 12.74, 0.109), "20.5_z0.132": (3.13e-3, 12.33, 0.140)}
BRIGHT = "21.0_z0.159"


def file_of(kind: str, sample: str) -> str:
    return str(DATA / f"survey/guo2015/{kind}_dr72_bright0_mr{sample}_nj400")


def pipeline_of(name: str, sample: str) -> cosmoloom.Pipeline:
    pipeline = cosmoloom.Pipeline.shipped(name)
    pipeline.nodes["data"] |= {"path": file_of("wpxi", sample), "number_density": SAMPLES[sample][0]}
    pipeline.nodes["covariance"]["path"] = file_of("wpxicov", sample)
    pipeline.outputs = ["posterior"]
    return pipeline


def fit(pipeline: cosmoloom.Pipeline) -> cosmoloom.Samples:
    posterior = pipeline.run(quiet=True)["posterior"]
    assert isinstance(posterior, cosmoloom.Samples)
    for name in [*pipeline.parameters, *posterior.derived]:
        print(f"  {name:<19} {posterior.mean(name):9.4g} +- {posterior.std(name):.2g}")
    print(f"  chi2 = {posterior.chi2:.1f} for {posterior.dof:.0f} degrees of freedom", flush=True)
    return posterior


def reference() -> bool:
    verdicts = []
    for sample, (_, log_mass, fraction) in SAMPLES.items():
        print(f"-{sample[:4]}: N-body halos give logMmin = {log_mass} and a satellite fraction of {fraction}")
        posterior = fit(pipeline_of("sdss_hod", sample))
        verdicts += [
            posterior.converged,
            abs(posterior.mean("logMmin") - log_mass) <= 0.15,
            abs(posterior.mean("satellite_fraction") - fraction) <= 0.03,
        ]
    return all(verdicts)


def tabcorr_chain(halos: cosmoloom.Catalog, pipeline: cosmoloom.Pipeline) -> NDArray[np.float64]:
    import emcee

    sys.path.append("benchmarks/peers")
    from tabulation import tabulate, zheng07

    np.random.seed(1)
    columns = {name: halos[name] for name in ("x", "y", "z", "vx", "vy", "vz", "mass", "concentration")}
    bins = {"rp": np.geomspace(0.1, 10, 11), "pi_max": 40, "mass_bins": 30}
    table, model = tabulate(columns, 256, 0.3, bins, threads=2)(), zheng07({})
    data, density = np.loadtxt(file_of("wpxi", BRIGHT))[:10, 1], SAMPLES[BRIGHT][0]
    covariance = np.loadtxt(file_of("wpxicov", BRIGHT)).reshape(48, 48)[:10, :10]
    precision = np.linalg.inv(covariance) * (400 - 10 - 2) / (400 - 1)
    priors = [pipeline.parameters[name]["prior"] for name in NAMES]
    low, high = np.array([[prior["min"], prior["max"]] for prior in priors]).T

    def log_posterior(point: NDArray[np.float64]) -> float:
        if (point < low).any() or (point > high).any():
            return -np.inf
        model.param_dict.update(zip(NAMES, point, strict=True))
        predicted_density, wp = table.predict(model, check_consistency=False)
        return float(
            -((wp - data) @ precision @ (wp - data) + ((predicted_density / density - 1) / 0.1) ** 2) / 2
        )

    moves = [(emcee.moves.DEMove(), 0.8), (emcee.moves.StretchMove(), 0.2)]
    sampler = emcee.EnsembleSampler(40, len(NAMES), log_posterior, moves=moves)
    sampler.run_mcmc([12.7, 0.3, 12.5, 13.9, 1.1] + 0.02 * np.random.normal(size=(40, len(NAMES))), 8000)
    print(f"  TabCorr's least chi2 is {-2 * sampler.get_log_prob().max():.1f}")
    return np.asarray(sampler.get_chain(discard=2000, flat=True))


def tabcorr() -> bool:
    path = DATA / "halos/pinocchio/halos_L256_z0.csv"
    cosmology = {"Omega_m": 0.3, "h": 0.7}
    halos = cosmoloom.read_catalog(path=path, box=256, redshift=0, cosmology=cosmology, mass_definition="vir")
    # Duffy et al. 2008, for both codes.
    halos = halos.with_columns(concentration=7.85 * (halos["mass"] / 2e12) ** -0.081)
    pipeline = pipeline_of("sdss_hod", BRIGHT)
    pipeline.nodes["halos"] = halos
    pipeline.nodes["model"]["sample_variance"] = False
    ours, theirs = fit(pipeline), tabcorr_chain(halos, pipeline)
    shifts = (np.array([ours.mean(name) for name in NAMES]) - theirs.mean(axis=0)) / theirs.std(axis=0)
    for name, column, shift in zip(NAMES, theirs.T, shifts, strict=True):
        print(f"  TabCorr: {name} {column.mean():.4g} +- {column.std():.2g}; ours is at {shift:+.2f} sigma")
    return ours.converged and bool((np.abs(shifts) <= 0.5).all())


def multipoles() -> bool:
    pipeline = pipeline_of("sdss_hod_multipoles", BRIGHT)
    pipeline.nodes["multipole_data"]["path"] = file_of("wpxi", BRIGHT)
    return fit(pipeline).converged


def main() -> int:
    if not Path(file_of("wpxi", BRIGHT)).exists():
        print("skipping: COSMOLOOM_TEST_DATA does not hold the measurements of Guo et al.")
        return 0
    checks = {check.__name__: check for check in (reference, tabcorr, multipoles)}
    failed = [name for name in sys.argv[1:] or checks if not checks[name]()]
    for name in failed:
        print(f"failed: {name}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
