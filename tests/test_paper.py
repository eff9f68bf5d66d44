"""Algorithms 1 to 5 agree with brute force, and branch as their rules say."""

import random

import pytest
from oracle import WEIGHT_KINDS, brute_force, random_formula

from tnsat import Formula, InputError, LimitError, generate, paper


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_agreement_with_brute_force(kind):
    rng = random.Random(kind)
    for _ in range(150 if kind in ("plain", "signed") else 25):
        formula = random_formula(rng, kind, most=8)
        expected = brute_force(formula)
        algorithms = [paper.cdp_two_sat, paper.cdp_weighted]
        algorithms += [paper.cdp] * (kind == "plain")
        algorithms += [paper.cdp_signed] * (kind in ("plain", "signed"))
        algorithms += [paper.cdp_three_sat] * (max(formula.clauses.widths(), default=0) <= 3)
        assert [run(formula).value for run in algorithms] == [expected] * len(algorithms)


@pytest.mark.parametrize("density", [0.5, 1, 2, 4])
def test_agreement_where_folding_and_the_density_test_matter(density):
    for seed in range(5):
        formula = generate.random_cnf(11, density=density, seed=seed)
        values = {run(formula).value for run in (paper.cdp, paper.cdp_two_sat, paper.cdp_three_sat)}
        assert values == {brute_force(formula)}


def test_a_wide_clause_takes_a_branch_a_literal_until_it_is_reduced():
    clause = [range(1, 31)]
    before, after = paper.cdp(clause), paper.cdp_two_sat(clause)
    assert before.value == after.value == 2**30 - 1
    assert (before.cost["branches"], after.cost["branches"]) == (29, 0)


def test_absorption_counts_a_path_with_no_branch():
    result = paper.cdp_weighted(generate.grid(1, columns=28))
    assert (result.value, result.cost["branches"]) == (832040, 0)


def test_folding_makes_a_chain_of_triangles_linear():
    clauses = [
        [-a, -b] for v in range(1, 60, 2) for a, b in ((v, v + 1), (v, v + 2), (v + 1, v + 2))
    ]
    unused, used = 1, 1
    for _ in range(30):
        unused, used = 2 * unused + used, unused
    result = paper.cdp_two_sat(clauses)
    assert (result.value, result.cost["branches"]) == (unused + used, 30)


def test_a_signed_zero_says_nothing_of_satisfiability():
    assert paper.cdp_signed(Formula([], weights={1: -1})).satisfiable is None
    assert paper.cdp([[1], [-1]]).satisfiable is False


@pytest.mark.parametrize(
    ("algorithm", "formula"),
    [
        (paper.cdp, Formula([[1]], weights={1: -1})),
        (paper.cdp_signed, Formula([[1]], weights={1: 2})),
        (paper.cdp_three_sat, Formula([[1, 2, 3, 4]])),
        (paper.cdp_weighted, Formula([[1, 2]], shown=[1])),
    ],
)
def test_the_wrong_kind_of_formula_is_refused(algorithm, formula):
    with pytest.raises(InputError, match="use "):
        algorithm(formula)


def test_limits():
    with pytest.raises(LimitError, match="timeout"):
        paper.cdp(generate.grid(20), timeout=0.01)
    with pytest.raises(LimitError, match="stack"):
        paper.cdp([range(1, 3500)])
