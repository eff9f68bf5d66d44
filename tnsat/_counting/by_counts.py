"""Marginals by a count for each literal, where a count is far cheaper than its trace.

A plain count may eliminate variables, contract components and tally terms. A trace may not.
"""

from __future__ import annotations

import math
import time
from collections.abc import Generator
from dataclasses import replace
from functools import partial
from typing import Any

from tnsat._cdp.values import LAST_ROUNDINGS
from tnsat._cdp.weighing import require_marginals
from tnsat._counting.assumptions import assuming, counted_variables
from tnsat._counting.task import Resumable, Start, stepping
from tnsat._model.budget import Budget
from tnsat._model.formula import Formula
from tnsat._model.log import explain
from tnsat._model.result import Result
from tnsat._numbers import bignum
from tnsat._numbers.cyclotomic import exact_bits
from tnsat._numbers.widefloat import Number, WideFloat, relative_error

_HEAD_START, _SHORTEST_TURN = 0.03, 0.004
_TRACE_COST = 3  # Making and reading a trace, over making it.
_LEAST_DIFFERENCE = 1 / 16  # Of the total.
_RISK = 1.5  # The seconds that all the counts may take before the trace has cost as much.


def _difference(total: Result, part: Result) -> Result | None:
    """Of two rounded values, unless the part is most of the total."""
    whole, value = abs(WideFloat.of(total.value)), WideFloat.of(total.value) - part.value
    if not abs(value) > whole * _LEAST_DIFFERENCE:
        return None
    error = (WideFloat.of(total.error) + part.error + whole * LAST_ROUNDINGS) * 1.01
    return replace(part, value=value.narrowed(), error=error)


class OrByCounts:
    """A search for marginals, which gives way if one count proves quick enough to repeat."""

    def __init__(self, formula: Formula, traced: Resumable, start: Start, budget: Budget) -> None:
        self._formula, self._start, self._budget = formula, start, budget
        self._variables = counted_variables(formula)
        self._traced: Resumable | None = traced
        self._plain: Resumable | None = None
        self._total: Result | None = None
        self._counts: Generator[None, None, Result] | None = None
        self._marginals: dict[int, Number] = {}
        self._on_trace = self._on_count = 0.0
        self._threads = 1

    @property
    def done(self) -> float:
        by_counts = len(self._marginals) / (2 * len(self._variables) + 1)
        return self._traced.done if self._traced else by_counts

    @property
    def forecast(self) -> float | None:
        if self._traced:
            return getattr(self._traced, "forecast", None)
        return self._price * (1 - self.done)

    @property
    def operations(self) -> float:
        return getattr(self._traced, "operations", math.inf)

    @property
    def _price(self) -> float:
        """An assumption about halves a count."""
        return self._on_count * len(self._variables) / 2

    def advance(self, seconds: float, threads: int) -> Result | None:
        end, self._threads = time.monotonic() + seconds, threads
        while (left := end - time.monotonic()) > 0:
            if self._traced:
                began = time.monotonic()
                turn = min(left, max(_HEAD_START, self._on_trace))
                if result := self._traced.advance(turn, threads):
                    return result
                self._on_trace += time.monotonic() - began
                if self._on_trace > _HEAD_START:
                    self._try_counting()
                continue
            assert self._counts
            try:
                next(self._counts)
            except StopIteration as stop:
                found: Result = stop.value
                return found
        return None

    def _try_counting(self) -> None:
        allowed = (_RISK + _TRACE_COST * self._on_trace) / max(len(self._variables), 1)
        turn = min(allowed, self._on_trace) - self._on_count
        if not self._total and turn > _SHORTEST_TURN:
            began = time.monotonic()
            self._plain = self._plain or self._start(self._formula, False)
            self._total = self._plain.advance(turn, self._threads)
            self._on_count += time.monotonic() - began
        is_sooner = self._price * self.done < _TRACE_COST * self._on_trace * (1 - self.done)
        is_ending = (self.forecast or math.inf) < self._price
        if self._total and self._on_count < 2 * allowed and is_sooner and not is_ending:
            explain("a count takes %.3g s: making one for each variable", self._on_count)
            self._traced, self._plain, self._counts = None, None, self._by_counts(self._total)

    def _count(self, literal: int) -> Generator[None, None, Result]:
        return stepping(self._start(assuming(self._formula, [literal]), False), self._threads)

    def _by_counts(self, total: Result) -> Generator[None, None, Result]:
        """Where a difference of floats would lose digits, both literals are counted."""
        count, error, bits = len(self._variables), 0.0, 0
        # Of a variable's two marginals, one is about as long as their sum.
        require_marginals(2 * count, count * exact_bits(total.value), self._budget)
        tick = partial(self._budget.tick, "searching")
        for variable in self._variables:
            high = yield from self._count(variable)
            if total.exact and high.exact:
                values: Any = total.value, high.value
                low = replace(high, value=bignum.total(values[0], -values[1], tick))
            else:
                low = _difference(total, high) or (yield from self._count(-variable))
                error = max(error, *(relative_error(x.value, x.error) for x in (high, low)))
            bits += exact_bits(high.value) + exact_bits(low.value)
            require_marginals(2 * count, bits, self._budget)
            self._marginals |= {variable: high.value, -variable: low.value}
        return replace(total, marginals=self._marginals, marginal_error=error)
