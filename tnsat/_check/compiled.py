"""Checks a compiled file against its formula.

With a weight for each literal, each is a polynomial with one term for each model. Two that differ
are equal at random weights only by chance (Schwartz and Zippel).
"""

from __future__ import annotations

import os
from array import array
from functools import partial

from tnsat._check.case import Case
from tnsat._check.report import Finding, Report, verdict_of
from tnsat._counting.compile import COMPILERS, traced
from tnsat._formats.nnf import NnfText
from tnsat._model.budget import Budget
from tnsat._model.engines import check_engine
from tnsat._model.errors import InputError, LimitError
from tnsat._model.formula import Formula

_WEIGHT_BITS, _ROUNDS = 60, 2


def _finding(formula: Formula, claim: NnfText, engine: str, budget: Budget) -> Finding:
    theirs = claim.parsed(formula, budget)
    ours, tick = traced(formula, engine, budget), partial(budget.tick, "checking")
    for _ in range(_ROUNDS):
        # From the system, so that no file can have been made to suit the weights.
        drawn = array("Q", os.urandom(16 * formula.variables))
        weights = array("Q", (word >> 64 - _WEIGHT_BITS for word in drawn))
        if ours.residue(weights, tick) != theirs.residue(weights, tick):
            cause = "it has other models than the formula, or counts one of them twice"
            return Finding(claim.name, "disagree", cause)
    chance = (max(len(ours.counted), 1) / 2**_WEIGHT_BITS) ** _ROUNDS
    detail = (
        f"equal at random weights; the chance of missing a difference is below {2 * chance:.0e}"
    )
    return Finding(claim.name, "agree", detail, chance=chance)


def check_compiled(case: Case, claim: NnfText, engine: str, budget: Budget) -> Report:
    check_engine(engine, COMPILERS)
    if not isinstance(case.instance, Formula):
        raise InputError("is a compiled formula, which says nothing about a circuit", claim.name)
    try:
        finding = _finding(case.instance, claim, engine, budget)
    except LimitError as error:
        finding = Finding(claim.name, "inconclusive", str(error))
    return Report(verdict=verdict_of([finding]), findings=(finding,), seconds=budget.elapsed)
