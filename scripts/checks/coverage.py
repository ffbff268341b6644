#!/usr/bin/env python3
"""With data and model in independent simulations, the recoveries' errors are as large as their scatter.

Each parameter must have an rms pull of 0.8 to 1.1, a mean pull under 0.2, and 95% intervals that hold the
truth at least 93% of the time. Each bound is widened by 2.5 standard errors from resampling the model's
simulations. Arguments choose among the fits.
"""

import json
import subprocess
import sys
import tempfile

COMMAND = "build/bin/cosmoloom"
PIPELINES = {
    "hod": "configs/hod_coverage.json",
    "tabulated": "configs/tabulated_coverage.json",
    "bias": "scripts/checks/coverage/bias.json",
    "lightcone": "scripts/checks/coverage/lightcone.json",
}
BOUNDS = {"rms_pull": (0.8, 1.1), "mean_pull": (-0.2, 0.2), "coverage95": (0.93, 1.0)}


def covers(pipeline: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([COMMAND, "run", pipeline, "--output", folder], check=True)
        coverage = json.loads(subprocess.check_output([COMMAND, "inspect", folder, "--json"]))["coverage"]
    failed = [
        f"{figure} of {name}"
        for name, found in coverage["parameters"].items()
        for figure, (least, most) in BOUNDS.items()
        if not least - 2.5 * found[f"{figure}_error"]
        <= found[figure]
        <= most + 2.5 * found[f"{figure}_error"]
    ]
    if failed:
        print(f"outside the bounds in {pipeline}:", ", ".join(failed))
    return not failed


if __name__ == "__main__":
    results = [covers(PIPELINES[name]) for name in sys.argv[1:] or PIPELINES]
    sys.exit(int(not all(results)))
