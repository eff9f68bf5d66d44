"""Bit strings drawn from a circuit's output."""

from __future__ import annotations

from functools import partial

from tnsat._circuits.methods.clifford import stabiliser_state
from tnsat._circuits.methods.gates import fused, fusing_hope, letters_of, native_gates
from tnsat._circuits.methods.network import (
    fused_seconds,
    loading_seconds,
)
from tnsat._circuits.methods.race import Later, Method, Race
from tnsat._circuits.methods.states import Evolved, Question, state_methods
from tnsat._circuits.task import checked_tolerance
from tnsat._model.budget import Budget
from tnsat._model.circuit import Circuit, starting_state
from tnsat._model.states import product_state
from tnsat._native import tensor as native

_BYTES_PER_SHOT, _BYTES_PER_BIT = 100, 4


def circuit_samples(
    circuit: Circuit, shots: int, ket: str, budget: Budget, tolerance: float | None = None
) -> list[str]:
    """`sample`, for a circuit that has been read and a clock that is running."""
    ket = starting_state(circuit, product_state(ket, circuit.qubits, "ket"))
    allowed = checked_tolerance(tolerance)
    budget.require(
        shots * (_BYTES_PER_SHOT + _BYTES_PER_BIT * circuit.qubits), "holding the samples"
    )
    if not shots or not circuit.qubits:
        return [""] * shots
    gates, tick = native_gates(circuit, budget), partial(budget.tick, "sampling")

    def of_stabiliser(state: native.CliffordReduction) -> list[str]:
        return state.samples(shots, ket, range(circuit.qubits), budget.seed, tick).splitlines()

    def of_blocks() -> Method[list[str]]:
        # A qubit that no gate touches keeps its 0 or its 1.
        spread = [qubit for qubit, letter in enumerate(ket) if letter in "+-"]
        sparse = fused(gates, spread or [0], budget, absorbs=False)
        blocks = sparse.light_cone(range(sparse.qubits), "Z" * sparse.qubits, tick)
        names = blocks.names

        def answer(evolved: Evolved) -> list[str]:
            return evolved.state.samples(shots, ket, names, budget.seed, tick).splitlines()

        def of_networks() -> Method[list[str]]:
            from tnsat._circuits.methods.drawing import drawing

            return drawing(blocks, ket, shots, budget)

        entries = 100 * shots + 2.0 ** min(blocks.qubits, 99)
        question = Question(answer, entries, shots * blocks.qubits, "", allowed / 2)
        methods = state_methods(blocks.absorbed(tick), letters_of(ket, blocks), question, budget)
        networks = Later(loading_seconds() + fused_seconds(len(blocks)), of_networks)
        return Race([*methods, networks], budget)

    methods = stabiliser_state(gates, ket, of_stabiliser, 1e-9 * shots * circuit.qubits, budget)
    return Race([*methods, Later(fusing_hope(len(gates)), of_blocks)], budget).run()
