#!/usr/bin/env python3
"""The HOD recovery at full size: on mock halos, and on the Pinocchio halos for three truths and seeds.

Every pull must be under 3, GetDist must find our means in the chains, and the output must not depend on the
number of threads.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from getdist import loadMCSamples

COMMAND = "build/bin/cosmoloom"
NAMES = ["logM_cut", "logM1", "alpha", "alpha_c", "alpha_s"]
TRUTHS_BY_SEED = {
    1: [12.8, 13.9, 1.0, 0.2, 1.0],
    2: [12.95, 14.1, 1.15, 0.35, 0.85],
    3: [12.65, 13.7, 0.85, 0.1, 1.15],
}


def output_of(*arguments: str) -> str:
    return subprocess.run([COMMAND, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


def recovers(config: str, settings: list[str], threads: list[int]) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        stored = set()
        for count in threads:
            folder = f"{scratch}/{count}"
            table = output_of(
                "run", config, f"--threads={count}", f"--output={folder}", *(f"--set={s}" for s in settings)
            )
            stored.add(Path(folder, "results.h5").read_bytes())
        print(table, flush=True)
        posterior = json.loads(output_of("inspect", folder, "--json"))["posterior"]
        chains = loadMCSamples(f"{folder}/chains/posterior", no_cache=True)
    ours = posterior["parameters"]
    verdicts = {
        "the chains converged": posterior["converged"],
        "every pull is under 3": all(abs(ours[name]["pull"]) < 3 for name in NAMES),
        "GetDist finds our means": all(abs(chains.mean(name) - ours[name]["mean"]) < 1e-9 for name in NAMES),
        "the threads change nothing": len(stored) == 1,
    }
    for claim, holds in verdicts.items():
        if not holds:
            print(f"not true of {config}: {claim}")
    return all(verdicts.values())


def main() -> int:
    results = [recovers("configs/hod_recovery.json", [], [2])]
    halos = Path(os.environ.get("COSMOLOOM_TEST_DATA", ""), "halos/pinocchio/halos_L256_z0.csv")
    if not halos.exists():
        print("skipping the Pinocchio halos: COSMOLOOM_TEST_DATA does not hold them")
        return int(not all(results))
    reader = [f"path={halos}", "box=256", "redshift=0", 'cosmology={"Omega_m": 0.3, "h": 0.7}']
    for seed, truths in TRUTHS_BY_SEED.items():
        settings = [f"seed={seed}", *(f"nodes.halos.{option}" for option in reader)]
        settings += [f"parameters.{name}.value={truth}" for name, truth in zip(NAMES, truths, strict=True)]
        results.append(
            recovers("configs/hod_recovery_from_file.json", settings, [1, 2, 7] if seed == 1 else [2])
        )
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
