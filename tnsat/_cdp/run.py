"""One native count of a formula, which looks for better tree decompositions as it proves hard."""

from __future__ import annotations

import math
import time
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from tnsat._cdp.values import exact_value, large_weights, setup_bytes
from tnsat._model.budget import Budget
from tnsat._model.formula import Formula, shown_of
from tnsat._model.log import explain, is_explaining
from tnsat._native import cdp
from tnsat._numbers.bignum import whole_product
from tnsat._numbers.cyclotomic import Exact

if TYPE_CHECKING:
    from tnsat._cdp.cubes import Counting, RemoteRun, Spread

_FIRST_PLAN_AFTER = 0.02
# Handing a graph to the planner and reading its answer is slow too, and is paid for by searching.
_SECONDS_PER_LITERAL = 2e-6
_MOST_LITERALS = 2_000_000
_PLAN_SHARE = 0.3
_PLAN_AGAIN_FACTOR = 5
_LONGEST_PLAN = 60.0
# The planner cannot be interrupted, so a long plan is several short ones with different seeds.
_LONGEST_ATTEMPT = 0.5
# At fewer bits of cost than this for each literal, time goes into length and not width.
_NARROW_COST = 8
# Above both, no decomposition will be narrow enough to guide the search.
_HOPELESS_COST, _HOPELESS_SHARE = 120, 0.3
_NEARLY_DONE = 0.3
_CONTRACTIONS_PER_HIT = 4
LONGEST_TURN = 0.1
"""A job shows its progress only between two turns."""


class Scale(NamedTuple):
    """What a native number is to be multiplied and divided by, and the trace that it is part of."""

    factor: Exact
    denominator: int
    trace: cdp.Trace | None = None


def native_options(
    engine: cdp.Engine, memory: int, threads: int, contraction: str | None
) -> cdp.Options:
    options = cdp.Options()
    options.engine, options.memory, options.threads = engine, min(memory, 2**62), threads
    if contraction:
        options.contract_narrow_components(options.memory // 16, contraction == "eager")
    return options


def load(
    formula: Formula,
    budget: Budget,
    options: cdp.Options,
    arithmetic: cdp.Arithmetic,
    traces: bool = False,
) -> tuple[cdp.Problem, Scale]:
    tick = partial(budget.tick, "simplifying")
    budget.require(setup_bytes(formula), "setting up the search")
    large, scale = large_weights(formula, arithmetic, tick)
    trace = cdp.Trace(formula.variables, options.memory // 2) if traces else None
    problem = cdp.load(formula, shown_of(formula), large, arithmetic, options.gauss, trace, tick)
    denominator = int(whole_product((scale, exact_value(problem.denominator)), tick))
    return problem, Scale(formula.factor, denominator, trace)


class Run:
    """The value is what `advance` returns, under `scale`."""

    def __init__(
        self,
        formula: Formula,
        budget: Budget,
        options: cdp.Options,
        arithmetic: cdp.Arithmetic,
        traces: bool = False,
    ) -> None:
        self._budget = budget
        problem, self.scale = load(formula, budget, options, arithmetic, traces)
        self.job = problem.start(options, partial(budget.tick, "simplifying"))
        self.counting: Counting = self.job
        self._spread: Spread | None = None
        # Copies, which other threads may read while the job runs.
        self.done, self.operations = 0.0, math.inf
        self._searched = 0.0
        self._attempts = 0
        self._planning_owed = 0.0
        self._plan_at = _FIRST_PLAN_AFTER + _SECONDS_PER_LITERAL * self.job.literals

    @property
    def prospect(self) -> float:
        """The seconds still needed, if the search goes on as it has."""
        return self._searched * (1 - self.done) / self.done if self.done else math.inf

    def spread(self, spread: Spread) -> Run | RemoteRun:
        """Start again on a distributor. Better decompositions are still looked for here."""
        from tnsat._cdp.cubes import RemoteRun

        if self._spread:
            return self
        self.counting = spread(self.job, self.scale)
        if self.job.cost is None:
            return RemoteRun(self.counting, self.scale, self._budget)
        self._spread = spread
        self.job.forget()
        return self

    def advance(self, seconds: float, threads: int) -> cdp.Number | None:
        """Work for about `seconds`, or until the value is known."""
        end = time.monotonic() + seconds
        while True:
            if self._planning_owed > 0:
                self._plan()
            elif (value := self._search(end - time.monotonic(), threads)) is not None:
                return value
            self.done, self.operations = self.counting.done, self.job.cost or math.inf
            self._tick()
            if time.monotonic() >= end:
                return None

    def _tick(self) -> None:
        self._budget.tick("searching", self.done)

    def _search(self, seconds: float, threads: int) -> cdp.Number | None:
        job = self.counting
        # The thread's own clock keeps the plans in step with the work on a busy machine.
        clock = time.monotonic if self._spread else time.thread_time
        before, turn = clock(), min(seconds, self._plan_at - self._searched, LONGEST_TURN)
        value = job.advance(turn, threads, self._tick)
        self._searched += clock() - before
        if self._searched < self._plan_at:
            return value
        if value is None and is_explaining():
            self._explain()
        if not self._may_gain_by_planning():
            self._plan_at = math.inf
        else:
            self._plan_at = self._searched * _PLAN_AGAIN_FACTOR
            if job.done < _NEARLY_DONE and not self._is_contracting():
                wanted = self._searched * _PLAN_SHARE
                self._planning_owed = min(wanted, self._budget.remaining / 8, _LONGEST_PLAN)
        return value

    def _may_gain_by_planning(self) -> bool:
        cost, literals = self.job.cost, self.job.literals
        if cost is None or literals > _MOST_LITERALS:
            return False
        hopeless = max(_HOPELESS_COST, _HOPELESS_SHARE * self.job.variables)
        return _NARROW_COST + math.log2(literals) <= cost <= hopeless

    def _is_contracting(self) -> bool:
        """If so, the search goes by width and not by the cache, and a better tree is of no use."""
        counts = self.counting.statistics()
        return counts["contractions"] > _CONTRACTIONS_PER_HIT * counts["cache_hits"]

    def _explain(self) -> None:
        counts, seconds = self.counting.statistics().items(), max(self._searched, 1e-6)
        rates = ", ".join(f"{count / seconds:.0f} {name}" for name, count in counts if count)
        done = self.counting.done
        explain("search: %d variables, %.2g done; per second %s", self.job.variables, done, rates)

    def _plan(self) -> None:
        try:
            import goatd
        except ImportError:  # It has no wheel for some platforms.
            self._planning_owed, self._plan_at = 0.0, math.inf
            return

        seconds = min(self._planning_owed, _LONGEST_ATTEMPT)
        self._planning_owed -= seconds
        self._attempts += 1
        tree = goatd.decompose(
            goatd.Graph(*self.job.graph()),
            seed=self._budget.seed + self._attempts,
            budget_ms=math.ceil(1000 * seconds),
        )
        # Starting again throws the work so far away, so the new tree must make up for that.
        margin = 0.5 - math.log2(max(1 - self.done, 1e-9))
        if self.job.offer(tree.bags, tree.edges, margin, partial(self._budget.tick, "searching")):
            explain("search: starting again along a decomposition of cost 2^%.1f", self.job.cost)
            if self._spread:
                self.counting = self._spread(self.job, self.scale)
