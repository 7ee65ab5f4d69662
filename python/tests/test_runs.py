"""solve, prove, verify, order, golden and check, against closed forms."""

from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from mpmath import mp, mpf

import crease


def kink() -> crease.Problem:
    return crease.Problem(f="max(exp(x), 2-x)", x0=3)


def kink_minimiser() -> mpf:
    return 2 - mpmath.lambertw(mpmath.exp(2))


def test_a_solution_keeps_its_digits_at_a_low_precision() -> None:
    with mp.workdps(5):
        s = kink().solve(tol="1e-5000")
    assert s and s.status == "converged" and s.proved and s.trace[0].x == [3]
    with mp.workdps(5200):
        assert abs(s.x[0] - kink_minimiser()) <= s.error_bound <= mpf("1e-5000")
        assert abs(s.f - (2 - kink_minimiser())) <= s.value_bound < mpf("1e-4990")


def test_a_run_that_fails_is_a_false_result() -> None:
    unbounded = crease.Problem(f="-x", x0=-1)
    s = unbounded.solve()
    assert not s and s.status == "unbounded" and s.error_bound is None and s.advice and s.f < -1e100
    assert "unbounded" in repr(s)
    assert crease.Problem("CB2").solve(max_calls=1).status == "out-of-budget"
    assert crease.Problem("ex62").solve(timeout=0.01).status == "interrupted"
    proof = crease.Problem(f="abs(x1-x2)", x0=[0, 1]).prove()
    assert not proof and proof.reason and (proof.x, proof.radius, proof.f_lower) == ([], None, None)


def test_a_bad_option_is_an_error() -> None:
    with pytest.raises(crease.InputError, match="did you mean --tol"):
        kink().solve(toll=1)
    with pytest.raises(crease.InputError, match="tol"):
        kink().solve(tol=1e-500)  # that float is 0


def test_constraints_and_multipliers() -> None:
    s = crease.Problem(f="x1+x2", x0=[-1, 0], maximise=True, subject_to="x1^2+x2^2 <= 1", lower=-2).solve()
    assert s and mpmath.almosteq(s.f, mpmath.sqrt(2)) and mpmath.almosteq(s.multipliers[0], 1 / mpmath.sqrt(2))
    assert s.multipliers[1:] == [0, 0]


def test_h_and_a_new_start() -> None:
    assert crease.Problem(f="(x-2)^2", x0=0, h="l1(1)").solve().x == [1.5]
    assert crease.Problem(f="abs(x^2-1)", x0=2).solve(x0=-2).x == [-1]


def test_a_proof_holds_the_true_minimiser(tmp_path: Path) -> None:
    proof = kink().prove(digits=60, output=tmp_path / "proof.json")
    assert proof and "crease-certificate" in (tmp_path / "proof.json").read_text()
    with mp.workdps(200):
        assert abs(proof.x[0] - kink_minimiser()) <= proof.radius < 1e-60
        assert proof.f_lower <= 2 - kink_minimiser() <= proof.f_upper


def test_a_proof_of_somebody_elses_point() -> None:
    p = crease.Problem(f="abs(x-0.1)", x0=1, xstar="0.1")
    assert p.prove(at="0.1", within="1e-30")
    assert p.prove(at=0.1, within=1e-17) and not p.prove(at=0.1, within=1e-18)  # the float is 5.6e-18 too large


def test_verify_confirms_the_papers_orders() -> None:
    v = crease.Problem("ex61").verify(orders=range(2, 4))
    assert v and [(run.order, run.claimed) for run in v.runs] == [(2, 2.5), (3, 3.5)]
    for run in v.runs:
        assert run.observed == pytest.approx(run.claimed, abs=0.05) and run.trace[-1].error < mpf("1e-500")


def test_a_wrong_minimiser_is_not_confirmed() -> None:
    v = crease.Problem("ex61", xstar=Fraction(1, 1000)).verify(orders=2)
    assert not v and not v.runs[0] and v.runs[0].reason


def test_the_order_of_newtons_method_in_fractions() -> None:
    xs = [Fraction(1)]
    for _ in range(10):
        xs.append((xs[-1] + 2 / xs[-1]) / 2)
    by_distance, by_step = crease.order(xs, xstar="sqrt(2)"), crease.order(xs)
    assert (by_distance.source, by_step.source) == ("distances", "steps")
    for estimate in (by_distance, by_step):
        assert estimate and estimate.q_order == pytest.approx(2, abs=0.01)
        assert float(estimate.rate) == pytest.approx(8**-0.5, rel=0.01)


def test_the_order_of_errors_and_of_vectors() -> None:
    assert crease.order(mpf(10)**-3**k for k in range(15)).q_order == pytest.approx(3, abs=0.01)
    linear = crease.order(0.5**np.arange(30), kind="errors")
    assert (linear.convergence, linear.rate) == ("linear", 0.5)
    with mp.workdps(200):
        xs = [mpmath.matrix([-1 + mpf(10)**-2**k, 3]) for k in range(8)]
    assert crease.order(xs, xstar=[-1, 3]).q_order == pytest.approx(2, abs=0.01)
    assert crease.order([[k, 0] for k in range(1, 9)], xstar=[0, 0]).source == "distances"  # k is no step number


def test_no_order_is_a_false_result_and_no_sequence_an_error() -> None:
    estimate = crease.order([1, 0.5])
    assert not estimate and estimate.q_order is None and estimate.note
    for sequence in ([], [[1, 2], [3]], ["1/3", "1/9"], [1, float("nan"), 0.5]):
        with pytest.raises(crease.InputError):
            crease.order(sequence)


def test_digits_against_a_golden_file(tmp_path: Path) -> None:
    golden = crease.Problem(f="abs(3*x1-1) + (x2+2)^2 + 5", x0=[1, 1]).golden(tmp_path / "g.json", digits=300)
    assert golden and golden.proved and golden.x[1] == -2 and golden.f == 5
    floats = crease.check(golden, x=np.array([1 / 3, -2.0001]), f=5)
    assert not floats and floats.digits == {"x1": 16, "x2": 4, "f": 300}
    assert crease.check(golden.path, x=[Fraction(1, 3), -2], digits=300)
    assert crease.check(golden, f=float("nan")).least_digits == 0
    with pytest.raises(crease.InputError, match="no such file"):
        crease.check(tmp_path / "missing.json", f=5)


def test_a_violated_constraint_fails_the_check(tmp_path: Path) -> None:
    golden = crease.Problem("HS43").golden(tmp_path / "g.json")
    assert crease.check(golden, x=[0, 1, 2, -1], f=-44, multipliers=[1, 0, 2])
    wrong = crease.check(golden, x=[0, 1, 2, "-1.00001"])
    assert not wrong and float(wrong.violation) == pytest.approx(3e-5, rel=0.01)


def test_an_old_file_does_not_stand_for_one_that_was_not_written(tmp_path: Path) -> None:
    assert kink().golden(tmp_path / "g.json")
    golden = crease.Problem(f="-x", x0=1).golden(tmp_path / "g.json")
    assert not golden and "unbounded" in golden.reason
    with pytest.raises(crease.InputError, match="no golden file was written"):
        crease.check(golden, f=1)
