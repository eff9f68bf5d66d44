"""One native count of a formula, which looks for better tree decompositions as it proves hard."""

from __future__ import annotations

import math
import time
from array import array
from collections.abc import Callable

from tnsat._budget import Budget
from tnsat._cdp.values import large_weights
from tnsat._formula import Formula
from tnsat._native import cdp

_FIRST_PLAN_AFTER = 0.02
_PLAN_SHARE = 0.5
_PLAN_AGAIN_FACTOR = 5
_LONGEST_PLAN = 60.0
# Handing a graph to the planner and reading its answer is slow too, and is paid for by searching.
_SECONDS_PER_LITERAL = 2e-6
# Below this cost, the time goes into the formula's length and not its width.
_NARROW_COST = 8


class Run:
    """The value is what `advance` returns, over `denominator`, times the formula's factor."""

    def __init__(
        self, formula: Formula, budget: Budget, options: cdp.Options, arithmetic: cdp.Arithmetic
    ) -> None:
        self._budget = budget
        preparing = self._ticker("simplifying", lambda: None)
        large, scale = large_weights(formula, arithmetic)
        shown = None if formula.shown is None else array("i", formula.shown)
        problem = cdp.load(formula, shown, large, arithmetic, options.gauss, preparing)
        self.denominator = scale * int(problem.denominator.exact()[0], 16)
        self.job = problem.start(options, preparing)
        self._searched = 0.0
        self._plans = 0
        self._plan_at = _FIRST_PLAN_AFTER + _SECONDS_PER_LITERAL * self.job.literals

    def _ticker(self, stage: str, done: Callable[[], float | None]) -> Callable[[], None]:
        budget = self._budget
        return lambda: budget.tick(stage, done() if budget.progress else None)

    def advance(self, seconds: float) -> cdp.Number | None:
        """Search for about `seconds`, or until the value is known."""
        end = time.monotonic() + seconds
        job = self.job
        tick = self._ticker("searching", lambda: job.done)
        while True:
            # The thread's own clock keeps the plans in step with the work on a busy machine.
            before = time.thread_time()
            value = job.advance(min(end - time.monotonic(), self._plan_at - self._searched), tick)
            self._searched += time.thread_time() - before
            if value is not None:
                return value
            tick()
            if self._searched >= self._plan_at:
                self._plan()
            if time.monotonic() >= end:
                return None

    def _plan(self) -> None:
        job, cost = self.job, self.job.cost
        if cost is None or cost < _NARROW_COST + math.log2(job.literals):
            self._plan_at = math.inf
            return
        self._plan_at = self._searched * _PLAN_AGAIN_FACTOR
        if job.done > 0.4:
            return
        import goatd

        seconds = min(self._searched * _PLAN_SHARE, self._budget.remaining / 4, _LONGEST_PLAN)
        self._plans += 1
        tree = goatd.decompose(
            goatd.Graph(*job.graph()),
            order="portfolio",
            seed=self._budget.seed + self._plans,
            budget_ms=max(1, round(1000 * seconds)),
        )
        # Starting again throws the work so far away, so the new tree must make up for that.
        margin = 0.5 - math.log2(1 - min(job.done, 0.9))
        job.offer(tree.bags, tree.edges, margin, self._ticker("searching", lambda: 0.0))
