"""Named variables, data files, and a golden file as the problem."""

from fractions import Fraction
from pathlib import Path

import pytest
from mpmath import almosteq, ldexp, mp, mpf

import crease


@pytest.fixture
def table(tmp_path: Path) -> Path:
    path = tmp_path / "line.csv"
    path.write_text("x,y\n0,0.1\n1,3\n2,4.1\n")
    return path


def test_a_minimax_line_through_data(table: Path) -> None:
    p = crease.Problem(f="max(abs(b*x + a - y))", x0={"b": -1e-4, "a": ldexp(-1, -2000)}, data=table)
    assert p.variables == ("b", "a") and p.x0 == [-1e-4, ldexp(-1, -2000)] and "3 rows" in p.notes[0]
    assert p.value({"a": 0, "b": 1}) == p.value([1, 0]) == mpf("2.1")
    assert list(p.gradient({"a": 0, "b": 1})) == [-2, -1]
    for result in (p.solve(), p.solve(x0=[5, 5]), p.prove(digits=60), p.prove(at=[2, "0.55"], within="1e-40")):
        assert result and result.named["b"] == 2 and almosteq(result.named["a"], mpf("0.55"))
    with pytest.raises(crease.InputError, match="the variables are b, a"):
        p.value({"a": 0, "c": 1})


def test_bounds_constraints_and_a_minimiser_by_name() -> None:
    p = crease.Problem(f="(u+1)^2 + (v-2)^2", x0={"u": 1, "v": 1}, lower={"u": Fraction(-1, 3)}, subject_to="v <= 2*u")
    assert p.bounds == [(mpf(-1) / 3, mp.inf), (-mp.inf, mp.inf)]
    assert [list(c.gradient) for c in p.constraint_derivatives([0, 0], 1)] == [[-2, 1], [-1, 0]]
    assert almosteq(p.solve().named["v"], mpf("1.2"))
    assert crease.Problem(f="abs(exp(t)-1)", x0={"t": 0.1}, xstar={"t": 0}).verify(orders=2, tol="1e-100")


def test_a_problem_file_and_a_golden_file_bring_their_data(table: Path) -> None:
    file = table.with_name("fit.toml")
    file.write_text('f = "sum((a + b*x - y).^2)"\ndata = "line.csv"\nx0 = { a = 0, b = 0 }\n')
    golden = crease.Problem(file, x0={"b": 1}).golden(table.with_name("fit.json"), digits=60)
    table.unlink()
    assert golden.named["b"] == 2 and crease.check(golden, x=[Fraction(2, 5), 2], digits=60)
    again = crease.Problem(golden.path)
    assert again.variables == ("a", "b") and again.x0 == [0, 1] and again.value(["0.4", 2]) == mpf("0.54")


def test_a_missing_cell_is_an_error_with_its_place(table: Path) -> None:
    table.write_text("x,y\n0,1\n1,\n2,4\n")
    with pytest.raises(crease.InputError, match="line 3"):
        crease.Problem(f="max(abs(a*x - y))", x0={"a": 0}, data=table)
