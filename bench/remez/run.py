"""Times `crease solve` on best polynomials beside Sollya's remez, and fails unless they agree to 100 places."""

import argparse
import json
import subprocess
import sys
import time
from dataclasses import dataclass
from fractions import Fraction

PLACES = 100


@dataclass
class Case:
    function: str  # of t
    ends: tuple[str, str]
    degree: int
    bits: int  # Sollya's precision: enough for those places, with little to spare

    def formula(self) -> str:
        return f"max(t in [{self.ends[0]},{self.ends[1]}], abs(sum(j=1..n, x[j]*t^(j-1)) - {self.function}))"

    def script(self) -> str:
        return (f"prec={self.bits}!; verbosity=0!; "
                f"p=remez({self.function},{self.degree},[{self.ends[0]};{self.ends[1]}],1,1e-{PLACES}); "
                f"for i from 0 to {self.degree} do print(coeff(p,i)); quit;\n")


CASES = [
    Case("exp(t)", ("-1", "1"), 12, 400),
    Case("exp(t)", ("-1", "1"), 30, 500),
    Case("log1p(t)", ("0", "1"), 8, 400),
    Case("erf(t)", ("0", "2"), 10, 400),
    Case("asin(t)", ("0", "0.5"), 7, 400),
]


def timed(command: list[str], text: str = "") -> tuple[float, str]:
    """Returns the time of the whole process, and its output."""
    start = time.perf_counter()
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False, timeout=600)
    if not done.stdout:
        raise RuntimeError(f"{command[0]}: {done.stderr.strip()}")
    return time.perf_counter() - start, done.stdout


def measure(case: Case, crease: str, rounds: int) -> bool:
    """Prints the row of a case, with the best time of each side. Returns whether its result is proved and agreed."""
    solve = [crease, "solve", "--f", case.formula(), "--x0", ",".join(["0"] * (case.degree + 1)), "--json"]
    runs = [(timed(solve), timed(["sollya"], case.script())) for _ in range(rounds)]
    (own, document), (peer, lines) = min(run[0] for run in runs), min(run[1] for run in runs)
    result = json.loads(document)
    gap = max(abs(Fraction(a) - Fraction(b)) for a, b in zip(result["x"], lines.split(), strict=True))
    good = result["proved"] and gap * 10**PLACES < 1
    fault = "" if good else f" **proved: {result['proved']}, {float(gap):.1e} apart**"
    print(f"| {case.function} on [{', '.join(case.ends)}]{fault} | {case.degree} | {own:.2g} s | "
          f"{peer:.2g} s ({own / peer:.2g}×) |", flush=True)
    return bool(good)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--crease", default="crease", help="the command (default: crease, from the path)")
    parser.add_argument("--rounds", type=int, default=7, help="runs of each side, in turn (default: 7)")
    options = parser.parse_args()
    print("| function | degree | time | Sollya (crease's ratio) |\n|---|---|---|---|")
    try:
        good = [measure(case, options.crease, max(1, options.rounds)) for case in CASES]
    except (OSError, RuntimeError, ValueError, subprocess.TimeoutExpired) as fault:
        parser.error(str(fault))
    return 0 if all(good) else 1


if __name__ == "__main__":
    sys.exit(main())
