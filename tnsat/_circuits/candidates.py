"""Chooses which of a circuit's equal diagrams to contract.

Rewriting can remove a circuit's whole cost, as it does for Clifford gates, or make a sparse network
dense. So the plain diagram, a lightly reduced one and a fully reduced one are all planned, for as
long as the cheapest plan so far makes that worth while, and the cheapest is kept.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

from tnsat._model.log import explain
from tnsat._model.pace import Pace
from tnsat._tensor.contraction import Contraction
from tnsat._zh.fold_rotations import fold_rotations
from tnsat._zh.path_sum import PathSum, check_exact, is_clifford, time_order, to_diagram
from tnsat._zh.reduce_path_sum import reduced

_FEW_NON_CLIFFORD = 32
_FEW_VARIABLES = 64
_NARROW = 14  # up to here a gate on a state vector takes less time than rewriting it
_SECONDS_PER_TERM = 60e-6  # to make another diagram and give it a first plan
_SHARE = 0.15
_REDUCING_BYTES_PER_TERM = 500
_PLANNED_BYTES_PER_TERM = 700  # for a diagram, its network, its planner and its program
_PLANNED_BYTES_PER_ENTRY = 150


def _legs(form: PathSum) -> int:
    return sum(len(legs) for legs, _ in form.terms) + sum(map(len, form.parities))


def _planned_bytes(form: PathSum) -> int:
    tensors = len(form.terms) + len(form.parities) + len(form.dense)
    return _PLANNED_BYTES_PER_TERM * tensors + _PLANNED_BYTES_PER_ENTRY * form.entries


def _kinds(plain: PathSum, qubits: int, pace: Pace) -> tuple[str, ...]:
    """The most promising first. Reducing a sum lightly takes less time than planning it."""
    found = sum(not is_clifford(len(legs), angle) for legs, angle in pace.over_many(plain.terms))
    explain("path sum: %d of its %d terms are not Clifford", found, len(plain.terms))
    if not plain.dense and found <= max(_FEW_NON_CLIFFORD, len(plain.terms) // 50):
        return "full", "light", "plain"
    return ("plain", "light", "full") if qubits <= _NARROW else ("light", "plain", "full")


def _forms(
    plain: PathSum, qubits: int, pace: Pace, best: Callable[[], float]
) -> Iterator[tuple[str, PathSum]]:
    """Equal sums, for as long as `best`, the time that a new one has to beat, makes them pay."""
    least = _SECONDS_PER_TERM * len(plain.terms)
    kinds, sizes = _kinds(plain, qubits, pace), set()
    for kind in kinds:
        if best() <= 2 * least:
            explain("%s diagram: not made, since that would take longer than it could save", kind)
            return
        form: PathSum | None = plain
        if kind != "plain":
            if pace.held + _REDUCING_BYTES_PER_TERM * len(plain.terms) > pace.room:
                explain("%s diagram: not made, for lack of memory", kind)
                continue
            seconds = min(max(_SHARE * best(), least), 1 + 20 * least)
            if kind == kinds[0]:
                seconds = math.inf if kind == "full" else least + 0.1
            form = reduced(plain, full=kind == "full", seconds=seconds, budget=pace.budget)
        if form is None or (size := (form.variables, _legs(form))) in sizes:
            cause = "the same as an earlier one" if form else "too much work"
            explain("%s diagram: dropped, as %s", kind, cause)
            continue
        sizes.add(size)
        # A sum that has become denser without becoming small is slow to plan, and does not win.
        if form.variables - len(form.outputs) <= _FEW_VARIABLES or size[1] <= 1.1 * _legs(plain):
            yield kind, form
        else:
            explain(
                "%s diagram: dropped, as denser than the plain one, with %d legs", kind, size[1]
            )


def _cheapest(candidates: dict[str, Contraction], limit: float) -> str:
    """Quick plans rank the diagrams only roughly, so those near the best are planned further."""
    turn, margin = 0.02, 256.0
    while True:
        kind, best = min(candidates.items(), key=lambda item: (item[1].seconds, item[1].width))
        candidates = {k: c for k, c in candidates.items() if c.seconds <= margin * best.seconds}
        worth = _SHARE * min(best.seconds, limit)
        if len(candidates) == 1 or turn * len(candidates) > worth or margin < 4:
            return kind
        for candidate in candidates.values():
            candidate.improve(turn)
        turn, margin = 4 * turn, margin / 4


def best_contraction(
    plain: PathSum,
    qubits: int,
    pace: Pace,
    *,
    exact: bool,
    optimizer: Any = None,
    rival: float = math.inf,
    **options: Any,
) -> Contraction:
    """`pace` holds the memory of the circuit and of its sum. `options` go to `Contraction`.

    `rival` is the time within which another method is sure to answer.
    """
    options |= {"exact": exact, "rounding": "estimate"}
    candidates: dict[str, Contraction] = {}
    assert pace.budget

    began = time.thread_time()

    def best() -> float:
        """All that is spent here is lost if the rival wins."""
        left = rival - (time.thread_time() - began)
        return min((min(x.seconds, left) for x in candidates.values()), default=math.inf)

    for kind, form in _forms(plain, qubits, pace, best):
        if exact and not form.is_exact:
            explain("%s diagram: dropped, as it has no exact value", kind)
            continue
        if candidates and pace.held + _planned_bytes(form) > pace.room:
            explain("%s diagram: dropped, for lack of memory", kind)
            continue
        pace.hold(_planned_bytes(form))
        budget = pace.remainder()
        folded = form if exact else fold_rotations(form, pace)
        candidate = Contraction(to_diagram(folded, rounded=not exact, pace=pace), budget, **options)
        if options.get("plan") is not None and optimizer is None:
            return candidate  # A saved plan holds its own network.
        candidate.propose(time_order(folded, pace))
        if candidate.seconds <= best():
            # A first plan overstates the cost, and improving it is faster than another diagram.
            candidate.improve(min(_SECONDS_PER_TERM * len(plain.terms), _SHARE * rival))
        figures = folded.variables, candidate.width, candidate.seconds
        explain("%s diagram: %d spiders, width %d, about %.3g s", kind, *figures)
        candidates[kind] = candidate
    if not candidates:
        check_exact(plain, exact)
    kind = _cheapest(candidates, min(rival, pace.budget.remaining))
    chosen = candidates[kind]
    explain("taking the %s diagram, the cheapest of %d", kind, len(candidates))
    if optimizer is None:
        return chosen
    # A user's optimiser may be slow, or good for one network only, so it sees just the winner.
    return Contraction(chosen.diagram, budget, optimizer=optimizer, **options)
