"""Values and derivatives against closed forms and mpmath's own."""

import itertools
from pathlib import Path

import mpmath
import pytest
from mpmath import lu_solve, matrix, mp, mpf

import crease


def close(got: mpf, want: mpf) -> bool:
    return bool(abs(got - want) <= 4 * mp.eps * abs(want))


@pytest.mark.parametrize("bits", [2, 53, 333, 20_000])
def test_a_value_is_rounded_to_the_current_precision(bits: int) -> None:
    with mp.workprec(bits + 200):
        want = mpmath.exp(mpf(1) / 3)
    with mp.workprec(bits):
        assert crease.Problem(f="exp(x)", x0=0).value("1/3") == +want


def test_every_entry_of_the_tensors_is_that_of_mpmath() -> None:
    x = [mpf(1) / 3, mpf(2), mpf(-1) / 7]
    d = crease.Problem(f="exp(x1*x2)*sin(x3+2*x1)/x2", x0=[1, 1, 1]).derivatives(x, 4)
    for order in range(5):
        packed = []
        for indices in itertools.combinations_with_replacement(range(3), order):
            want = mpmath.diff(lambda a, b, c: mpmath.exp(a * b) * mpmath.sin(c + 2 * a) / b, x,
                               [indices.count(i) for i in range(3)])
            packed.append(d.partial(*indices))
            assert close(packed[-1], want)
            assert d.partial(*reversed(indices)) == packed[-1]
        assert d.packed(order) == packed
    assert d.tensor(3)[2][0][1] == d.partial(0, 1, 2)
    assert d.hessian[2, 0] == d.partial(0, 2) and d.gradient[1] == d.partial(1) and d.value == d.tensor(0)


def test_a_high_order_needs_no_full_tensor() -> None:
    d = crease.Problem(f="exp(2*x1+3*x2)", x0=[0, 0]).derivatives([0, 0], 40)
    assert d.partial(*[0] * 15, *[1] * 25) == 2**15 * 3**25
    with pytest.raises(ValueError, match="partial or packed"):
        d.tensor(40)
    for indices in [(2,), (-1,), (0,) * 41]:
        with pytest.raises(IndexError):
            d.partial(*indices)


def test_newtons_step_solves_a_quadratic() -> None:
    p = crease.Problem(f="(x1-1)^2 + (x1-2*x2)^2", x0=[5, "-1/3"])
    x = matrix(p.x0)
    assert x[1] == mpf(-1) / 3
    assert mpmath.norm(x - lu_solve(p.hessian(x), p.gradient(x)) - matrix([1, 0.5])) < 1e-48


def test_cancellation_costs_no_digit() -> None:
    assert close(crease.Problem(f="(exp(x)-1-x)/x^2", x0=1).value("1e-400"), mpf(0.5))


def test_the_active_piece_of_cb2() -> None:
    p = crease.Problem("CB2")
    assert (p.name, p.n, p.variables, p.black_box) == ("CB2", 2, (), False)
    assert list(p.gradient([2, 2])) == [4, 32]
    assert p.hessian([0, 0]) == 2 * mpmath.eye(2)
    assert close(p.value([-1, 2]), 2 * mpmath.exp(3))


def test_a_black_box_has_the_gradient_of_its_values() -> None:
    p = crease.Problem("lw84:n=2,k=3")
    assert p.black_box
    assert close(p.gradient([1, 2])[0], mpmath.diff(lambda t: p.value([t, 2]), 1))


def test_h_is_added_and_a_maximised_f_keeps_its_sign() -> None:
    assert crease.Problem(f="x1*x2", x0=[0, 0], h="l1(0.5)").value([2, -3]) == -3.5
    p = crease.Problem(f="x1*x2", x0=[0, 0], maximise=True)
    assert p.maximise and p.value([2, -3]) == -6


def test_constraints_and_bounds() -> None:
    p = crease.Problem(f="x1", x0=[0, 0], subject_to=["x1*x2 >= 1", "x1^2 = x2"], lower=[-1.5, None],
                       upper=[float("inf"), "pi"])
    assert p.bounds == [(-1.5, mp.inf), (-mp.inf, +mp.pi)]
    assert p.constraints[:2] == (("x1*x2 >= 1", False), ("x1^2 = x2", True))
    cs = p.constraint_derivatives([2, 3], 1)
    assert [c.value for c in cs[:3]] == [-5, 1, -3.5]
    assert [list(c.gradient) for c in cs] == [[-3, -2], [4, -1], [-1, 0], [0, 1]]


def test_a_file_is_found_again_from_another_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    Path("-a.toml").write_text('f = "abs(x - a)"\nx0 = 0\n[constants]\na = 0.25\n')
    problems = [crease.Problem("-a.toml"), crease.Problem(Path("-a.toml"))]
    monkeypatch.chdir("/")
    for p in problems:
        p.close()
        assert p.value(1) == 0.75 and p.solve().x == [0.25]


def test_errors_have_creases_message_and_end_nothing() -> None:
    p = crease.Problem(f="1 + sqrt(x)", x0=1)
    with pytest.raises(crease.UndefinedError, match="column 5"):
        p.value(-1)
    with pytest.raises(crease.NotSmoothError, match="column 5"):
        p.gradient(0)
    with pytest.raises(crease.InputError, match="it has 2 numbers, but the function has 1 variable"):
        p.value([1, 2])
    with pytest.raises(crease.InputError, match="above the limit"):
        p.derivatives(1, 10**6)
    with pytest.raises(crease.InputError, match="have no names"):
        p.value({"x": 1})
    assert p.value(4) == 3


def test_a_bad_problem_is_refused_at_once() -> None:
    with pytest.raises(crease.InputError, match='^unknown problem "CB22"'):
        crease.Problem("CB22")
    with pytest.raises(crease.InputError, match="^--f: column 2"):
        crease.Problem(f="2x", x0=1)
    with pytest.raises(crease.InputError, match="column 2"):
        crease.Problem(f="x\0", x0=1)
    with pytest.raises(crease.InputError, match="needs a point"):
        crease.Problem(f="x")
    with pytest.raises(crease.InputError, match="either"):
        crease.Problem()
    with pytest.raises(TypeError, match="f is a formula"):
        crease.Problem(f=abs, x0=1)  # type: ignore[arg-type]


def test_a_doubtful_formula_is_a_warning_at_the_callers_line() -> None:
    with pytest.warns(crease.CreaseWarning, match="only whole numbers") as caught:
        crease.Problem(f="max(t=0..1, abs(x-t))", x0=1)
    assert caught[0].filename == __file__
