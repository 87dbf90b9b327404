"""Run the benchmarks behind docs/performance.md, each in a process of its own.

python benchmarks/suites.py [--netlib FOLDER] [SUITE ...]

The peers are in peers.py, the batches in tests/support/families.py, and single models in models.py.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from pathlib import Path

SUITES = ("shapes", "race", "jobs", "features", "paths", "adapters", "figures", "mechanisms")
WITH_NETLIB = ("netlib", "exact", "analysis")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(SUITES + WITH_NETLIB)}")
    parser.add_argument("--netlib", metavar="FOLDER", help="the Netlib LPs, with netlib.json")
    parsed = parser.parse_args()
    available = SUITES + WITH_NETLIB if parsed.netlib else SUITES
    if unknown := [name for name in parsed.suites if name not in available]:
        parser.error(f"{unknown[0]} is no suite, or needs --netlib")

    environment = os.environ | ({"NETLIB": parsed.netlib} if parsed.netlib else {})
    failed = []
    for name in parsed.suites or available:
        print(f"\n## {name}\n", flush=True)
        command = [sys.executable, Path(__file__).with_name(f"{name}.py")]
        command += [parsed.netlib] if name in WITH_NETLIB else []
        if subprocess.run(command, env=environment).returncode:
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
