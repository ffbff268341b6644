#!/usr/bin/env python3
"""The recovery of Lagrangian biases at full size, as shipped and for two other simulations and truths.

The chains must converge, every pull must be under 3, and the sampler must clip next to nothing.
"""

import json
import subprocess
import sys

NAMES = ["b1", "b2", "bs2", "bnabla2"]
TRUTHS_BY_SEED = {2: [0.5, 0.1, 0.3, 3.0], 3: [1.2, 0.7, 0.0, 0.0]}


def recovers(settings: list[str]) -> bool:
    command = ["build/bin/cosmoloom", "run", "configs/bias_recovery.json", "--json"]
    run = subprocess.run([*command, *(f"--set={s}" for s in settings)], capture_output=True, text=True)
    if run.returncode != 0 or "warning:" in run.stderr:
        print(run.stderr)
        return False
    posterior = json.loads(run.stdout)["posterior"]
    print(" ".join(settings) or "as shipped")
    for name, found in posterior["parameters"].items():
        print(
            f"  {name:8} {found['mean']:7.3f} +- {found['std']:.3f}   pull {found['pull']:+.2f}", flush=True
        )
    return posterior["converged"] and all(abs(posterior["parameters"][n]["pull"]) < 3 for n in NAMES)


def main() -> int:
    results = [recovers([])]
    for seed, truths in TRUTHS_BY_SEED.items():
        values = (f"parameters.{name}.value={truth}" for name, truth in zip(NAMES, truths, strict=True))
        results.append(recovers([f"seed={seed}", f"nodes.linear.seed={seed}", *values]))
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
