"""Marginals by cones, by simulation and by counts, against brute force and a closed form."""

import dataclasses
import itertools
import logging
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import tnsat
from tnsat import Formula
from tnsat._cdp.engine import Search
from tnsat._cdp.tracing import MarginalSearch
from tnsat._counting import by_counts, cones
from tnsat._counting.definitions import Definitions
from tnsat._model.budget import Budget


def conjunction(out, a, b):
    return [[-out, a], [-out, b], [out, -a, -b]]


def parity(out, a, b):
    return [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]


def circuit(rng, is_weighted):
    """Gates, some of which lack a clause or are constrained, and one variable in no clause."""
    clauses, variables = [], 12
    for out in range(5, variables):
        a, b = (rng.choice((v, -v)) for v in rng.sample(range(1, out), 2))
        gate = rng.choice((conjunction, parity))(rng.choice((out, -out)), a, b)
        clauses += gate[rng.random() < 0.1 :]
    for _ in range(rng.randint(0, 3)):
        clauses.append([rng.choice((v, -v)) for v in rng.sample(range(1, 8), rng.randint(1, 2))])
    weights = {}
    for v in rng.sample(range(1, variables + 1), 6 * is_weighted):
        weights[v], weights[-v] = (Fraction(rng.randint(1, 2), 7) for _ in range(2))
    return Formula(clauses, variables, weights=weights or None)


def brute_marginals(formula):
    pairs, clauses = [(v, -v) for v in range(1, formula.variables + 1)], list(formula.clauses)
    found = {x: 0 for v in formula.shown or range(1, len(pairs) + 1) for x in (v, -v)}
    for model in {
        frozenset(model.intersection(found))
        for model in map(set, itertools.product(*pairs))
        if not any(map(model.isdisjoint, clauses))
    }:
        weight = math.prod(map(formula.weight, model)) if formula.weights else 1
        for literal in model:
            found[literal] += weight
    return found


def assert_marginals(result, formula):
    expected = brute_marginals(formula)
    assert result.marginals.keys() == expected.keys()
    assert result.marginal_error < 1e-12
    for literal, value in expected.items():
        assert abs(Fraction(result.marginals[literal]) - value) <= result.marginal_error * value


class Endless:
    done = 0.0

    def advance(self, seconds, threads):
        return None


def cones_alone(formula, exact=True):
    budget = Budget.of()

    def start(part, marginals):
        if marginals and part is formula:
            return Endless()
        return (MarginalSearch if marginals else Search)(part, budget, engine="cdp", exact=exact)

    return cones.WithCones(formula, start, budget).advance(60, 1)


@pytest.fixture
def hasty(monkeypatch):
    """Gives the way in which cones are taken: every batch is given up unless they are searched."""

    def choose(way):
        monkeypatch.setattr(cones, "_HEAD_START", 1e-4)
        monkeypatch.setattr(cones, "_LEAST_DEFINED", -1)
        monkeypatch.setattr(cones, "_FIRST_BATCH", 2)
        monkeypatch.setattr(cones, "_PATIENCE", 10 if way == "searched" else -1e9)
        monkeypatch.setattr(cones, "_SIMULATION_SHARE", -math.inf if way == "simulated" else 1)

    return choose


@pytest.mark.parametrize("way", ["searched", "counted", "simulated"])
@pytest.mark.parametrize(("is_weighted", "exact"), [(False, True), (True, True), (True, False)])
def test_cones_alone_give_every_marginal(hasty, is_weighted, exact, way, caplog):
    hasty(way)
    caplog.set_level(logging.INFO, "tnsat")
    rng, defined = random.Random(1), 0
    for _ in range(20):
        formula = circuit(rng, is_weighted)
        defined += len(Definitions(formula, Budget.of()).of)
        assert_marginals(cones_alone(formula, exact), formula)
    assert defined > 40
    assert ("simulating" in caplog.text) == (way == "simulated")


@pytest.mark.parametrize("factor", [-3, Fraction(1, 3), 2j])
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("way", ["searched", "counted", "simulated", "counts"])
def test_every_way_takes_any_factor(hasty, way, exact, factor):
    hasty(way)
    bare = circuit(random.Random(5), True)
    formula = dataclasses.replace(bare, factor=factor)
    is_by_counts = way == "counts"
    result = (
        by_counts_alone(formula, Budget.of(), exact)
        if is_by_counts
        else cones_alone(formula, exact)
    )
    expected = brute_marginals(bare)
    assert any(expected.values())
    for literal, value in expected.items():
        assert complex(result.marginals[literal]) == pytest.approx(
            complex(factor * value), rel=1e-12
        )


