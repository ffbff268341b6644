#!/usr/bin/env python3
"""The emulator at full size: its scatter over seeds in the HOD recovery, and a fit of twelve parameters.

Over 8 seeds the means must scatter by under 0.15 sigma and the widths by under 10%. The twelve-parameter fit
must converge with every pull under 3. Give "seeds" or "assembly" to run only that.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

COMMAND = "build/bin/cosmoloom"
SEEDS = range(1, 9)


def fit(config: str, folder: str, *settings: str) -> dict[str, Any]:
    """The posterior, with the emulator's report in it. Runs in one folder share their halos and mocks."""
    arguments = [f"--set={setting}" for setting in ('outputs=["posterior", "emulator"]', *settings)]
    command = [COMMAND, "run", config, "--json", f"--output={folder}", "--force", *arguments]
    outputs = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout)
    return {**outputs["posterior"], "emulator": outputs["emulator"]}


def seeds_agree(folder: str) -> bool:
    fits = [fit("configs/hod_recovery.json", folder, f"nodes.emulator.seed={seed}") for seed in SEEDS]
    print("evaluations:", *(one["emulator"]["evaluations"] for one in fits))
    print("stated noise:", *(f"{one['emulator']['noise']:.2f}" for one in fits))
    print(f"{'parameter':10} {'scatter of means':>18} {'of widths':>10}")
    agree = all(one["converged"] for one in fits)
    for name in fits[0]["parameters"]:
        means, widths = ([one["parameters"][name][key] for one in fits] for key in ("mean", "std"))
        of_means, of_widths = (statistics.stdev(row) / statistics.mean(widths) for row in (means, widths))
        print(f"{name:10} {of_means:12.3f} sigma {of_widths:10.1%}")
        agree = agree and of_means < 0.15 and of_widths < 0.1
    return agree


def twelve_are_recovered(folder: str) -> bool:
    config = Path("configs/hod_assembly_recovery.json")
    start = time.perf_counter()
    posterior = fit(str(config), folder)
    print(f"{posterior['emulator']['evaluations']} evaluations in {time.perf_counter() - start:.0f} s")
    lines = (line for line in config.read_text().splitlines() if not line.lstrip().startswith("//"))
    declared = json.loads("\n".join(lines))["parameters"]
    print(f"{'parameter':10} {'mean':>8} {'std':>8} {'pull':>6} {'std over that of the prior':>28}")
    for name, figures in posterior["parameters"].items():
        prior = declared[name]["prior"]
        ratio = figures["std"] * 12**0.5 / (prior["max"] - prior["min"])
        print(f"{name:10} {figures['mean']:8.3f} {figures['std']:8.3f} {figures['pull']:+6.2f} {ratio:28.2f}")
    pulls = [abs(figures["pull"]) for figures in posterior["parameters"].values()]
    return bool(posterior["converged"]) and max(pulls) < 3


def main() -> int:
    checks = {"seeds": seeds_agree, "assembly": twelve_are_recovered}
    failed = []
    for name in sys.argv[1:] or checks:
        with tempfile.TemporaryDirectory() as scratch:
            if not checks[name](f"{scratch}/run"):
                failed.append(name)
                print(f"failed: {name}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
