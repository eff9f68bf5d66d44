"""A search that keeps its trace: to compile a formula, or for all its marginals at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tnsat._cdp.engine import Search
from tnsat._cdp.weighing import Weighing
from tnsat._model.budget import Budget
from tnsat._model.formula import Formula, shown_of
from tnsat._model.log import explain
from tnsat._model.result import Result
from tnsat._native import cdp

_VARIABLE_BYTES = 300


def unweighted(formula: Formula) -> Formula:
    return Formula(formula.clauses, formula.variables, xors=formula.xors, shown=formula.shown)


@dataclass(frozen=True, kw_only=True, repr=False)
class Compilation(Result):
    """It has no value yet."""

    nnf: cdp.Nnf


class Compiler(Search):
    """Its result is a `Compilation`, whatever the formula's weights."""

    traces = True
    # These take sums that are no decisions on a variable, which readers of a file may not expect.
    _unwanted: tuple[str, ...] = ("absorption", "folding")

    def __init__(self, formula: Formula, budget: Budget, **options: Any) -> None:
        budget.require(_VARIABLE_BYTES * formula.variables, "tracing the search")
        options["without"] = {*options.get("without", ()), *self._unwanted}
        super().__init__(formula, budget, **options)
        self._options.memory //= 2  # The rest is the trace's.

    def _count(self, exact: bool, rounded: cdp.Arithmetic) -> Generator[None, None, Result]:
        nnf = yield from self._traced(self._formula)
        return Compilation(value=0, exact=True, engine=self._engine, cost=self.cost, nnf=nnf)

    def _traced(self, formula: Formula) -> Generator[None, None, cdp.Nnf]:
        number, scale = yield from self._pass(unweighted(formula), cdp.Arithmetic.EXACT)
        self._run = None  # Its cache makes room for the compiled form.
        assert scale.trace
        nnf = scale.trace.finish(number, shown_of(formula), partial(self._budget.tick, "compiling"))
        explain("the trace has %d nodes and %d edges", nnf.nodes, nnf.edges)
        self._cost += Counter(nodes=nnf.nodes, edges=nnf.edges)
        return nnf


class MarginalSearch(Compiler):
    """Its result has the formula's value and marginals."""

    _unwanted = ()

    def _count(self, exact: bool, rounded: cdp.Arithmetic) -> Generator[None, None, Result]:
        formula = self._formula
        # No other weights will be asked about, so a literal of weight 0 may as well be false.
        counted = range(1, formula.variables + 1) if formula.shown is None else formula.shown
        pairs = self._budget.ticking(
            "simplifying", () if formula.weights.are_positive else formula.weights.items()
        )
        units = [[-literal] for literal, weight in pairs if not weight and abs(literal) in counted]
        nnf = yield from self._traced(replace(formula, clauses=formula.clauses + units))
        result = Weighing(nnf, formula).result((), self._budget, exact=exact, marginals=True)
        return replace(result, engine=self._engine, cost=self.cost)
