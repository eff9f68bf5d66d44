"""Evidence about a solver on a formula that is too hard to count: parts of it that are not."""

from __future__ import annotations

import contextlib
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

from tnsat._auto.sat import find_model
from tnsat._budget import Budget
from tnsat._check.case import Case
from tnsat._check.judge import Judge
from tnsat._check.reference import Reference
from tnsat._check.report import Finding
from tnsat._check.shrink import altered
from tnsat._check.solvers import Solver
from tnsat._errors import LimitError
from tnsat._formula import Formula
from tnsat._tensor.contraction import Contraction
from tnsat._zh.from_formula import formula_diagram

PROBES = 8
_CHEAP_SECONDS = 0.02
_BISECTION_STEPS = 64


def restrictions(formula: Formula, budget: Budget) -> Iterator[Formula]:
    """The formula with just enough units added, from a random model, to make it cheap."""
    rng, n = Random(budget.seed), formula.variables
    counted = (x for x in formula.weights if formula.shown is None or abs(x) in formula.shown)
    weighty = _with_units(formula, [-x for x in counted if not formula.weight(x)])
    for _ in range(PROBES):
        phases = [rng.choice((v, -v)) for v in rng.sample(range(1, n + 1), n)]
        model = find_model(weighty, budget, phases)
        if model is None:
            return
        yield _least_restriction(formula, [x if x in model else -x for x in phases], budget)


def _with_units(formula: Formula, literals: Sequence[int]) -> Formula:
    return altered(formula, clauses=formula.clauses + ([x] for x in literals))


def _least_restriction(formula: Formula, literals: Sequence[int], budget: Budget) -> Formula:
    def fixed(steps: int) -> Formula:
        return _with_units(formula, literals[: len(literals) * steps // _BISECTION_STEPS])

    def is_cheap(steps: int) -> bool:
        return Contraction(formula_diagram(fixed(steps)), budget).seconds <= _CHEAP_SECONDS

    return fixed(bisect_left(range(_BISECTION_STEPS), True, lo=1, key=is_cheap))


def probe(
    case: Case, formula: Formula, solvers: Sequence[Solver], judge: Judge, budget: Budget
) -> list[Finding]:
    """A finding for each solver, which is never `agree`."""
    settled: dict[int, Finding] = {}
    passed: list[list[int]] = [[] for _ in solvers]
    with contextlib.suppress(LimitError):
        for restricted in restrictions(formula, budget):
            part, fixed = case.variant(restricted), len(restricted.clauses) - len(formula.clauses)
            reference = Reference(part, budget, "tensor", exact=False)
            for place, solver in enumerate(solvers):
                if place in settled:
                    continue
                answer = solver.ask(part, budget.within(budget.remaining / (len(solvers) + 1)))
                if not isinstance(answer, Finding):
                    answer = judge.finding(
                        solver.name, answer, part, reference, budget, lenient=True
                    )
                if answer.outcome == "agree":
                    passed[place].append(fixed)
                elif answer.outcome != "timeout" or not passed[place]:
                    detail = f"with {fixed:,} variables fixed, {answer.detail}"
                    settled[place] = replace(answer, detail=detail, answer=None)
            if len(settled) == len(solvers):
                break
    return [
        settled.get(place)
        or Finding(solver.name, "inconclusive", _evidence(passed[place], formula))
        for place, solver in enumerate(solvers)
    ]


def _evidence(fixed: list[int], formula: Formula) -> str:
    if not fixed:
        return "too hard to count, and no cheap part of it was found in time"
    return (
        f"too hard to count in full; right on {len(fixed)} random parts, with {min(fixed):,} to "
        f"{max(fixed):,} of the {formula.variables:,} variables fixed along a model"
    )
