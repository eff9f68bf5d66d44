"""`auto`: carries out the policy's decisions, and keeps the figures that it decides by."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from tnsat._counting import policy
from tnsat._counting.background import BackgroundSearch
from tnsat._counting.plans import Plans
from tnsat._counting.policy import Decision
from tnsat._counting.searches import Searches
from tnsat._counting.shrinking import Shrinking
from tnsat._counting.situation import Method, Situation
from tnsat._counting.task import Resumable, Task
from tnsat._model.budget import format_duration
from tnsat._model.errors import LimitError, option
from tnsat._model.formula import Formula
from tnsat._model.log import explain
from tnsat._model.result import Result

_YEAR = 3e7


class Portfolio:
    def __init__(self, formula: Formula, task: Task, searches: Searches) -> None:
        self._budget = task.budget
        self._searches = searches
        self._task = replace(task.with_half_the_memory(self._watch), clock=searches.main.clock)
        self._formula = formula
        self._shrinking = Shrinking(formula, self._task)
        self._plans: Plans | None = None
        self._owed: dict[Method, float] = defaultdict(float)
        self._step: Decision | None = None
        self._step_began = 0.0
        self._scouting = policy.scouting(task.budget.timeout) if task.distribution else None

    def run(self, decide: Callable[[Situation], Decision] = policy.decide) -> Result | Resumable:
        """The result, or the search to distribute. Raises `Overtaken` if a search ends first."""
        try:
            return self._follow(decide)
        except LimitError as error:
            if self._budget.remaining < 0:
                raise LimitError(self._out_of_time()) from None
            refusal = str(error)
        explain("only the search is left: %s", refusal)
        self._plans = None
        if self._task.distribution and self._searches.main.is_running:
            return self._searches.main.take()
        failure = self._searches.finish()
        reasons = str(failure) if self._task.compiles else f"{failure}; and {refusal}"
        if self._budget.remaining < 0:
            raise LimitError(self._out_of_time())
        halves = f" (each engine has half of {option('memory')})" if "memory" in reasons else ""
        raise LimitError(reasons + halves)

    def _follow(self, decide: Callable[[Situation], Decision]) -> Result | Resumable:
        self._plans = plans = Plans(self._formula, self._task)
        while True:
            now = self._situation(plans)
            if result := self._carry_out(decide(now), now, plans):
                return result

    def _situation(self, plans: Plans) -> Situation:
        return Situation(
            elapsed=self._searches.elapsed,
            plan=plans.state,
            search=self._searches.main_state,
            dpll=self._searches.dpll_state,
            preprocessing=self._shrinking.preprocessing,
            backbone=self._shrinking.backbone,
            sampling=self._shrinking.sampling,
            owed=self._owed,
            remaining=math.inf if self._task.distribution else self._budget.remaining,
            threads=self._budget.threads,
            scouting=self._scouting,
            is_structured=self._shrinking.is_structured,
        )

    def _carry_out(self, step: Decision, now: Situation, plans: Plans) -> Result | Resumable | None:
        if not self._step or (step.method, step.reason) != (self._step.method, self._step.reason):
            explain("next: %s, as %s", step.method, step.reason)
        self._step, began, main = step, time.monotonic(), self._searches.main
        self._step_began = began
        searched = main.spent
        if step.method == "distribute":
            return (self._searches.dpll if now.prefers_dpll else main).take()
        if step.method == "contract":
            main.keep_up(0)
            return self._shrinking.condition() if now.prefers_cutset else plans.run()
        if step.method in policy.ON_ALL_THREADS:
            (main if step.method == "search" else self._searches.dpll).run_for(step.seconds)
        else:
            with self._beside(step).racing():
                self._work(step, plans)
        self._settle(step, time.monotonic() - began, main.spent - searched)
        self._searches.follow(self._shrinking.reduced)
        return None

    def _beside(self, step: Decision) -> BackgroundSearch:
        return self._searches.dpll if step.beside == "dpll" else self._searches.main

    def _work(self, step: Decision, plans: Plans) -> None:
        if step.method == "encode":
            plans.encode()
        elif step.method == "plan":
            plans.improve(step.seconds)
        elif step.method == "backbone":
            self._shrinking.seek_backbone(step.seconds)
        elif step.method == "sample":
            self._shrinking.sample()
        elif reduced := self._shrinking.next_round():
            plans.offer(reduced)

    def _settle(self, step: Decision, took: float, searched: float) -> None:
        """Accounts are kept in seconds of one thread."""
        threads = self._budget.threads
        if step.method in policy.ON_ALL_THREADS:
            own, beside = threads * took, 0.0
        elif threads == 1:
            own, beside = took - searched, searched
        else:
            own, beside = took, (threads - 1) * took
        self._owed[step.method] -= own
        self._owed[step.beside] -= beside
        for method, weight in step.weights.items():
            self._owed[method] += (own + beside) * weight / sum(step.weights.values())

    def _watch(self, stage: str, done: float | None) -> None:
        """Called by the other methods as they work, so that none can starve the search."""
        if self._budget.progress:
            self._budget.progress(stage, done)
        if self._plans and self._step:
            now, running = self._situation(self._plans), time.monotonic() - self._step_began
            self._beside(self._step).keep_up(policy.search_ratio(now, self._step, running))

    def _out_of_time(self) -> str:
        stage = "compiling" if self._task.compiles else "counting"
        text = f"still {stage} at {option('timeout', float(self._budget.timeout))}"
        if self._plans is None or self._plans.state.width is None:
            return text
        plan = self._plans.state
        if plan.seconds > _YEAR:
            return f"{text}; the network is far too wide to contract"
        seconds = format_duration(plan.seconds)
        return f"{text}; the best plan has width {plan.width}, and takes about {seconds}"
