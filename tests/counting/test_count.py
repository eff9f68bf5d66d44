"""Assumptions, marginals and the `satisfiable` flag on every engine."""

import random
import subprocess
import sys
from fractions import Fraction

import pytest
from oracle import WEIGHT_KINDS, assert_value, brute_force, models, random_formula

from tnsat import Formula, InputError, WideFloat, count
from tnsat._counting.assumptions import assuming
from tnsat._model.engines import ENGINES


def cases(engine, seed, amount):
    rng = random.Random(seed)
    for _ in range(amount):
        projected = engine in ("auto", "tensor", "cdp") and rng.random() < 0.3
        yield rng, random_formula(rng, rng.choice(WEIGHT_KINDS), 6, projected)


@pytest.mark.parametrize("engine", ENGINES)
def test_assumptions_are_units(engine):
    for rng, formula in cases(engine, 1, 60):
        assume = [rng.choice((-1, 1)) * rng.randint(1, formula.variables) for _ in range(2)]
        result = count(formula, engine=engine, assume=assume[: rng.randint(0, 2)] + assume)
        assert_value(result, brute_force(assuming(formula, assume)))
        assert result.satisfiable is any(model >= set(assume) for model in models(formula))


@pytest.mark.parametrize("engine", ENGINES)
def test_marginals_are_the_values_under_each_literal(engine):
    for rng, formula in cases(engine, 2, 40):
        result = count(formula, engine=engine, marginals=True, exact=rng.random() < 0.5)
        assert_value(result, brute_force(formula))
        counted = range(1, formula.variables + 1) if formula.shown is None else formula.shown
        assert set(result.marginals) == {x for v in counted for x in (v, -v)}
        for literal, value in result.marginals.items():
            expected = brute_force(assuming(formula, [literal]))
            slack = 0 if result.exact else abs(WideFloat.of(expected)) * 1e-9 + result.error
            assert value == expected or abs(WideFloat.of(value) - expected) <= slack


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "options", [{"weights": {3: -1}}, {"weights": {3: 0, -3: 0}}, {"factor": 0}]
)
def test_a_value_of_zero_says_nothing_about_models(engine, options):
    possible = [[1, 2, 4], [-1, -2]]
    impossible = [[a, b, c] for a in (1, -1) for b in (2, -2) for c in (4, -4)]
    for clauses in (possible, impossible):
        result = count(Formula(clauses, **options), engine=engine)
        assert (result.value, result.satisfiable) == (0, clauses is possible)


def test_exact_gives_the_fraction():
    formula = Formula([[1, 2]], weights={1: 0.1, -1: 0.9})
    assert count(formula, exact=True).value == Fraction(11, 10)
    assert isinstance(count(formula).value, float)


@pytest.mark.parametrize("assume", [[0], [3], [-3], [1.0], [True], ["1"], "1", 1])
def test_a_bad_assumption_is_refused(assume):
    with pytest.raises(InputError, match="assume"):
        count([[1, 2]], assume=assume)


def test_bad_engines_are_refused(tmp_path):
    with pytest.raises(InputError, match="cdp-2sat"):
        count([[1]], engine="fast")
    with pytest.raises(InputError, match="`plan` is for the tensor engine"):
        count([[1]], engine="cdp", plan=tmp_path / "plan.json")


@pytest.mark.parametrize(
    ("engine", "unused"),
    [
        ("auto", ["tnsat._native.preprocess", "tnsat._counting.policy", "numpy"]),
        ("tensor", ["tnsat._native.preprocess", "tnsat._native.cdp"]),
        ("cdp", ["tnsat._native.preprocess", "tnsat._native.tensor"]),
    ],
)
def test_an_engine_loads_only_what_it_needs(engine, unused):
    # The value is 0 by its signs, so a named engine must also settle satisfiability.
    weights = {} if engine == "auto" else {3: -1}
    script = (
        "import sys, tnsat;"
        f"tnsat.count(tnsat.Formula([[1, 2]], weights={weights}), engine={engine!r});"
        "print(*sys.modules)"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert set(output.stdout.decode().split()).isdisjoint(unused)
