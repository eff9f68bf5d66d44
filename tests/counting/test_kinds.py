"""The kind of number that a count gives, and the accuracy of each marginal, on every engine."""

import random
from fractions import Fraction

import pytest
from oracle import brute_force, random_formula

from tnsat import Cyclotomic, Formula, Result, WideFloat, count
from tnsat._cli.main import main
from tnsat._counting.assumptions import assuming
from tnsat._counting.kinds import in_promised_kind
from tnsat._model.budget import Budget
from tnsat._model.engines import ENGINES

HALF, THIRD, TINY = Fraction(1, 2), Fraction(1, 3), Fraction(1, 10**400)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("formula", "kind"),
    [
        (Formula([[1, 2]], weights={1: -3}), int),
        (Formula([[1], [-1]], weights={1: HALF}), float),
        (Formula([[-1], [2, 3]], weights={1: HALF}), float),
        (Formula([[2, 3]], weights={1: HALF, -1: -HALF}), float),
        (Formula([[1, 2]], factor=HALF), float),
        (Formula([[-1], [2, 3]], weights={1: 1j}), complex),
        (Formula([[1], [-1]], weights={1: 1j}), complex),
        (Formula([[1, 2]], weights={1: 1j}, shown=[2]), complex),
    ],
)
def test_the_kind_follows_from_the_formula(engine, formula, kind):
    result = count(formula, engine=engine, marginals=True)
    assert (result.value, result.exact) == (brute_force(formula), kind is int)
    assert {type(x) for x in (result.value, *result.marginals.values())} == {kind}


@pytest.mark.parametrize(
    ("value", "weight", "kind"),
    [
        (3, HALF, float),
        (THIRD, HALF, float),
        (TINY, HALF, WideFloat),
        (THIRD, 1j, complex),
        (Cyclotomic(THIRD, 0, 1), 1j, complex),
    ],
)
def test_an_exact_value_that_was_not_asked_for_is_rounded(value, weight, kind):
    found = Result(value=value, exact=True, engine="tensor", marginals={1: value, -1: 0})
    result = in_promised_kind(found, Formula(weights={1: weight}), False, Budget.of())
    assert (type(result.value), type(result.marginals[1]), result.exact) == (kind, kind, False)
    assert abs(WideFloat.of(exactly(result.value) - value)) <= result.error
    assert result.error <= abs(WideFloat.of(value)) * 1e-15


def exactly(value):
    wide = WideFloat.of(value)
    real, imag = (Fraction(*part.as_integer_ratio()) for part in (wide.real, wide.imag))
    return Cyclotomic(real, 0, imag)


@pytest.mark.parametrize("engine", ENGINES)
def test_each_marginal_is_within_its_own_bound(engine):
    rng = random.Random(4)
    for _ in range(25):
        shape = random_formula(rng, most=5)
        units = rng.choice(((1, 1, 0), (1, -1), (1, -1, Cyclotomic(0, 0, 1))))
        weights = {
            sign * v: rng.choice(units) * Fraction(rng.randint(1, 9), 10 ** rng.choice((1, 17, 40)))
            for v in range(1, shape.variables + 1)
            for sign in (1, -1)
        }
        formula = Formula(shape.clauses, shape.variables, weights=weights, factor=THIRD)
        result = count(formula, engine=engine, marginals=True)
        assert result.marginal_error < 1e-9
        for literal, value in result.marginals.items():
            off = WideFloat.of(exactly(value) - brute_force(assuming(formula, [literal])))
            assert abs(off) <= abs(WideFloat.of(value)) * result.marginal_error


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("other", "expected"), [("0", "7e-21"), ("-0.5", "2e-21")])
def test_a_small_marginal_is_printed_with_its_digits(engine, other, expected, tmp_path, capsys):
    weights = {1: "1e-20", -1: "1", 2: "0.7", -2: other}
    path = tmp_path / "small.cnf"
    path.write_text("p cnf 2 0\n" + "".join(f"c p weight {x} {w} 0\n" for x, w in weights.items()))
    assert main(["count", str(path), "--marginals", f"--engine={engine}"]) == 0
    assert f"c o marginal 1 {expected} 1e-20\n" in capsys.readouterr().out
