#!/usr/bin/env python3
"""Over 200 mock data sets, the HOD recovery's intervals hold the truth as often as they claim."""

import json
import subprocess
import sys
import tempfile

COMMAND = "build/bin/cosmoloom"


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([COMMAND, "run", "configs/hod_coverage.json", "--output", folder], check=True)
        coverage = json.loads(subprocess.check_output([COMMAND, "inspect", folder, "--json"]))["coverage"]
    failed = [
        name
        for name, figures in coverage["parameters"].items()
        if not (
            0.60 <= round(figures["coverage68"], 9) <= 0.76
            and 0.90 <= round(figures["coverage95"], 9) <= 0.99
            and abs(figures["mean_pull"]) < 0.25
        )
    ]
    if failed:
        print("outside the bounds:", ", ".join(failed))
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
