"""The two engines behind one set of options. Each is imported only when it is used."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

from tnsat._model.budget import Budget, Progress, within_memory
from tnsat._model.formula import Formula, shown_of
from tnsat._model.result import Result

if TYPE_CHECKING:
    from tnsat._counting.distribution import Distribution
    from tnsat._preprocess.reduced import Reduced
    from tnsat._tensor.contraction import Contraction


class Resumable(Protocol):
    """A count that can be paused. `done` is its estimate of the share that is behind it."""

    @property
    def done(self) -> float: ...

    def advance(self, seconds: float, threads: int) -> Result | None: ...


Start = Callable[[Formula, bool], Resumable]
"""Begins a search, with marginals or without."""

_STEP_SECONDS = 0.02


def stepping(
    search: Resumable, threads: int, patience: float = math.inf
) -> Generator[None, None, Any]:
    """Pauses after each step. It ends with the result, or with None if that takes too long."""
    while patience > 0:
        began = time.monotonic()
        result = search.advance(min(_STEP_SECONDS, patience), threads)
        patience -= time.monotonic() - began
        yield
        if result:
            return result
    return None


@dataclass(frozen=True)
class Task:
    """What is asked of a formula, and within which limits.

    `clock` times the work itself, and `without` names techniques to switch off. With a
    `distribution`, `auto` hands it the method that it settles on. A task that `compiles`
    also asks for marginals, and its result is a `Compilation`.
    """

    budget: Budget
    exact: bool = False
    marginals: bool = False
    clock: Callable[[], float] = time.thread_time
    without: frozenset[str] = frozenset()
    distribution: Distribution | None = None
    compiles: bool = False

    def contraction(self, formula: Formula, **options: Any) -> Contraction:
        from tnsat._tensor.contraction import Contraction
        from tnsat._zh.from_formula import formula_diagram

        diagram = formula_diagram(formula)
        if self.distribution:
            options["identity"] = self.distribution.identity
        return Contraction(
            diagram, self.budget, exact=self.exact, marginals=self.marginals, **options
        )

    def search(self, formula: Formula, engine: str, **options: Any) -> Resumable:
        from tnsat._cdp.engine import Search

        how = {"engine": engine, "exact": self.exact, "without": self.without, **options}
        if not self.marginals:
            return Search(formula, self.budget, **how)
        from tnsat._cdp.tracing import Compiler, MarginalSearch

        if self.compiles:
            return Compiler(formula, self.budget, **how)
        if options.get("only_dpll"):
            return MarginalSearch(formula, self.budget, **how)
        from tnsat._counting.by_counts import OrByCounts
        from tnsat._counting.cones import WithCones

        def start(part: Formula, marginals: bool) -> Resumable:
            return (MarginalSearch if marginals else Search)(part, self.budget, **how)

        traced = (
            start(formula, True)
            if "cones" in self.without
            else WithCones(formula, start, self.budget)
        )
        may_count = formula.weights.are_positive and "counts" not in self.without
        return OrByCounts(formula, traced, start, self.budget) if may_count else traced

    def finish(self, formula: Formula, engine: str) -> Result:
        """By one search, with no pause."""
        search = self.search(formula, engine)
        while not (result := search.advance(math.inf, self.budget.threads)):
            self.budget.tick("searching", search.done)
        return result

    def restored(self, original: Formula, reduced: Reduced, result: Result) -> Result:
        """A result for the reduced formula, on the original's variables."""
        if not self.compiles:
            return reduced.restored(result)
        from tnsat._cdp.tracing import Compilation
        from tnsat._native.preprocess import ALWAYS

        assert isinstance(result, Compilation)
        room, tick = min(self.budget.memory // 2, 2**62), partial(self.budget.tick, "compiling")
        with within_memory("the trace", self.budget):
            nnf = result.nnf.renamed(reduced.images, ALWAYS, shown_of(original), room, tick)
        return replace(result, nnf=nnf)

    def hybrid_search(self, formula: Formula, rewriting_seconds: float) -> Resumable:
        """The search, with contraction of its narrow components. DPLL is left to the caller."""
        return self.switching_off("dpll").search(
            formula, "cdp", contraction=self._contraction, rewriting_seconds=rewriting_seconds
        )

    def dpll(self, formula: Formula) -> Resumable:
        return self.search(formula, "cdp", only_dpll=True, contraction=self._contraction)

    @property
    def _contraction(self) -> str | None:
        return None if "contraction" in self.without else "timed"

    def switching_off(self, *techniques: str) -> Task:
        return replace(self, without=self.without.union(techniques))

    def with_half_the_memory(self, progress: Progress | None) -> Task:
        """For one of the two sides of `auto`: the searches, or all that leads to a contraction."""
        return self.within(memory=max(1, self.budget.memory // 2), progress=progress)

    def within(self, **limits: Any) -> Task:
        return replace(self, budget=replace(self.budget, **limits))
