"""Whichever road `auto` takes gives the right value, and a failed road leads to another."""

import logging
import random
import re
import threading
from dataclasses import replace

import pytest
from oracle import WEIGHT_KINDS, assert_value, brute_force, random_formula

from tnsat import LimitError, Result, count
from tnsat._counting.assumptions import assuming, counted_variables
from tnsat._counting.background import BackgroundSearch, Overtaken
from tnsat._counting.cutset import Cutset
from tnsat._counting.policy import Decision
from tnsat._counting.portfolio import Portfolio
from tnsat._counting.searches import Searches
from tnsat._counting.task import Task
from tnsat._model.budget import Budget
from tnsat._preprocess.reduced import STEPS, Reduced
from tnsat.generate import grid, random_cnf

GRID_12 = 162481813349792588536582997  # independent sets of the 12 × 12 grid: OEIS A006506
TOO_WIDE = random_cnf(600, width=3, density=2.5, seed=1)


def formulae(seed, amount):
    rng = random.Random(seed)
    for _ in range(amount):
        yield random_formula(rng, rng.choice(WEIGHT_KINDS), 7, projected=rng.random() < 0.4)


class Stub:
    """A search that ends after so many turns, with a result or an error."""

    done = 0.0

    def __init__(self, turns=float("inf"), outcome=None):
        self.turns, self.outcome = turns, outcome

    def advance(self, seconds, threads):
        self.turns -= 1
        if self.turns > 0:
            return None
        if isinstance(self.outcome, Exception):
            raise self.outcome
        return self.outcome


def run(formula, task, methods=None, search=None):
    """`auto` with no head start; with these methods in turn, and this search, if they are given."""
    searches = Searches(formula, task)
    searches.enter()
    if search:
        searches.main.enter(lambda: search)
    steps = (Decision(method, 0.01, "told so", {method: 1.0}) for method in methods or ())
    portfolio = Portfolio(formula, task, searches)
    try:
        return portfolio.run(lambda now: next(steps)) if methods else portfolio.run()
    except Overtaken as overtaken:
        return overtaken.result


def assert_marginals(result, formula):
    for literal in (x for v in counted_variables(formula) for x in (v, -v)):
        assert result.marginals[literal] == brute_force(assuming(formula, [literal]))


def test_cutset_conditioning_sums_its_branches():
    contractions = 0
    for place, formula in enumerate(formulae(1, 150)):
        task = Task(Budget.of(threads=1), exact=place % 2 == 0, marginals=place % 6 == 0)
        result = Cutset(Reduced.of(formula, keep=task.marginals), task, leaf_seconds=-1).run()
        assert_value(result, brute_force(formula))
        if task.marginals:
            assert_marginals(result, formula)
        contractions += result.cost["contractions"]
    assert contractions > 200


def test_a_sample_of_a_single_leaf_is_its_predicted_time():
    task = Task(Budget.of(threads=1))
    formula = grid(6)
    sample = Cutset(Reduced.of(formula), task, leaf_seconds=1e9).sample()
    assert sample == task.contraction(formula).seconds


@pytest.mark.parametrize(
    ("methods", "engines"),
    [
        (["preprocess", "preprocess", "encode", "plan", "contract"], {"tensor"}),
        (["encode", "plan", "preprocess", "preprocess", "contract"], {"tensor"}),
        (["preprocess", "preprocess", *["search"] * 500], {"cdp", "hybrid"}),
    ],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_results_come_back_through_preprocessing(methods, engines, threads):
    winners = set()
    for place, formula in enumerate(formulae(threads, 30)):
        task = Task(Budget.of(threads=threads), exact=True, marginals=place % 2 == 0)
        result = run(formula, task, methods)
        winners.add(result.engine)
        assert result.value == brute_force(formula)
        if task.marginals:
            assert_marginals(result, formula)
    assert threads > 1 or winners & engines


def test_results_come_back_through_the_backbone(caplog):
    caplog.set_level(logging.INFO, "tnsat")
    rng = random.Random(3)
    for place in range(60):
        weighted = random_formula(rng, rng.choice(WEIGHT_KINDS), 7, projected=place % 3 == 0)
        dense = random_cnf(8, width=3, density=3.5, seed=place)
        formula = replace(weighted, clauses=dense.clauses, variables=8)
        task = Task(
            Budget.of(threads=1), exact=True, marginals=place % 2 == 0, without=STEPS - {"backbone"}
        )
        result = run(
            formula, task, ["preprocess", "backbone", "preprocess", "encode", "contract"], Stub()
        )
        assert result.value == brute_force(formula)
        if task.marginals:
            assert_marginals(result, formula)
    assert len(re.findall(r"the backbone fixes [1-9]", caplog.text)) > 20


def test_dpll_can_win():
    formula = random_cnf(20, width=3, density=3.0, seed=1)
    result = run(formula, Task(Budget.of(threads=1)), ["dpll"] * 500)
    assert result.value == count(formula, engine="tensor").value
    assert result.cost["dpll_branches"] > 0


@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_that_never_ends_does_not_hold_the_contraction_up(threads):
    assert run(grid(12), Task(Budget.of(threads=threads)), search=Stub()).value == GRID_12


def test_the_search_goes_on_when_the_contraction_is_refused():
    search = Stub(500, Result(value=7, exact=True, engine="cdp"))
    task = Task(Budget.of(threads=1, timeout=2, memory="1M"))
    assert run(TOO_WIDE, task, ["contract"], search).value == 7


def test_when_both_engines_fail_the_error_gives_both_reasons():
    task = Task(Budget.of(threads=1, timeout=2))
    with pytest.raises(LimitError, match=r"no memory; and the network"):
        run(TOO_WIDE, task, ["search", "contract"], Stub(1, LimitError("no memory")))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_timeout_stops_everything(threads):
    before = set(threading.enumerate())  # Those of earlier tests may yet end.
    with pytest.raises(LimitError, match="timeout"):
        count(TOO_WIDE, timeout=0.4, threads=threads)
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("outcome", [Result(value=7, exact=True, engine="cdp"), KeyError("bug")])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_interrupts_the_other_work(outcome, threads):
    search = BackgroundSearch(replace(Budget.of(), threads=threads))
    search.enter(lambda: Stub(3, outcome))
    with pytest.raises(KeyError if isinstance(outcome, KeyError) else Overtaken), search.racing():
        while True:
            search.keep_up(1.0)


def test_each_decision_and_step_is_explained(caplog):
    formula = replace(random_cnf(30, width=3, density=2.0, seed=1), shown=range(1, 11))
    with caplog.at_level(logging.INFO, logger="tnsat"):
        run(formula, Task(Budget.of(threads=1)), ["preprocess", "encode", "contract"], Stub())
    assert "next: preprocess, as told so" in caplog.text
    assert "elimination: " in caplog.text
