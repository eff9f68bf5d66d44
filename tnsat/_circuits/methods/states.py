"""Contraction in order of time: as a state vector, or compressed as a matrix product state."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Generic, NamedTuple

from tnsat._circuits.methods.race import Later, Method, Priced, T, speculative, turn_seconds
from tnsat._model.budget import Budget, format_duration, format_size
from tnsat._model.log import explain
from tnsat._native import tensor as native
from tnsat._tensor.planning.effort import is_too_slow

CACHED_QUBITS = 15
"""So many qubits of a state vector stay in the second cache."""

_VECTOR_BYTES = native.vector_widths()[-1]


class Evolved(NamedTuple):
    """A state after the circuit. It is within `error` of the true one, in norm."""

    state: native.StateVector | native.Compression
    error: float
    cost: Mapping[str, float]


class Question(NamedTuple, Generic[T]):
    """What is asked of the state. It reads `entries` of a state vector, or `sites` of a chain.

    With a single `bra`, a matrix product state is evolved from both ends.
    """

    answer: Callable[[Evolved], T]
    entries: float
    sites: float
    bra: str = ""
    tolerance: float = 0.0
    quiet: bool = False


def vector_seconds(blocks: native.Blocks, entries: float, budget: Budget) -> float:
    """For one thread, so that the choice of a method does not depend on their number."""
    seconds = native.StateVector.seconds(blocks) + 2e-9 * entries
    if seconds == math.inf or (16 << blocks.qubits) > budget.room(blocks.bytes):
        return math.inf
    return math.inf if is_too_slow(seconds / budget.threads, budget) else seconds


def state_vector(
    blocks: native.Blocks, ket: str, question: Question[T], budget: Budget
) -> Method[T]:
    seconds = vector_seconds(blocks, question.entries, budget)
    say = _silent if question.quiet else explain
    price = f"about {format_duration(seconds)}" if seconds < math.inf else "past the limits"
    say("state vector: %d qubits, %d fused gates, %s", blocks.qubits, len(blocks), price)

    def work() -> T:
        size = 16 << blocks.qubits
        say("taking the state vector, of %s", format_size(size))
        tick = partial(budget.tick, "contracting")
        state = native.StateVector.of(
            blocks, ket, budget.threads, _VECTOR_BYTES, CACHED_QUBITS, tick
        )
        cost = {"width": blocks.qubits, "fused_gates": len(blocks), "memory": size}
        return question.answer(Evolved(state, blocks.rounding, cost))

    return Priced(seconds, work)


def _silent(message: str, *args: object) -> None:
    pass


class MatrixProductState(Generic[T]):
    def __init__(
        self, blocks: native.Blocks, ket: str, question: Question[T], budget: Budget
    ) -> None:
        self._blocks, self._question, self._budget = blocks, question, budget
        room = budget.room(blocks.bytes)
        self._run = native.Compression(
            blocks, ket, question.bra, question.tolerance, room, _VECTOR_BYTES
        )
        self._say = _silent if question.quiet else explain
        self._told = 0.0

    @property
    def seconds(self) -> float:
        run = self._run
        if is_too_slow(run.forecast / 8, self._budget):
            return math.inf
        reading = self._question.sites * (2e-8 + 1e-9 * run.widest_bond**2)
        return speculative(run.forecast, run.spent, run.done) + reading

    def advance(self, rival: float) -> T | None:
        run = self._run
        if run.advance(turn_seconds(rival), partial(self._budget.tick, "compressing")):
            self._say(
                "taking the matrix product state: bonds of up to %d, error %.2g",
                run.widest_bond,
                run.error,
            )
            cost = {"bond": run.widest_bond, "fused_gates": len(self._blocks)}
            return self._question.answer(Evolved(run, run.error, cost))
        if self.seconds > 8 * self._told:
            self._told = self.seconds
            price = (
                f"about {format_duration(run.forecast)} more"
                if self._told < math.inf
                else "past the limits"
            )
            self._say(
                "matrix product state: %.0f%% done, bonds of up to %d, %s",
                100 * run.done,
                run.widest_bond,
                price,
            )
        return None


def state_methods(
    blocks: native.Blocks, ket: str, question: Question[T], budget: Budget
) -> list[Method[T]]:
    """`ket` and the question are about the qubits that the blocks have."""
    chain = partial(MatrixProductState, blocks, ket, question, budget)
    return [
        state_vector(blocks, ket, question, budget),
        Later(1e-4 + 3e-6 * (len(blocks) + blocks.qubits), chain),
    ]
