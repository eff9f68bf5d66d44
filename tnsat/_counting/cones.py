"""Marginals a few cones at a time, for a formula that is mostly definitions that constrain nothing.

A count drops those definitions at once. A trace must keep them, and together they may be far too
wide, though each output depends on few inputs.
"""

from __future__ import annotations

import math
import time
from collections.abc import Generator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from tnsat._cdp.values import LAST_ROUNDINGS
from tnsat._cdp.weighing import require_marginals
from tnsat._counting.assumptions import assuming
from tnsat._counting.definitions import Definitions
from tnsat._counting.simulation import Simulation
from tnsat._counting.task import Resumable, Start, stepping
from tnsat._model.budget import Budget
from tnsat._model.errors import LimitError
from tnsat._model.formula import Formula
from tnsat._model.log import explain
from tnsat._model.result import Result
from tnsat._numbers.cyclotomic import exact_bits, simplest
from tnsat._numbers.widefloat import Number, WideFloat, relative_error

_HEAD_START, _TURN, _WHOLE_TURN = 0.03, 0.02, 0.004
_WHOLE_SHARE = 0.2
_LEAST_DEFINED = 0.25  # Of the variables in clauses.
_FIRST_BATCH = 16
# A batch of cones is given up after so many seconds, and so many for each of its clauses.
_PATIENCE, _PATIENCE_PER_CLAUSE = 0.03, 20e-6
_LEAST_STALL = 0.5
_SIMULATION_SHARE = 0.125  # Of its price, which searches must first have lost in vain.


