"""The methods for amplitudes that work on native gates."""

from __future__ import annotations

import gc
import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import repeat
from typing import TYPE_CHECKING, NamedTuple

from tnsat._circuits.bras import Bras, output_bits
from tnsat._circuits.methods.clifford import stabiliser_amplitudes
from tnsat._circuits.methods.gates import fused, fusing_hope, letters_of
from tnsat._circuits.methods.network import (
    fused_contraction,
    fused_seconds,
    loading_seconds,
    network_method,
)
from tnsat._circuits.methods.race import Later, Method, Race
from tnsat._circuits.methods.states import Evolved, Question, state_methods, vector_seconds
from tnsat._model.budget import Budget
from tnsat._model.log import explain
from tnsat._model.result import Result
from tnsat._native import tensor as native
from tnsat._numbers.widefloat import WideFloat

if TYPE_CHECKING:
    from tnsat._tensor.contraction import Contraction

_MANY_GATES = 5000  # With fewer, the path sum is soon built, and is the better network.
_MOST_IDLE_HALVINGS = 1000
_JITTER = 2.0**-42


class Amplitudes(NamedTuple):
    """Values that were read from one state, and so share their error."""

    values: list[complex]
    error: float
    cost: Mapping[str, float]

    def results(self, seconds: float) -> list[Result]:
        """A field at a time: a million calls of the constructor would take seconds."""
        shared = vars(
            Result(
                value=0,
                exact=False,
                engine="tensor",
                error=self.error,
                seconds=seconds,
                cost=self.cost,
            )
        )
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            results = list(map(object.__new__, repeat(Result, len(self.values))))
            for name, value in shared.items():
                if name == "value" or value != getattr(Result, name, ...):
                    column = self.values if name == "value" else repeat(value)
                    deque(map(object.__setattr__, results, repeat(name), column), 0)
        finally:
            if was_collecting:
                gc.enable()
        return results


Answer = Amplitudes | list[Result]


class Final(list[Result]):
    """Results that no other method could better."""


@dataclass
class NativeMethods:
    """`ket` has a letter for each qubit."""

    gates: native.Gates
    ket: str
    bras: Bras
    budget: Budget
    exact: bool = False
    tolerance: float = 0.0

    def all(self) -> list[Method[Answer]]:
        gates, bras, budget = self.gates, self.bras, self.budget
        methods: list[Method[Answer]] = []
        methods += stabiliser_amplitudes(
            gates, self.ket, bras.count, bras.listed, budget, exact=self.exact
        )
        if not self.exact:
            methods.append(Later(fusing_hope(len(gates)), self._states))
            if len(gates) > _MANY_GATES and set(bras.common) <= set("01+-*"):
                setup = loading_seconds() + fused_seconds(len(gates) + gates.qubits) + bras.seconds
                methods.append(network_method(setup, self._network, self._contracted))
        return methods

    @cached_property
    def _blocks(self) -> native.Blocks:
        varying = [q for q, letter in enumerate(self.bras.common) if letter not in "01+-"]
        return fused(self.gates, varying or [0], self.budget, absorbs=True)

    @property
    def certain_seconds(self) -> float:
        """The time within which one of these is sure to answer."""
        if "_blocks" not in vars(self):
            return math.inf
        return vector_seconds(self._blocks, self.bras.terms(self._blocks.names), self.budget)

    def _idle_factor(self) -> float | None:
        """⟨bra|ket⟩ on the qubits that no gate touches, or None if it is too small for a float."""
        busy, halvings, sign = set(self._blocks.names), 0, 1
        for qubit, pair in enumerate(map(str.__add__, self.bras.common, self.ket)):
            if qubit not in busy and pair[0] != pair[1]:
                if pair in ("01", "10", "+-", "-+"):
                    return 0.0
                halvings, sign = halvings + 1, -sign if pair in ("1-", "-1") else sign
        return sign * 2 ** (-halvings / 2) if halvings <= _MOST_IDLE_HALVINGS else None

    def _states(self) -> Method[Answer]:
        blocks, bras, factor = self._blocks, self.bras, self._idle_factor()
        if not factor:
            return Race([], self.budget)
        patterns = [letters_of(pattern, blocks) for pattern in bras.patterns]
        tick = partial(self.budget.tick, "contracting")

        def answer(evolved: Evolved) -> Answer:
            if bras.count == 1 and isinstance(evolved.state, native.Compression):
                values = [complex(*evolved.state.amplitude(tick))]
            else:
                values = evolved.state.amplitudes(patterns, tick)
            values = values if factor == 1 else [value * factor for value in values]
            return Amplitudes(values, evolved.error * abs(factor), evolved.cost)

        sites = len(patterns) * blocks.qubits + 2 * bras.count
        bra = patterns[0] if bras.count == 1 else ""
        question = Question(answer, bras.terms(blocks.names), sites, bra, self.tolerance)
        return Race(
            state_methods(blocks, letters_of(self.ket, blocks), question, self.budget), self.budget
        )

    @cached_property
    def _sparse_blocks(self) -> native.Blocks:
        return fused(self.gates, range(self.gates.qubits), self.budget, absorbs=False)

    def _network(self, jitter: float = 0.0) -> Contraction:
        bras = self.bras
        found = fused_contraction(
            self._sparse_blocks,
            self.ket,
            bras.common,
            self.budget,
            doubled=False,
            jitter=jitter,
            fixed=bras.count > 1,
            runs=bras.count,
        )
        explain(
            "network of %d fused gates: width %d, about %.3g s",
            len(self._sparse_blocks),
            found.width,
            found.seconds,
        )
        return found

    def _contracted(self, contraction: Contraction) -> Answer:
        """The gates' rounding is absolute. Its effect on a small value is measured."""
        explain("taking the network of fused gates")
        bras, rounding = self.bras, self._sparse_blocks.rounding

        def values(network: Contraction) -> list[Result]:
            if bras.count == 1:
                return [network.run()]
            return network.at([output_bits(bra, bras.common) for bra in bras.listed()])

        results = values(contraction)
        doubts = [WideFloat(rounding)] * len(results)
        if any(x.value and abs(WideFloat.of(x.value)) * 1e-9 < rounding for x in results):
            explain("contracting again with perturbed gates, to measure the error of a small value")
            others = values(self._network(_JITTER + 256 * self.gates.slack))
            for at, (one, other) in enumerate(zip(results, others, strict=True)):
                if value := WideFloat.of(one.value):
                    doubts[at] = min(
                        doubts[at], abs(value - other.value) / 16 + abs(value) * rounding
                    )
        return [replace(x, error=doubt + x.error) for x, doubt in zip(results, doubts, strict=True)]
