"""Time one call on CB2 at 100 digits, at a point that has all of them: the median and the best of 5000."""

import statistics
import timeit
from functools import partial

from mpmath import mp

import crease


def main() -> None:
    mp.dps = 100
    with crease.Problem("CB2") as problem:
        x = [mp.mpf(1) / 3, mp.sqrt(3)]  # where the piece with the exponential is active
        for call in (problem.value, problem.gradient, problem.hessian):
            times = timeit.repeat(partial(call, x), number=1, repeat=5000)
            print(f"{call.__name__:9} median {1000 * statistics.median(times):.2f} ms, best {1000 * min(times):.2f} ms")


if __name__ == "__main__":
    main()
