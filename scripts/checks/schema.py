#!/usr/bin/env python3
"""The JSON Schema is valid, accepts every shipped pipeline and refuses a misspelt option."""

import json
import re
import subprocess
import sys
from pathlib import Path

from jsonschema import Draft7Validator


def without_comments(text: str) -> str:
    return re.sub(r'("(?:\\.|[^"\\])*")|//[^\n]*', lambda match: match.group(1) or "", text)


def main() -> int:
    schema = json.loads(subprocess.check_output(["build/bin/cosmoloom", "schema"]))
    Draft7Validator.check_schema(schema)
    validator = Draft7Validator(schema)
    faults = [
        f"{path}: {error.json_path}: {error.message}"
        for path in sorted(Path("configs").rglob("*.json"))
        for error in validator.iter_errors(json.loads(without_comments(path.read_text())))
    ]
    if validator.is_valid({"nodes": {"a": {"type": "redshift_space", "catalog": "@b", "loss": "x"}}}):
        faults.append("a misspelt option passes")
    print("\n".join(faults) or "the schema accepts every shipped pipeline")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
