"""Fits NIST's nonlinear regression files, as they are, from both starts, and compares all certified digits."""

import argparse
import json
import statistics
import subprocess
import sys
import time
from decimal import Decimal
from pathlib import Path

CUBICS = "(b1+b2*T+b3*T^2+b4*T^3)/(1+b5*T+b6*T^2+b7*T^3)"
MODELS = {  # by the start of a file's name; T and U are the predictors
    "Bennett5": "b1*(b2+T)^(-1/b3)",
    "BoxBOD": "b1*(1-exp(-b2*T))",
    "Chwirut": "exp(-b1*T)/(b2+b3*T)",
    "DanWood": "b1*T^b2",
    "Eckerle4": "b1/b2*exp(-((T-b3)/b2)^2/2)",
    "ENSO": "b1+b2*cos(2*pi*T/12)+b3*sin(2*pi*T/12)+b5*cos(2*pi*T/b4)+b6*sin(2*pi*T/b4)"
            "+b8*cos(2*pi*T/b7)+b9*sin(2*pi*T/b7)",
    "Gauss": "b1*exp(-b2*T)+b3*exp(-(T-b4)^2/b5^2)+b6*exp(-(T-b7)^2/b8^2)",
    "Hahn1": CUBICS,
    "Kirby2": "(b1+b2*T+b3*T^2)/(1+b4*T+b5*T^2)",
    "Lanczos": "b1*exp(-b2*T)+b3*exp(-b4*T)+b5*exp(-b6*T)",
    "MGH09": "b1*(T^2+T*b2)/(T^2+T*b3+b4)",
    "MGH10": "b1*exp(b2/(T+b3))",
    "MGH17": "b1+b2*exp(-T*b4)+b3*exp(-T*b5)",
    "Misra1a": "b1*(1-exp(-b2*T))",
    "Misra1b": "b1*(1-(1+b2*T/2)^-2)",
    "Misra1c": "b1*(1-(1+2*b2*T)^-0.5)",
    "Misra1d": "b1*b2*T/(1+b2*T)",
    "Nelson": "b1-b2*T*exp(-b3*U)",
    "Rat42": "b1/(1+exp(b2-b3*T))",
    "Rat43": "b1/(1+exp(b2-b3*T))^(1/b4)",
    "Roszman1": "b1-b2*T-atan(b3/(T-b4))/pi",
    "Thurber": CUBICS,
}


def formula(name: str) -> str:
    model = next((model for start, model in MODELS.items() if name.startswith(start)), None)
    if model is None:
        raise ValueError(f"{name} is not one of NIST's nonlinear regression files")
    response, predictor = ("log(y[i])", "x1[i]") if name == "Nelson" else ("y[i]", "x[i]")
    return f"sum(i=1..len(y), ({model.replace('T', predictor).replace('U', 'x2[i]')} - {response})^2)"


def fit(crease: str, path: Path, start: int) -> tuple[bool, float]:
    """Returns whether the fit is proved and rounds to the certified values, and its time."""
    lines = [line.split() for line in path.read_text().splitlines()]
    parameters = [words for words in lines if len(words) == 6 and words[1] == "="]
    certified = [words[4] for words in parameters] + [words[-1] for words in lines if words[:2] == ["Residual", "Sum"]]
    x0 = ",".join(f"{words[0]}={words[1 + start]}" for words in parameters)
    command = [crease, "solve", "--data", str(path), "--f", formula(path.stem), "--x0", x0, "--json"]
    begun = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - begun
    if not done.stdout:
        raise RuntimeError(done.stderr.strip())
    result = json.loads(done.stdout)
    rounded = [Decimal(f"{Decimal(number):.10e}") for number in [*result["x"], result["f"]]]
    return result["proved"] and rounded == [Decimal(number) for number in certified], seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="it has the files, such as Misra1a.dat")
    parser.add_argument("--crease", default="crease", help="the command (default: crease, from the path)")
    options = parser.parse_args()
    paths, failed = sorted(options.folder.glob("*.dat")), False
    if not paths:
        parser.error(f"{options.folder} has no .dat file")
    for start in 1, 2:
        fits = {path.stem: fit(options.crease, path, start) for path in paths}
        missed = [name for name, (right, _) in fits.items() if not right]
        times = [seconds for _, seconds in fits.values()]
        print(f"start {start}: {len(fits) - len(missed)} of {len(fits)} have all 11 digits, in a median of "
              f"{statistics.median(times):.2g} s and at most {max(times):.2g} s", *missed, sep="; not ")
        failed |= bool(missed)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
