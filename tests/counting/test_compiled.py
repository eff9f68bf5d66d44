"""Every question to a compiled formula, against brute force."""

import itertools
import math
import random
import threading
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from scipy.stats import chisquare
from structured import structured_formula

import tnsat
from tnsat import Cyclotomic, Formula, InputError
from tnsat._cdp.tracing import Compiler
from tnsat._counting.compiled import Compiled
from tnsat._counting.task import Task
from tnsat._model.budget import Budget
from tnsat._preprocess.rounds import rounds
from tnsat.generate import random_cnf

WEIGHTS = {
    "none": None,
    "integer": lambda rng: rng.randint(0, 4),
    "huge": lambda rng: rng.randint(1, 3) * 10**30,
    "decimal": lambda rng: Fraction(rng.randint(0, 20), 10),
    "tiny": lambda rng: Fraction(rng.randint(1, 9), 10**200),
    "signed": lambda rng: Fraction(rng.randint(-3, 3), 3),
    "complex": lambda rng: Cyclotomic(rng.randint(-2, 2), 0, Fraction(rng.randint(-2, 2), 3)),
}
KINDS = pytest.mark.parametrize("kind", WEIGHTS)


def literals_of(rng, variables, most):
    return [
        rng.choice((v, -v))
        for v in rng.sample(variables, rng.randint(0, min(most, len(variables))))
    ]


def random_weights(rng, n, kind):
    return (
        {x: WEIGHTS[kind](rng) for x in range(-n, n + 1) if x and rng.random() < 0.8}
        if WEIGHTS[kind]
        else {}
    )


def random_formula(rng, kind="none"):
    n = rng.randint(1, 10)
    variables = range(1, n + 1)
    clauses = [literals_of(rng, variables, 4) or [1, -1] for _ in range(rng.randint(0, 2 * n))]
    xors = [literals_of(rng, variables, 9) or [1] for _ in range(rng.choice((0, 0, 1, 2)))]
    shown = rng.sample(variables, rng.randint(0, n)) if rng.random() < 0.4 else None
    factor = 1 if kind == "none" else rng.choice((1, 3, WEIGHTS[kind](rng)))
    return Formula(
        clauses, n, weights=random_weights(rng, n, kind), xors=xors, shown=shown, factor=factor
    )


def counted(formula):
    return sorted(range(1, formula.variables + 1) if formula.shown is None else formula.shown)


def weighed_models(formula, assume=()):
    found, variables = {}, counted(formula)
    for model in itertools.product(*((-v, v) for v in range(1, formula.variables + 1))):
        true = set(model)
        holds = all(true.intersection(clause) for clause in formula.clauses)
        if (
            holds
            and true.issuperset(assume)
            and all(sum(x in true for x in row) % 2 for row in formula.xors)
        ):
            part = tuple(model[v - 1] for v in variables)
            found[part] = formula.factor * math.prod(map(formula.weight, part))
    return found


def is_near(found, expected, share=1e-10):
    expected = tnsat.WideFloat.of(expected)
    return abs(expected - found) <= abs(expected) * share


@KINDS
def test_counts_marginals_and_models(kind):
    rng = random.Random(kind)
    for _ in range(40):
        formula = random_formula(rng, kind)
        compiled = tnsat.compile(formula, engine=rng.choice(("auto", "cdp")))
        for turn in range(4):
            weights = random_weights(rng, formula.variables, kind) if turn == 2 else None
            weighted = formula if weights is None else replace(formula, weights=weights)
            assume = literals_of(rng, counted(formula), 2) + literals_of(rng, counted(formula), 1)
            models = weighed_models(weighted, assume)
            total = sum(models.values())
            expected = {
                x: sum(w for m, w in models.items() if x in m)
                for v in counted(formula)
                for x in (v, -v)
            }
            exact, rounded = (
                compiled.count(assume=assume, weights=weights, exact=x) for x in (True, False)
            )
            assert (exact.value, exact.satisfiable, rounded.satisfiable) == (
                total,
                bool(models),
                bool(models),
            )
            assert rounded.exact == weighted.is_integral
            assert is_near(rounded.value, total) and (
                rounded.exact or abs(tnsat.WideFloat.of(total) - rounded.value) <= rounded.error
            )
            assert compiled.marginals(assume=assume, weights=weights, exact=True) == expected
            found = compiled.marginals(assume=assume, weights=weights)
            assert found.keys() == expected.keys() and all(
                is_near(found[x], expected[x]) for x in found
            )
            assert sorted(map(tuple, compiled.models(assume=assume))) == sorted(models)


@pytest.mark.parametrize("kind", ["none", "integer", "huge", "decimal", "tiny"])
def test_the_best_model(kind):
    rng = random.Random(kind)
    for _ in range(60):
        formula = random_formula(rng, kind)
        assume = literals_of(rng, counted(formula), 1)
        models, compiled = weighed_models(formula, assume), tnsat.compile(formula)
        if not models:
            with pytest.raises(InputError, match="no best model"):
                compiled.best(assume=assume)
            continue
        model, weight = compiled.best(assume=assume)
        assert weight == models[tuple(model)] == max(models.values())


