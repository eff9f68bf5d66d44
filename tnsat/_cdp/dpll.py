"""One native count by plain DPLL, which first samples its tree; and its race with the search."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from tnsat._cdp.run import LONGEST_TURN, Run, Scale, load
from tnsat._cdp.share import dpll_share
from tnsat._model.budget import Budget
from tnsat._model.errors import LimitError
from tnsat._model.formula import Formula
from tnsat._model.log import explain
from tnsat._native import cdp

if TYPE_CHECKING:
    from tnsat._cdp.cubes import Counting, RemoteRun, Spread

# Past this, loading the formula again would only show that it is too large.
MOST_LITERALS = 400_000
# The work of each sample, and the most seconds that it may predict for the next to be taken.
_SAMPLES = ((3_000_000, math.inf), (12_000_000, 1e5), (48_000_000, 1e4))
# A count that takes less than so many samples is not sampled again.
_SAMPLES_PER_COUNT = 20
_SECONDS_PER_WORK, _SECONDS_PER_TRACED_WORK = 2.5e-9, 6e-9
_HEAD_START, _TURN = 0.05, 0.02


class DpllRun:
    """As `Run`. Raises `LimitError` if the formula or its tree is too large.

    `forecast` is the seconds that one thread still needs.
    """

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
        job = problem.start_dpll(options, partial(budget.tick, "simplifying"))
        if job is None:
            raise LimitError("the formula does not suit DPLL")
        self.job = self.counting = job
        self._is_projected = formula.shown is not None
        self.done = 0.0
        self.forecast = math.inf
        self._samples = list(_SAMPLES)
        self._work = self._searched = 0.0

    def spread(self, spread: Spread) -> DpllRun | RemoteRun:
        """The projections that have been counted must be in one place, so such a count stays."""
        from tnsat._cdp.cubes import RemoteRun

        if self._samples or self._is_projected:
            return self
        self.job.choose()
        return RemoteRun(spread(self.job, self.scale), self.scale, self._budget)

    def advance(self, seconds: float, threads: int) -> cdp.Number | None:
        if self._samples:
            self._sample()
            return None
        began = time.thread_time()
        try:
            value = self.job.advance(min(seconds, LONGEST_TURN), threads, self._tick)
        except MemoryError:
            raise LimitError("DPLL has no room for more projected models") from None
        self._searched += threads * (time.thread_time() - began)
        # The sample knows the tree's size best at first, and the search's place in it later.
        share = self.job.work / self._work
        trust = min(1.0, share) ** 0.5
        self.done = min(share, 1.0) ** (1 - trust) * max(self.job.done, 1e-6) ** trust
        if self.done:
            self.forecast = self._searched * (1 - self.done) / self.done
        return value

    def _tick(self) -> None:
        self._budget.tick("searching", self.done)

    def _sample(self) -> None:
        effort, most_seconds = self._samples.pop(0)
        self._work = max(1.0, self.job.estimate(effort, self._budget.seed + effort, self._tick))
        seconds = self._work * (_SECONDS_PER_TRACED_WORK if self.scale.trace else _SECONDS_PER_WORK)
        explain("DPLL: a sample predicts %.3g s", seconds)
        if seconds > most_seconds:
            raise LimitError("the tree of DPLL is too large")
        if self._samples and self._work < _SAMPLES_PER_COUNT * self._samples[0][0]:
            self._samples.clear()
        if not self._samples:
            self.forecast = seconds


class Race:
    """The search with components, with DPLL beside it once that has proved slow.

    `scale` and `counting` are those of the one that ran last.
    """

    def __init__(self, run: Run, start_dpll: Callable[[], DpllRun]) -> None:
        self._run = run
        self._start_dpll: Callable[[], DpllRun] | None = start_dpll
        self._dpll: DpllRun | None = None
        self._searched = self._owed = 0.0
        self.scale: Scale = run.scale
        self.counting: Counting = run.job

    @property
    def done(self) -> float:
        return max(self._run.done, self._dpll.done if self._dpll else 0.0)

    def spread(self, spread: Spread) -> Race | Run | DpllRun | RemoteRun:
        """The better of the two goes on alone, once DPLL has a forecast or has given up."""
        dpll = self._dpll
        if self._start_dpll and (not dpll or math.isinf(dpll.forecast)):
            self._owed = _TURN
            return self
        if not dpll or self._run.prospect < dpll.forecast:
            return self._run.spread(spread)
        return self if (remote := dpll.spread(spread)) is dpll else remote

    def advance(self, seconds: float, threads: int) -> cdp.Number | None:
        end = time.monotonic() + seconds
        while True:
            value = self._dpll_turn(threads) if self._owed > 0 else self._search_turn(end, threads)
            if value is not None or time.monotonic() >= end:
                return value

    def _search_turn(self, end: float, threads: int) -> cdp.Number | None:
        began = time.monotonic()
        seconds = min(end - began, _TURN if self._start_dpll else math.inf)
        value = self._run.advance(seconds, threads)
        self.scale, self.counting = self._run.scale, self._run.job
        took = time.monotonic() - began
        self._searched += took
        if self._start_dpll and self._searched > _HEAD_START:
            forecast = self._dpll.forecast if self._dpll else math.inf
            self._owed += took * dpll_share(forecast, threads * self._searched)
        return value

    def _dpll_turn(self, threads: int) -> cdp.Number | None:
        assert self._start_dpll
        began = time.monotonic()
        try:
            self._dpll = self._dpll or self._start_dpll()
            value = self._dpll.advance(_TURN, threads)
        except LimitError:
            # If the time has run out, the search says so in its turn.
            self._dpll = self._start_dpll = None
            self._owed = 0.0
            return None
        self.scale, self.counting = self._dpll.scale, self._dpll.job
        self._owed -= time.monotonic() - began
        return value
