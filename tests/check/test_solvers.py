"""Faulty counters are caught and shrunk, and correct ones are not accused."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache

import pytest
from oracle import brute_force

import tnsat
from tnsat import Formula, InputWarning
from tnsat._check.shapes import random_instance
from tnsat._check.shrink import altered


def correct(formula):
    return tnsat.count(formula, engine="cdp", exact=True, threads=1, memory="1G").value


def ignores_free_variables(formula):
    return correct(formula) >> formula.variables - len(set(map(abs, formula.clauses.values)))


def rounds_to_float64(formula):
    return int(float(correct(formula)))


def wraps(formula):
    return correct(formula) % 2**64


def drops_last_clause(formula):
    return correct(altered(formula, clauses=formula.clauses[:-1]))


def loses_propagated_weight(formula):
    units = {clause[0] for clause in formula.clauses if len(clause) == 1}
    return correct(altered(formula, weights={**formula.weights, **dict.fromkeys(units, 1)}))


@pytest.mark.parametrize(
    ("solver", "problem", "variables"),
    [
        (ignores_free_variables, "mc", 1),
        (rounds_to_float64, "mc", 60),
        (wraps, "mc", 66),
        (drops_last_clause, "mc", 1),
        (loses_propagated_weight, "wmc", 1),
    ],
)
def test_each_fault_is_caught_and_shrunk(solver, problem, variables):
    findings = tnsat.check(random=25, solver=solver, types=[problem]).findings
    wrong = [finding.witness for finding in findings if finding.outcome == "disagree"]
    assert len(wrong) >= 2
    for formula in wrong[:2]:
        small = tnsat.check(formula, solver=solver, shrink=True).witness
        assert len(small.clauses) <= 5 and small.variables <= variables
        assert solver(small) != (brute_force if variables < 9 else correct)(small)


def test_many_small_parts_shrink_to_one_wide_clause():
    pairs = [[v, v + 1] for v in range(1, 80, 2)]
    small = tnsat.check(pairs, solver=rounds_to_float64, shrink=True).witness
    assert list(small.clauses.widths()) == [54]


def test_correct_counters_are_never_accused():
    assert tnsat.check(random=150, solver=correct, seed=1000).verdict == "agree"
    in_floats = [lambda f: float(correct(f)), lambda f: f"{float(correct(f)):.5e}"]
    assert tnsat.check(random=40, solver=in_floats, types=["wmc"]).verdict == "agree"


def test_noise_from_cancellation_accuses_nobody():
    formula = Formula([], weights={1: Fraction(3, 10), -1: Fraction(-3, 10)})
    assert tnsat.check(formula, solver=lambda _: 0.1 + 0.2 - 0.3).verdict == "unknown"
    assert tnsat.check(formula, solver=lambda _: 1e-6).verdict == "disagree"


def test_a_plain_counter_gets_plain_instances():
    def plain(formula):
        return correct(Formula(formula.clauses, formula.variables))

    with pytest.warns(InputWarning, match="no weights and no projection"):
        assert tnsat.check(random=10, solver=plain).verdict == "agree"
    assert tnsat.check(random=10, solver=plain, types=["wmc"]).verdict == "disagree"


def test_failures_of_a_function_are_reported_as_such():
    def declines(_):
        raise NotImplementedError

    report = tnsat.check([[1]], solver=[lambda _: 1 / 0, lambda _: None, declines, lambda _: 1])
    assert [f.outcome for f in report.findings] == ["crash", "unreadable", "declined", "agree"]
    assert report.verdict == "unknown" and not report


def test_the_instances_have_many_shapes():
    seen = Counter()
    for _, formula in map(random_instance, range(300)):
        clauses, weights = list(formula.clauses), set(formula.weights.values())
        seen["unused"] += len(set(map(abs, formula.clauses.values))) < formula.variables
        seen["tautology"] += any(-x in clause for clause in clauses for x in clause)
        seen["empty clause"] += () in clauses
        seen["zero"] += 0 in weights
        seen["negative"] += min(weights, default=0) < 0
        seen["projected"] += formula.shown is not None
        seen["large"] += formula.variables > 100
    assert min(seen.values()) >= 2
    assert random_instance(7) == random_instance(7) != random_instance(8)


@cache
def hard():
    return tnsat.generate.random_cnf(300, width=3, density=2, seed=1)


@pytest.mark.parametrize(("factor", "verdict"), [(1, "unknown"), (2, "disagree")])
def test_a_formula_too_hard_to_count_is_probed(factor, verdict, monkeypatch):
    monkeypatch.setattr("tnsat._check.probes.PROBES", 2)
    monkeypatch.setattr("tnsat._check.single.FULL_COUNT_SHARE", 0.002)
    values = []

    def solver(formula):
        if not values:
            values.append(1)
            raise TimeoutError
        assert formula.clauses[: len(hard().clauses)] == hard().clauses
        values.append(tnsat.count(formula, threads=1).value)
        return values[-1] * factor

    report = tnsat.check(hard(), solver=solver, threads=1)
    assert report.verdict == verdict and "variables fixed" in report.findings[0].detail
    assert math.prod(values) > 1