class WithCones:
    """The search of the whole formula, which gives most of its time to cones if there are many."""

    def __init__(self, formula: Formula, start: Start, budget: Budget) -> None:
        self._formula, self._start, self._budget = formula, start, budget
        self._whole: Resumable | None = start(formula, True)
        self._cones: Generator[None, None, Result] | None = None
        self._is_tried = not (
            formula.shown is None and not formula.xors and formula.weights.are_positive
        )
        self._marginals: dict[int, Number] = {}
        self._simulation: Simulation | None = None
        self._error, self._threads = 0.0, 1
        self._spent = self._on_cones = self._gained_at = 0.0

    @property
    def done(self) -> float:
        by_cones = len(self._marginals) / (2 * self._formula.variables + 1)
        return max(by_cones, self._whole.done if self._whole else 0.0)

    @property
    def forecast(self) -> float | None:
        """While cones keep ending, the end is taken to be near."""
        if simulation := self._simulation:
            return simulation.seconds * (1 - simulation.done)
        stalled = self._on_cones - self._gained_at
        is_gaining = self._cones and stalled < max(_LEAST_STALL, self._gained_at)
        return (self._spent + self._on_cones) / 2 if is_gaining else None

    @property
    def operations(self) -> float:
        return getattr(self._whole, "operations", math.inf)

    def advance(self, seconds: float, threads: int) -> Result | None:
        began, self._threads = time.monotonic(), threads
        while (left := began + seconds - time.monotonic()) > 0:
            turn = _WHOLE_TURN if self._cones else left if self._is_tried else _HEAD_START
            # Starting a search again takes far longer than a turn, and is paid back here.
            rests = self._cones and self._spent > _HEAD_START + _WHOLE_SHARE * self._on_cones
            if not rests and (result := self._whole_turn(min(left, turn))):
                return result
            if result := self._cone_turn():
                return result
        return None

    def _whole_turn(self, seconds: float) -> Result | None:
        began = time.monotonic()
        try:
            if self._whole and (result := self._whole.advance(seconds, self._threads)):
                return result
        except LimitError:
            self._look_for_cones()
            if not self._cones or self._budget.remaining < 0:
                raise
            self._whole = None
        self._spent += time.monotonic() - began
        if self._spent > _HEAD_START:
            self._look_for_cones()
        return None

    def _look_for_cones(self) -> None:
        if self._is_tried:
            return
        self._is_tried = True
        if self._budget.room(400 * len(self._formula.clauses.values)) > 0:
            definitions = Definitions(self._formula, self._budget)
            if len(definitions.of) > _LEAST_DEFINED * definitions.used:
                explain(
                    "%d variables are defined and constrain nothing: taking their cones apart",
                    len(definitions.of),
                )
                self._cones = self._by_cones(definitions)

    def _cone_turn(self) -> Result | None:
        began, known = time.monotonic(), len(self._marginals)
        try:
            while self._cones and time.monotonic() < began + _TURN:
                next(self._cones)
        except StopIteration as stop:
            result: Result = stop.value
            return result
        self._on_cones += time.monotonic() - began
        self._gained_at = self._on_cones if len(self._marginals) > known else self._gained_at
        return None

    def _search(
        self, formula: Formula, marginals: bool, patience: float = math.inf
    ) -> Generator[None, None, Any]:
        return stepping(self._start(formula, marginals), self._threads, patience)

    def _part(self, variables: Sequence[int], clauses: Sequence[Sequence[int]]) -> Formula:
        own = {sign * v: sign * at for at, v in enumerate(variables, 1) for sign in (1, -1)}
        weights = {own[x]: self._formula.weight(x) for x in own} if self._formula.weights else None
        return Formula(
            [[own[x] for x in clause] for clause in clauses], len(variables), weights=weights
        )

    def _record(self, total: Result, variables: Sequence[int], part: Result) -> None:
        """A literal's share of a part's value is its share of the total."""
        assert part.marginals is not None
        ratio: Any
        if total.exact and part.exact:
            exact: Any = total.value, part.value
            ratio = simplest(exact[0] * Fraction(1, exact[1]))
        else:
            ratio = WideFloat.of(total.value) / WideFloat.of(part.value)
            shares = relative_error(total.value, total.error) + relative_error(
                part.value, part.error
            )
            self._error = max(self._error, (shares + part.marginal_error + LAST_ROUNDINGS) * 1.01)
        for own, value in part.marginals.items():
            literal = variables[own - 1] if own > 0 else -variables[-own - 1]
            if literal not in self._marginals:
                found = ratio * value
                self._marginals[literal] = (
                    found.narrowed() if isinstance(found, WideFloat) else simplest(found)
                )

    def _by_cones(self, definitions: Definitions) -> Generator[None, None, Result]:
        every = range(1, self._formula.variables + 1)
        total: Result = yield from self._search(self._formula, False)
        if not total.value:
            return replace(total, marginals={x: total.value for v in every for x in (v, -v)})
        require_marginals(2 * len(every), 2 * len(every) * exact_bits(total.value), self._budget)
        began = time.monotonic()
        core, clauses = definitions.cone(v for v in every if v not in definitions.of)
        self._record(total, core, (yield from self._search(self._part(core, clauses), True)))
        patience, size, lost = _PATIENCE + 2 * (time.monotonic() - began), _FIRST_BATCH, 0.0
        outputs = set(definitions.of).difference(*(inputs for _, inputs in definitions.of.values()))
        waiting = sorted(definitions.of, key=lambda variable: variable not in outputs)
        while waiting := [v for v in waiting if v not in self._marginals]:
            batch = waiting[:size]
            variables, clauses = definitions.cone(batch)
            part, began = self._part(variables, clauses), time.monotonic()
            allowed = patience + _PATIENCE_PER_CLAUSE * len(clauses)
            if found := (yield from self._search(part, True, allowed)):
                self._record(total, variables, found)
                size += size if time.monotonic() - began < allowed / 2 else 0
                continue
            lost += allowed
            simulation = Simulation.covering(
                variables, clauses, self._formula, definitions, self._budget
            )
            wait = _SIMULATION_SHARE * simulation.seconds - lost if simulation else math.inf
            if wait > 0 and size > 1:
                size = max(len(batch) // 4, 1)
            elif wait > 0 and (
                found := (yield from self._alone(part, variables.index(batch[0]) + 1, wait))
            ):
                self._record(total, batch, found)
            else:
                assert simulation
                self._record(total, simulation.variables, (yield from self._simulate(simulation)))
                lost = 0.0
        return replace(total, marginals=self._marginals, marginal_error=self._error)

    def _simulate(self, simulation: Simulation) -> Generator[None, None, Any]:
        count = len(simulation.variables)
        explain("simulating %d variables, in about %.3g s", count, simulation.seconds)
        self._simulation = simulation
        found = yield from stepping(simulation, 1)
        self._simulation = None
        return found

    def _alone(
        self, part: Formula, variable: int, patience: float
    ) -> Generator[None, None, Result | None]:
        """By two counts, which may eliminate variables. In the result it is variable 1."""
        high: Result | None = yield from self._search(assuming(part, [variable]), False, patience)
        if not high:
            return None
        low: Result | None = yield from self._search(assuming(part, [-variable]), False, patience)
        if not low:
            return None
        values: list[Any] = [x.value if x.exact else WideFloat.of(x.value) for x in (high, low)]
        share = (
            0.0
            if high.exact
            else max(relative_error(x.value, x.error) for x in (high, low)) + LAST_ROUNDINGS
        )
        error = WideFloat.of(values[0] + values[1]) * share
        return replace(
            high,
            value=values[0] + values[1],
            error=error,
            marginals={1: high.value, -1: low.value},
            marginal_error=share,
        )
