"""The best plan for a formula that preprocessing keeps changing."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from tnsat._counting.situation import Planning, Unplanned
from tnsat._counting.size import literals, shrinkage
from tnsat._counting.task import Task
from tnsat._model.errors import LimitError
from tnsat._model.formula import Formula
from tnsat._model.result import Result

if TYPE_CHECKING:
    from tnsat._preprocess.reduced import Reduced

# A new formula is not planned further if its first plan is so many bits worse than the old one's.
_OUTCLASSED_BITS = 16.0
# Otherwise it is planned for at least so many seconds, as the planner's better methods need that.
_FAIR_TRIAL = 0.5
# The seconds of a first plan; and the literals per variable up to which it tends to be good enough.
_SETUP_PER_LITERAL = 1e-5
_SPARSE = 4.5


def _bits(seconds: float) -> float:
    return math.log2(min(max(seconds, 1e-9), 1e300))


class _Candidate:
    def __init__(self, formula: Formula, reduced: Reduced | None, task: Task) -> None:
        self.contraction = task.contraction(formula)
        self.formula, self.reduced = formula, reduced
        self.wants_more = True
        self.history = [(0.0, _bits(self.contraction.seconds))]

    @property
    def spent(self) -> float:
        return self.history[-1][0]

    def bits_after(self, seconds: float) -> float:
        return min(bits for spent, bits in self.history if spent <= seconds)


class Plans:
    """Eliminating variables can also make a network more expensive, so the plans decide.

    The newest formula challenges the best, and is planned until it has won or had as much time.
    """

    def __init__(self, formula: Formula, task: Task) -> None:
        self._task = task
        self._waiting: tuple[Formula, Reduced | None] | None = None
        if not task.compiles:  # A contraction leaves no trace.
            self._waiting = (formula, None)
        self._best: _Candidate | None = None
        self._planned: _Candidate | None = None

    @property
    def state(self) -> Planning:
        state = Planning()
        if self._best and (planned := self._planned):
            best = self._best.contraction
            gain = planned.bits_after(planned.spent / 2) - planned.bits_after(planned.spent)
            state = Planning(best.seconds, best.width, planned.spent, gain, planned.wants_more)
        if not self._waiting:
            return state
        formula = self._waiting[0]
        size = literals(formula)
        change = shrinkage(self._planned.formula, formula) if self._planned else 1.0
        is_sparse = formula.shown is None and size <= _SPARSE * formula.variables
        return replace(state, waiting=Unplanned(_SETUP_PER_LITERAL * size, change, is_sparse))

    def offer(self, reduced: Reduced) -> None:
        if not self._task.compiles:
            self._waiting = (reduced.formula, reduced)

    def improve(self, seconds: float) -> None:
        assert self._planned
        planned, began = self._planned, self._task.clock()
        planned.contraction.improve(seconds)
        took = self._task.clock() - began
        planned.wants_more = took > seconds / 4
        planned.history.append((planned.spent + took, _bits(planned.contraction.seconds)))
        self._judge(planned)

    def encode(self) -> None:
        assert self._waiting
        challenger = _Candidate(*self._waiting, self._task)
        self._waiting = None
        if not self._best or challenger.bits_after(0) < self._best.bits_after(0) + _OUTCLASSED_BITS:
            self._planned = challenger
            self._judge(challenger)

    def _judge(self, planned: _Candidate) -> None:
        best = self._best
        if not best or planned.contraction.seconds <= best.contraction.seconds:
            self._best = planned
        elif not planned.wants_more or planned.spent > max(_FAIR_TRIAL, 1.5 * best.spent):
            self._planned = best

    def run(self) -> Result:
        if self._task.compiles:
            raise LimitError("only a search can compile")
        if not self._best:
            self.encode()
        assert self._best
        distribution = self._task.distribution
        result = self._best.contraction.run(distribution.of_slices if distribution else None)
        return self._best.reduced.restored(result) if self._best.reduced else result
