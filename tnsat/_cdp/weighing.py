"""A compiled formula under one set of weights: its value, its marginals and its models."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any

from tnsat._cdp.values import LAST_ROUNDINGS, exact_value, large_weights, rounded_value, tolerance
from tnsat._model.budget import Budget, within_memory
from tnsat._model.formula import Formula, shown_of
from tnsat._model.result import Result
from tnsat._native import cdp
from tnsat._numbers.bignum import Divisor, as_ratio, fastest, whole_product
from tnsat._numbers.cyclotomic import Exact, exact_bits
from tnsat._numbers.widefloat import Number, WideFloat, narrowed_error, relative_error

_EXACT, _BOUNDED = cdp.Arithmetic.EXACT, cdp.Arithmetic.BOUNDED
_MARGINAL_BYTES = 200  # For a literal, beside its digits.
_WEIGHT_BYTES = 200  # For a variable.
_BATCH_BITS = 1 << 22  # Of models, between two looks at the clock.
_SAFE_EXPONENT = 900


def require_marginals(literals: int, bits: float, budget: Budget) -> None:
    """Raise `LimitError` unless their marginals fit, with so many bits in all."""
    # Python keeps 30 bits in 4 bytes.
    budget.require(literals * _MARGINAL_BYTES + bits / 7.5, "holding the marginals")


class _Pass:
    """One arithmetic. Its values are kept from the second question on, to be brought up to date."""

    def __init__(
        self, nnf: cdp.Nnf, formula: Formula, arithmetic: cdp.Arithmetic, budget: Budget
    ) -> None:
        tick = partial(budget.tick, "weighing")
        budget.require(nnf.size + _WEIGHT_BYTES * nnf.variables, "weighing the compiled formula")
        large, scale = large_weights(formula, arithmetic, tick)
        self._nnf = nnf
        self.weights = cdp.load_weights(formula, shown_of(formula), large, arithmetic, tick)
        self.top, bottom = as_ratio(formula.factor, tick)
        self._bottom = whole_product((bottom, scale, exact_value(self.weights.denominator)), tick)
        self._kept: cdp.Evaluation | None = None
        self._is_new = True

    def evaluation(self, assumed: Sequence[int], budget: Budget) -> cdp.Evaluation:
        if self._kept and not assumed:
            return self._kept
        room, tick = max(budget.room(self._nnf.size), 0), partial(budget.tick, "weighing")
        found = cdp.Evaluation(self._nnf, self.weights, assumed, min(room, 2**62), tick)
        self._kept = self._kept if assumed else found
        return found

    def values(self, assumed: Sequence[int], marginals: bool, budget: Budget) -> list[Any]:
        is_new, self._is_new = self._is_new, False
        evaluation = self.evaluation(assumed if is_new else (), budget)
        return evaluation.values(
            () if is_new else assumed, marginals, partial(budget.tick, "weighing")
        )

    def scaled(self, values: list[Any], budget: Budget) -> list[Exact]:
        """The true values of exact ones."""
        wholes = [x if isinstance(x, int) else exact_value(x) for x in values]
        if self.top == self._bottom == 1:
            return wholes
        divisor, top = Divisor(self._bottom, partial(budget.tick, "multiplying")), self.top
        return [divisor.quotient(fastest(x) * top) for x in budget.ticking("multiplying", wholes)]


class Weighing:
    """`formula` gives the weights, the factor and the projection. Its clauses play no part."""

    def __init__(self, nnf: cdp.Nnf, formula: Formula) -> None:
        self.nnf, self.formula = nnf, formula
        self.is_integral = formula.is_integral
        self._passes: dict[cdp.Arithmetic, _Pass] = {}

    def _pass(self, arithmetic: cdp.Arithmetic, budget: Budget) -> _Pass:
        if arithmetic not in self._passes:
            self._passes[arithmetic] = _Pass(self.nnf, self.formula, arithmetic, budget)
        return self._passes[arithmetic]

    @cached_property
    def _literals(self) -> list[int]:
        return [literal for variable in self.nnf.counted for literal in (variable, -variable)]

    def result(
        self, assumed: Sequence[int], budget: Budget, *, exact: bool, marginals: bool = False
    ) -> Result:
        """`satisfiable` is None where the value is 0."""
        exact = exact or self.is_integral
        values: Sequence[Number]
        error: float | WideFloat = 0.0
        share = 0.0
        with within_memory("weighing the compiled formula", budget):
            if not exact and (rounded := self._rounded(assumed, marginals, budget)):
                values, error, share = rounded
            else:
                own, exact = self._pass(_EXACT, budget), True
                if marginals:  # Of a variable's two marginals, one is about as long as their sum.
                    [total] = own.scaled(own.values(assumed, False, budget), budget)
                    count = len(self._literals)
                    require_marginals(count, count * exact_bits(total) / 2, budget)
                values = own.scaled(own.values(assumed, marginals, budget), budget)
        return Result(
            value=values[0],
            exact=exact,
            engine="nnf",
            error=error,
            seconds=budget.elapsed,
            satisfiable=True if values[0] else None,
            marginals=dict(zip(self._literals, values[1:], strict=True)) if marginals else None,
            marginal_error=share if marginals else 0.0,
        )

    def _rounded(
        self, assumed: Sequence[int], marginals: bool, budget: Budget
    ) -> tuple[list[Number], float | WideFloat, float] | None:
        """The values, the first one's error and the worst relative one; None if they cancel."""
        own, formula = self._pass(_BOUNDED, budget), self.formula
        is_complex, allowed = formula.is_complex, tolerance(formula)
        scale, doubt = rounded_value(own.weights.factor, formula.factor, 1, is_complex)
        base, worst = relative_error(scale, doubt) + LAST_ROUNDINGS, 0.0
        values: list[Number] = []
        for found in budget.ticking("weighing", own.values(assumed, marginals, budget)):
            if isinstance(found, int):
                near = WideFloat.of(found)
                found = near.mantissa.real, 0.0, 0.0, near.exponent
            real, imag, error, exponent = found
            if error > allowed * (size := math.hypot(real, imag)):
                return None
            worst = max(worst, error / size if error else 0.0)
            mantissa = (complex(real, imag) if is_complex else real) * scale.mantissa
            exponent += scale.exponent
            is_near = abs(exponent) < _SAFE_EXPONENT
            values.append(
                mantissa * 2.0**exponent if is_near else WideFloat(mantissa, exponent).narrowed()
            )
        share = (1 + worst) * base + worst
        return values, narrowed_error(abs(WideFloat.of(values[0])) * share), share

    def samples(
        self, count: int, assumed: Sequence[int], budget: Budget, *, as_text: bool
    ) -> Iterator[Any] | None:
        """In batches: lists of models, or lines of text. None if the models weigh 0 in all."""
        own = self._pass(_EXACT if self.formula.weights.are_integers else _BOUNDED, budget)
        tick, random = partial(budget.tick, "sampling"), cdp.Random(budget.seed)
        with within_memory("weighing the compiled formula", budget):
            evaluation = own.evaluation(assumed, budget)
        if evaluation.values((), False, tick) == [0] or not self.formula.factor:
            return None
        step = 1 + _BATCH_BITS // (1 + len(self._literals))
        firsts = budget.ticking("sampling", range(0, count, step))
        return (evaluation.sample(min(step, count - at), random, as_text, tick) for at in firsts)

    def best(self, assumed: Sequence[int], budget: Budget) -> tuple[list[int], Exact] | None:
        own = self._pass(_EXACT, budget)
        budget.require(
            self.nnf.size + 60 * (self.nnf.nodes + 2 * self.nnf.variables), "finding the best model"
        )
        found = self.nnf.best(own.weights, assumed, partial(budget.tick, "weighing"))
        return (found[0], own.scaled([found[1]], budget)[0]) if found else None


def models_of(nnf: cdp.Nnf, assumed: Sequence[int]) -> Iterator[list[int]]:
    enumeration, count = cdp.Enumeration(nnf, assumed), 1
    while batch := enumeration.next(nnf, count):
        yield from batch
        count = min(2 * count, 1 + (_BATCH_BITS >> 6) // (1 + nnf.variables))
