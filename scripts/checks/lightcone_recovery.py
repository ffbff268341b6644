#!/usr/bin/env python3
"""The light-cone recovery at full size: its chains must converge, with every pull under 3."""

import json
import subprocess
import sys


def main() -> int:
    command = ["build/bin/cosmoloom", "run", "configs/lightcone_recovery.json", "--json"]
    posterior = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["posterior"]
    for name, found in posterior["parameters"].items():
        print(f"{name:10}{found['mean']:9.3f} +- {found['std']:.3f}, pull {found['pull']:+.2f}")
    recovered = all(abs(found["pull"]) < 3 for found in posterior["parameters"].values())
    return int(not (posterior["converged"] and recovered))


if __name__ == "__main__":
    sys.exit(main())
