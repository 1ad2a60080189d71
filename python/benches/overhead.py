"""Times `mecsim.run` of built-in policies against the command line, which it should match to 5%.

cargo build --release && pip install . && python python/benches/overhead.py
"""

import argparse
import json
import subprocess
import sys
import time
import warnings
from pathlib import Path

import mecsim

ALLOWED = 1.05
CASES = {
    "few long runs": ("jccp", {"workload.requests": 2_000_000, "replications": 2}),
    "many short runs": ("jccp", {"workload.requests": 10_000, "replications": 250}),
    "playback": ("streaming", {"replications": 4}),
}


def least_times(
    binary: Path, scenario: str, settings: dict[str, int], rounds: int
) -> tuple[float, float]:
    """Seconds of the command line and of Python. They take turns, to meet the same noise."""
    flags = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    command = [str(binary), "run", scenario, *flags, "--format", "json"]
    of_command = []
    of_python = []
    for _ in range(rounds):
        start = time.perf_counter()
        printed = subprocess.run(command, capture_output=True, check=True).stdout
        between = time.perf_counter()
        results = mecsim.run(scenario, set=settings)
        of_python.append(time.perf_counter() - between)
        of_command.append(between - start)
        if results.to_dict() != json.loads(printed):
            sys.exit(f"the package and {binary} give different results; build both again")
    return min(of_command), min(of_python)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--binary", type=Path, default=Path("target/release/mecsim"))
    parser.add_argument("--rounds", type=int, default=5, help="the least time of these counts")
    arguments = parser.parse_args()
    if not arguments.binary.is_file():
        parser.error(f"there is no {arguments.binary}; `cargo build --release` makes it")
    warnings.simplefilter("ignore", mecsim.ScenarioWarning)

    print(f"{'':16}{'command (s)':>12}{'Python (s)':>12}{'ratio':>8}")
    worst = 0.0
    for name, (scenario, settings) in CASES.items():
        command, python = least_times(arguments.binary, scenario, settings, arguments.rounds)
        print(f"{name:16}{command:12.3f}{python:12.3f}{python / command:8.3f}")
        worst = max(worst, python / command)
    return int(worst > ALLOWED)


if __name__ == "__main__":
    sys.exit(main())
