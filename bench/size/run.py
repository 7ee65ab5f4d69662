"""Times `crease solve` to 100 proved digits beside SciPy in doubles, and fails if their minima disagree."""

import argparse
import itertools
import json
import math
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import cases


@dataclass
class Outcome:
    seconds: float  # of the whole process, which reads the file and writes JSON
    megabytes: int
    proved: bool
    f: float


def solve(crease: str, problem: Path) -> Outcome:
    # A child of this process would count the memory of SciPy as its own, so GNU time starts it.
    command = ["time", "-f", "%M", crease, "solve", str(problem), "--json", "--timeout", "10m"]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if not done.stdout:
        raise RuntimeError(done.stderr.strip())
    result = json.loads(done.stdout)
    return Outcome(seconds, int(done.stderr.split()[-1]) // 1024, result["proved"], float(result["f"]))


def all_cases() -> Iterator[cases.Case]:
    return itertools.chain(
        cases.fits(1000, 20), cases.fits(10_000, 5), cases.fits(100_000, 5), [cases.cb3(200, with_peer=True)],
        cases.large_set(100), cases.large_set(1000), cases.large_set(10_000), map(cases.rosenbrock, [100, 1000]),
    )


def measure(case: cases.Case, crease: str, folder: Path, rounds: int) -> bool:
    """Prints the row of a case, with the best time of each side. Returns whether its minimum is proved and agreed."""
    problem = folder / "problem.toml"
    problem.write_text(case.toml())
    own = min((solve(crease, problem) for _ in range(rounds)), key=lambda run: run.seconds)
    beside, minimum = "", case.minimum
    if case.peer:
        peer = min((case.peer() for _ in range(rounds)), key=lambda run: run.seconds)
        beside, minimum = f"{peer.solver}, {peer.seconds:.2g} s ({own.seconds / peer.seconds:.2g}×)", peer.f
    agreed = minimum is None or math.isclose(own.f, minimum, rel_tol=1e-7)
    fault = "" if own.proved and agreed else f" **proved: {own.proved}, f = {own.f} beside {minimum}**"
    print(f"| {case.name}{fault} | {own.seconds:.2g} s | {own.megabytes} MB | {beside} |", flush=True)
    return not fault


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--crease", default="crease", help="the command (default: crease, from the path)")
    parser.add_argument("--only", default="", help="a regular expression that chooses problems by name")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each side (default: 3)")
    options = parser.parse_args()
    print("| problem | time | memory | SciPy (crease's ratio) |\n|---|---|---|---|")
    try:
        with tempfile.TemporaryDirectory() as folder:
            good = [measure(case, options.crease, Path(folder), max(1, options.rounds))
                    for case in all_cases() if re.search(options.only, case.name)]
    except (OSError, RuntimeError, ValueError, re.error) as fault:
        parser.error(str(fault))
    return 0 if good and all(good) else 1


if __name__ == "__main__":
    sys.exit(main())
