"""A formula that has been compiled once, to answer many questions."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import IO, Any

from tnsat._cdp.weighing import Weighing, models_of
from tnsat._counting.assumptions import checked_literals
from tnsat._counting.kinds import in_promised_kind
from tnsat._formats.write import binary_output
from tnsat._model.arguments import checked, checked_count
from tnsat._model.budget import Budget
from tnsat._model.errors import InputError
from tnsat._model.files import FilePath
from tnsat._model.formula import Formula
from tnsat._model.result import Result
from tnsat._native import cdp
from tnsat._numbers.cyclotomic import Cyclotomic, Exact
from tnsat._numbers.widefloat import Number

Weights = Mapping[int, object] | None

_LITERAL_BYTES, _MODEL_BYTES = 8, 64


class Compiled:
    """A formula as a decision-DNNF. `tnsat.compile` makes one.

    Every method takes the literals to `assume`. `weights` are as `Formula` takes them, and stand in
    the place of all the formula's own: a literal that they do not name weighs 1. For a projected
    formula, everything is about the projected variables. A model is a list of their literals.
    """

    def __init__(self, nnf: cdp.Nnf, formula: Formula | None, budget: Budget) -> None:
        counted = nnf.counted
        shown = counted if len(counted) < nnf.variables else None
        weights, factor = (formula.weights, formula.factor) if formula else (None, 1)
        self._nnf = nnf
        self._formula = Formula((), nnf.variables, weights=weights, shown=shown, factor=factor)
        self._own = Weighing(nnf, self._formula)
        self._limits = replace(budget, timeout=math.inf, progress=None)
        self._lock = threading.RLock()  # Kept values are changed in place under assumptions.

    @property
    def variables(self) -> int:
        """The number of the formula's variables, whether they are projected or not."""
        return self._nnf.variables

    def __repr__(self) -> str:
        nnf = self._nnf
        size = f"{nnf.nodes:,} nodes and {nnf.edges:,} edges"
        return f"<Compiled formula of {nnf.variables:,} variables, {size}>"

    def count(
        self, assume: Iterable[int] = (), weights: Weights = None, exact: bool = False
    ) -> Result:
        """As `tnsat.count`, in one pass. With the formula's own weights, in part of one."""
        return self._result(assume, weights, exact, False, self._budget())

    def marginals(
        self, assume: Iterable[int] = (), weights: Weights = None, exact: bool = False
    ) -> dict[int, Number]:
        """The value under each literal, in two passes. Over the count, it is a probability."""
        return dict(self._result(assume, weights, exact, True, self._budget()).marginals or {})

    def sample(
        self, n: int, seed: int = 0, assume: Iterable[int] = (), weights: Weights = None
    ) -> list[list[int]]:
        """`n` independent models, in proportion to their weights: with none, exactly uniform."""
        return self._sample(
            n, assume, weights, replace(self._budget(), seed=checked("seed", seed) % 2**32)
        )

    def best(self, assume: Iterable[int] = (), weights: Weights = None) -> tuple[list[int], Exact]:
        """A model of the greatest weight, and that weight, exactly."""
        assumed, weighing = self._assumed(assume), self._weighing(weights)
        _require_order(
            weighing.formula,
            "the greatest weight is found only among products that are not negative",
        )
        with self._lock:
            found = weighing.best(assumed, self._budget())
        if not found:
            raise InputError(f"there is no best model: {_no_model(assumed)}")
        return found

    def models(self, assume: Iterable[int] = ()) -> Iterator[list[int]]:
        """Each model once, whatever its weight."""
        return models_of(self._nnf, self._assumed(assume))

    def write(self, file: FilePath | IO[str] | IO[bytes]) -> None:
        """In d4's text format, which has no weights. A path is written whole or not at all."""
        self._write(file, self._budget())

    def _write(self, file: FilePath | IO[str] | IO[bytes], budget: Budget) -> None:
        with binary_output(file) as write:
            self._nnf.write(write, partial(budget.tick, "writing"))

    def _budget(self) -> Budget:
        limits = self._limits
        return Budget(limits.threads, limits.memory, started=time.monotonic())

    def _assumed(self, assume: Iterable[int]) -> list[int]:
        literals, shown = checked_literals(assume, self._formula), self._formula.shown
        if shown is not None and (stray := next((x for x in literals if abs(x) not in shown), 0)):
            raise InputError(f"cannot assume {stray}: its variable was projected away in compiling")
        return literals

    def _weighing(self, weights: Weights) -> Weighing:
        return self._own if weights is None else self._under(weights, self._formula.factor)

    def _under(self, weights: Weights, factor: Exact) -> Weighing:
        shown = self._formula.shown
        return Weighing(
            self._nnf, Formula((), self.variables, weights=weights, shown=shown, factor=factor)
        )

    @cached_property
    def _unweighted(self) -> Weighing:
        return self._under(None, 1)

    def _has_model(self, assumed: list[int], weighing: Weighing, budget: Budget) -> bool:
        """For a value of 0."""
        formula = weighing.formula
        if formula.factor and formula.weights.are_positive:
            return False
        return bool(self._unweighted.result(assumed, budget, exact=True).value)

    def _result(
        self, assume: Iterable[int], weights: Weights, exact: bool, marginals: bool, budget: Budget
    ) -> Result:
        assumed, weighing, exact = (
            self._assumed(assume),
            self._weighing(weights),
            checked("exact", exact),
        )
        with self._lock:
            result = weighing.result(assumed, budget, exact=exact, marginals=marginals)
            if result.satisfiable is None:
                result = replace(result, satisfiable=self._has_model(assumed, weighing, budget))
        return (
            result
            if weighing.is_integral
            else in_promised_kind(result, weighing.formula, exact, budget)
        )

    def _sample(
        self, n: int, assume: Iterable[int], weights: Weights, budget: Budget
    ) -> list[list[int]]:
        counted = self.variables if self._formula.shown is None else len(self._formula.shown)
        budget.require(
            checked_count("n", n) * (_MODEL_BYTES + _LITERAL_BYTES * counted), "holding the samples"
        )
        with self._lock:
            return [model for batch in self._batches(n, assume, weights, budget) for model in batch]

    def _batches(
        self, n: int, assume: Iterable[int], weights: Weights, budget: Budget, as_text: bool = False
    ) -> Iterator[Any]:
        assumed, weighing = self._assumed(assume), self._weighing(weights)
        _require_order(weighing.formula, "models are drawn in proportion to their weights")
        batches = weighing.samples(checked_count("n", n), assumed, budget, as_text=as_text)
        if batches is None and n:
            has_model = self._has_model(assumed, weighing, budget)
            cause = "every model weighs 0" if has_model else _no_model(assumed)
            raise InputError(f"nothing can be drawn: {cause}")
        return batches or iter(())


def _no_model(assumed: list[int]) -> str:
    return "no model has the assumed literals" if assumed else "the formula is unsatisfiable"


def _require_order(formula: Formula, reason: str) -> None:
    """Refuses negative and complex weights."""

    def flaw(weight: Exact) -> str:
        return "complex" if isinstance(weight, Cyclotomic) else "negative" if weight < 0 else ""

    if flaw(formula.factor):
        raise InputError(f"the formula's factor is {flaw(formula.factor)}, and {reason}")
    for literal, weight in () if formula.weights.are_positive else formula.weights.items():
        if flaw(weight) and (formula.shown is None or abs(literal) in formula.shown):
            raise InputError(f"the weight of {literal} is {flaw(weight)}, and {reason}")