def test_the_best_model_where_floats_cannot_tell():
    compiled = tnsat.compile([[1, 2], [-1, -2]])
    for winner in (1, 2):
        weights = {winner: 10**40 + 1, 3 - winner: 10**40}
        assert winner in compiled.best(weights=weights)[0]


@pytest.mark.parametrize("kind", ["none", "integer", "huge", "decimal", "tiny"])
def test_samples_fit_the_weights(kind):
    rng, tested = random.Random(kind), 0
    while tested < 6:
        formula = random_formula(rng, kind)
        assume = literals_of(rng, counted(formula), 1)
        models = weighed_models(formula, assume)
        if sum(map(bool, models.values())) < 3:
            continue
        tested += 1
        compiled = tnsat.compile(formula)
        samples = compiled.sample(5000, seed=tested, assume=assume)
        assert samples == compiled.sample(5000, seed=tested, assume=assume)
        counts, total = Counter(map(tuple, samples)), sum(models.values())
        assert all(models[model] for model in counts)
        cells = [(counts[m], float(Fraction(5000 * w) / total)) for m, w in models.items()]
        rare = [sum(x[at] for x in cells if x[1] < 5) + 1e-6 for at in (0, 1)]
        assert chisquare(*zip(*(x for x in cells if x[1] >= 5), rare, strict=True)).pvalue > 1e-4


def test_samples_of_a_huge_count_are_uniform():
    """x1 is true in 2^200 of the 2^201 − 1 models, and x2 in a hair over half."""
    samples = tnsat.sample([list(range(1, 202))], 4000, seed=1)
    assert all(abs(sum(model[at] > 0 for model in samples) - 2000) < 130 for at in (0, 1, 100, 200))
    assert len(set(map(tuple, samples))) == 4000


def test_what_means_nothing_is_refused_with_the_reason():
    compiled = tnsat.compile(Formula([[1, 2], [3]], shown=[1, 2]))
    for weight, flaw in ((-1, "negative"), (1j, "complex")):
        for ask in (compiled.best, lambda **x: compiled.sample(1, **x)):
            with pytest.raises(InputError, match=f"the weight of -2 is {flaw}, and"):
                ask(weights={-2: weight})
    for options, cause in (
        ({"assume": [3]}, "projected away"),
        ({"assume": [4]}, "above"),
        ({"assume": [-1, -2]}, "no model has the assumed literals"),
        ({"weights": {1: 0, -1: 0}}, "every model weighs 0"),
        ({"weights": {9: 1}}, "above"),
    ):
        with pytest.raises(InputError, match=cause):
            compiled.sample(1, **options)
    assert compiled.sample(0) == []


def test_a_trace_past_the_memory_is_refused():
    with pytest.raises(tnsat.LimitError, match="memory"):
        tnsat.compile(random_cnf(70, width=3, density=2.0), memory="2M", timeout=20)


def test_threads_may_ask_at_once():
    formula = random_cnf(40, width=3, density=2.0)
    compiled, found = tnsat.compile(formula), {}
    expected = tnsat.count(formula, engine="tensor", marginals=True).marginals
    asking = [
        threading.Thread(target=lambda x=x: found.update({x: compiled.count([x]).value}))
        for x in expected
    ]
    for thread in asking:
        thread.start()
    for thread in asking:
        thread.join()
    assert found == expected


@pytest.mark.parametrize("way", ["preprocessed", "cubes", "dpll", "cdp-2sat", "cdp-3sat"])
def test_every_kind_of_search_leaves_a_true_trace(way):
    """The tensor engine shares nothing with it."""
    rng, budget, declined = random.Random(way), Budget.of(3), 0
    for _ in range(25):
        formula = structured_formula(rng, rng.randint(14, 24), "integer")
        bare = replace(formula, weights=None, factor=1)
        weighted = replace(
            bare, weights={x: rng.randint(1, 5) for v in counted(bare) for x in (v, -v)}
        )
        expected = tnsat.count(weighted, engine="tensor", marginals=True)
        if way.startswith("cdp"):
            assert tnsat.count(weighted, engine=way, marginals=True).marginals == expected.marginals
            continue
        if way == "preprocessed":
            task = Task(budget, marginals=True, compiles=True)
            *_, reduced = itertools.islice(rounds(bare, budget, keep=True), 3)
            result = task.restored(bare, reduced, task.finish(reduced.formula, "cdp"))
        else:
            try:
                result = Compiler(bare, budget, restless=True, only_dpll=way == "dpll").finish()
            except tnsat.LimitError:  # DPLL takes no formula that simplifying has solved.
                declined += 1
                continue
        compiled = Compiled(result.nnf, weighted, budget)
        assert (compiled.count().value, compiled.marginals()) == (
            expected.value,
            expected.marginals,
        )
    assert declined <= (12 if way == "dpll" else 0)
