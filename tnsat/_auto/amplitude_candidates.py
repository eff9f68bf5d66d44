"""Chooses which of a circuit's equal diagrams to contract.

Rewriting can remove a circuit's whole cost, as it does for Clifford gates, or make a sparse network
dense. So the plain diagram, a lightly reduced one and a fully reduced one are all planned, for as
long as the cheapest plan so far makes that worth while, and the cheapest is kept.
"""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator
from typing import Any

from tnsat._budget import Budget
from tnsat._errors import InputError
from tnsat._tensor.contraction import Contraction
from tnsat._zh.fold_rotations import fold_rotations
from tnsat._zh.path_sum import PathSum, check_exact, time_order, to_diagram
from tnsat._zh.reduce_path_sum import reduced

_FEW_NON_CLIFFORD = 32
_SECONDS_A_TERM = 30e-6  # to reduce a term and plan it again
_SHARE = 0.15


def _forms(plain: PathSum, budget: Budget, best: Callable[[], float]) -> Iterator[PathSum]:
    """Equal sums, the most promising first. `best` gives the time that a new one has to beat."""
    # A reduction is sure to be polynomial and to end small only when few terms are non-Clifford.
    nearly_clifford = not plain.dense and plain.non_clifford_terms <= _FEW_NON_CLIFFORD
    if nearly_clifford and (form := reduced(plain, full=True, budget=budget)):
        yield form
    least = _SECONDS_A_TERM * len(plain.terms)
    if best() > least:
        yield plain
    seen = [plain]
    for full in (False,) if nearly_clifford else (False, True):
        if best() <= least:
            return
        seconds = min(max(_SHARE * best(), least), 1 + 20 * least)
        if (form := reduced(plain, full=full, seconds=seconds, budget=budget)) and form not in seen:
            seen.append(form)
            yield form


def _contraction(
    form: PathSum, budget: Budget, exact: bool, options: dict[str, Any]
) -> Contraction:
    if not exact:
        form = fold_rotations(form)
    diagram = to_diagram(form, rounded=not exact)
    contraction = Contraction(diagram, budget, exact=exact, rounding="estimate", **options)
    if "plan" not in options and "optimizer" not in options:
        contraction.propose(time_order(form))
    return contraction


def _race(rivals: list[Contraction], budget: Budget) -> Contraction:
    """Quick plans rank the rivals only roughly, so those near the best are planned further."""
    turn, margin = 0.02, 256.0
    while True:
        rivals.sort(key=lambda rival: (rival.log2_operations, rival.seconds))
        limit = rivals[0].log2_operations + math.log2(margin)
        rivals = [rival for rival in rivals if rival.log2_operations <= limit]
        fastest = min(rivals, key=lambda rival: (rival.seconds, rival.log2_operations))
        worth = _SHARE * min(fastest.seconds, budget.remaining)
        if len(rivals) == 1 or turn * len(rivals) > worth or margin < 4:
            return fastest
        for rival in rivals:
            rival.improve(turn)
        turn, margin = 4 * turn, margin / 4


def _planned_before(
    plain: PathSum, budget: Budget, exact: bool, options: dict[str, Any]
) -> Contraction:
    """The diagram that a saved plan was made for."""
    refusal = None
    for form in _forms(plain, budget, lambda: math.inf):
        try:
            if not exact or form.is_exact:
                return _contraction(form, budget, exact, options)
        except InputError as error:
            refusal = error
    check_exact(plain, exact)
    raise refusal or InputError("does not fit this circuit", os.fspath(options["plan"]))


def best_contraction(
    plain: PathSum, budget: Budget, *, exact: bool, repeatable: bool = False, **options: Any
) -> Contraction:
    """With `repeatable`, the choice does not depend on the clock, as a checkpoint needs."""
    options = {name: value for name, value in options.items() if value is not None}
    if "plan" in options:
        return _planned_before(plain, budget, exact, options)
    rivals: list[Contraction] = []

    def best() -> float:
        return math.inf if repeatable else min((r.seconds for r in rivals), default=math.inf)

    for form in _forms(plain, budget, best):
        if not exact or form.is_exact:
            rivals.append(_contraction(form, budget, exact, options))
    if not rivals:
        check_exact(plain, exact)
    if repeatable:
        return min(rivals, key=lambda rival: rival.log2_operations)
    return _race(rivals, budget)
