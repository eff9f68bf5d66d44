"""Marginals of definitions over few inputs, by trying every assignment of those.

Arithmetic is the usual case: a multiplier has no narrow decomposition and no components.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial, reduce

from tnsat._counting.definitions import Clause, Definitions
from tnsat._model.budget import Budget
from tnsat._model.formula import Formula
from tnsat._model.result import Result
from tnsat._native import cdp
from tnsat._numbers.widefloat import Number

_MOST_INPUTS = 48
_BYTES_PER_GATE = 800
_FALSE, _TRUE = 0, 1


class _Gates:
    """ANDs and XORs, each made once. `simulation.hpp` says what a signal is."""

    def __init__(self, inputs: int) -> None:
        self._inputs = inputs
        self.signals: dict[tuple[int, int, int], int] = {}

    def _gate(self, is_xor: int, one: int, other: int) -> int:
        key = is_xor, min(one, other), max(one, other)
        return self.signals.setdefault(key, 2 * (1 + self._inputs + len(self.signals)))

    def both(self, one: int, other: int) -> int:
        if min(one, other) <= _TRUE:
            return max(one, other) if min(one, other) == _TRUE else _FALSE
        return self._gate(0, one, other)

    def differ(self, one: int, other: int) -> int:
        if min(one, other) <= _TRUE:
            return one ^ other
        return self._gate(1, one & ~1, other & ~1) ^ (one ^ other) & 1

    def of_table(self, table: int, inputs: Sequence[int]) -> int:
        """By Davio's expansion. In the table's low half the last input is true."""
        if not inputs:
            return table
        *rest, last = inputs
        half = 1 << len(rest)
        everything = (1 << half) - 1
        if_true, if_false = table & everything, table >> half
        if if_true == if_false:
            return self.of_table(if_true, rest)
        for constant, other, condition in (if_true, if_false, last ^ 1), (if_false, if_true, last):
            if constant in (0, everything):
                found = self.both(condition, self.of_table(other ^ constant, rest))
                return found ^ bool(constant)
        change = self.both(last, self.of_table(if_true ^ if_false, rest))
        return self.differ(self.of_table(if_false, rest), change)


class Simulation:
    """Of the `variables` that depend on a part of the core alone. That part's `clauses` hold."""

    def __init__(
        self,
        definitions: Definitions,
        inputs: Sequence[int],
        units: Sequence[int],
        clauses: Sequence[Clause],
        budget: Budget,
    ) -> None:
        self._budget, gates = budget, _Gates(len(inputs))
        signals = {variable: 2 * at for at, variable in enumerate(inputs, 1)}
        signals |= {abs(literal): _TRUE if literal > 0 else _FALSE for literal in units}
        for variable in budget.ticking("simplifying", reversed(definitions.of)):
            _, given = definitions.of[variable]
            if all(other in signals for other in given):
                table = definitions.tables[variable]
                signals[variable] = gates.of_table(table, [signals[other] for other in given])
        failures = (
            reduce(gates.both, (signals[abs(x)] ^ (x > 0) for x in clause), _TRUE)
            for clause in clauses
        )
        holds = reduce(gates.both, (failure ^ 1 for failure in failures), _TRUE)
        counted = [holds, *(gates.both(holds, signal) for signal in signals.values())]
        self.variables = list(signals)
        self._run = cdp.Simulation(len(inputs), list(gates.signals), counted)
        fits = budget.room(_BYTES_PER_GATE * len(gates.signals)) > 0
        self.seconds = self._run.seconds if fits else math.inf

    @staticmethod
    def covering(
        variables: Sequence[int],
        clauses: Sequence[Clause],
        formula: Formula,
        definitions: Definitions,
        budget: Budget,
    ) -> Simulation | None:
        """For a cone, unless it has too many inputs, or one whose literals weigh differently."""
        core = [row for row in clauses if not any(abs(x) in definitions.of for x in row)]
        units = {abs(row[0]): row[0] for row in core if len(row) == 1}
        inputs = [v for v in variables if v not in definitions.of and v not in units]
        if len(inputs) > _MOST_INPUTS or any(
            formula.weight(v) != formula.weight(-v) for v in inputs
        ):
            return None
        return Simulation(definitions, inputs, list(units.values()), core, budget)

    def advance(self, seconds: float, threads: int) -> Result | None:
        """The result is in proportion to the true one, and numbers the variables from 1."""
        if not self._run.advance(seconds, partial(self._budget.tick, "simulating")):
            return None
        total, *counts = self._run.counts()
        marginals: dict[int, Number] = {
            literal: count
            for at, high in enumerate(counts, 1)
            for literal, count in ((at, high), (-at, total - high))
        }
        return Result(value=total, exact=True, engine="cdp", marginals=marginals)

    @property
    def done(self) -> float:
        return self._run.done