@pytest.mark.parametrize("seed", range(8))
def test_any_gates_over_many_inputs_are_simulated(hasty, seed, caplog):
    """Past twelve inputs there are loops. Some of the inputs are fixed, and some constrained."""
    hasty("simulated")
    caplog.set_level(logging.INFO, "tnsat")
    rng, inputs = random.Random(seed), 17
    rows = np.arange(1 << inputs)
    columns = [None, *(rows >> at & 1 for at in range(inputs))]
    clauses = [[rng.choice((v, -v)) for v in rng.sample(range(1, 9), k)] for k in (1, 2, 3)]
    clauses = clauses[: seed % 4]
    holds = np.ones(len(rows), bool)
    for clause in clauses:
        holds &= np.any([columns[abs(x)] == (x > 0) for x in clause], axis=0)
    for out in range(inputs + 1, inputs + 60):
        given = [out - 1, *rng.sample(range(1, min(out - 1, inputs + 1)), rng.randint(0, 3))]
        table = rng.choices((0, 1), k=1 << len(given))
        columns.append(np.array(table)[sum(columns[v] << at for at, v in enumerate(given))])
        clauses += [
            [out if bit else -out, *(-v if row >> at & 1 else v for at, v in enumerate(given))]
            for row, bit in enumerate(table)
        ]
    result = cones_alone(Formula(clauses, len(columns) - 1))
    assert "simulating" in caplog.text and result.value == holds.sum()
    for v, column in enumerate(columns[1:], 1):
        high = column[holds].sum()
        assert (result.marginals[v], result.marginals[-v]) == (high, result.value - high)


def by_counts_alone(formula, budget, exact=True):
    def start(part, marginals):
        return Search(part, budget, engine="cdp", exact=exact)

    return by_counts.OrByCounts(formula, Endless(), start, budget).advance(60, 1)


@pytest.mark.parametrize("shown", [None, [1, 2, 5, 7, 9, 12]])
@pytest.mark.parametrize(("is_weighted", "exact"), [(False, True), (True, True), (True, False)])
def test_counts_alone_give_every_marginal(is_weighted, exact, shown):
    rng = random.Random(3)
    for _ in range(6):
        formula = circuit(rng, is_weighted)
        if shown:
            weights = {x: w for x, w in formula.weights.items() if abs(x) in shown}
            formula = Formula(formula.clauses, 12, weights=weights or None, shown=shown)
        assert_marginals(by_counts_alone(formula, Budget.of(), exact), formula)


@pytest.mark.parametrize("factor", [1, -3, 2j])
def test_counts_keep_the_digits_of_a_rare_literal(factor):
    weights = {1: 1, -1: Fraction(1, 10**30), 2: Fraction(1, 3), -2: Fraction(2, 3)}
    result = by_counts_alone(Formula([[1, 2]], weights=weights, factor=factor), Budget.of(), False)
    assert result.marginal_error < 1e-12
    expected = {1: 1, -1: 1e-30 / 3, 2: 1 / 3, -2: 2 / 3}
    for literal, share in expected.items():
        assert abs(complex(result.marginals[literal]) / factor / share - 1) < 1e-12


def test_counts_refuse_marginals_that_would_not_fit():
    """Each of 400 marginals has a million bits."""
    formula = Formula([[1, 2]], 200, factor=1 << 10**6)
    assert by_counts_alone(formula, Budget.of(memory="100M")).marginals[-1] == 1 << 10**6 + 198
    with pytest.raises(tnsat.LimitError, match="holding the marginals"):
        by_counts_alone(formula, Budget.of(memory="30M"))


def test_free_gates_that_are_too_wide_together(caplog):
    rng, inputs, gates = random.Random(2), 150, 900
    clauses = [
        clause
        for out in range(inputs + 1, inputs + gates + 1)
        for clause in conjunction(out, *rng.sample(range(1, inputs + 1), 2))
    ]
    with caplog.at_level(logging.INFO, "tnsat"):
        marginals = tnsat.count(clauses, marginals=True, timeout=120).marginals
    assert "cones" in caplog.text
    for v in range(1, inputs + gates + 1):
        high = 2 ** (inputs - 1 - (v > inputs))
        assert (marginals[v], marginals[-v]) == (high, 2**inputs - high)
