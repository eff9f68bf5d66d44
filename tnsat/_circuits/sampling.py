"""Bit strings drawn from a circuit's output."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING

from tnsat._circuits.methods.clifford import stabiliser_state
from tnsat._circuits.methods.gates import fused, fusing_hope, letters_of, native_gates
from tnsat._circuits.methods.network import (
    fused_contraction,
    fused_seconds,
    loading_seconds,
    network_method,
)
from tnsat._circuits.methods.race import Later, Method, Race
from tnsat._circuits.methods.states import Evolved, Question, state_methods
from tnsat._circuits.task import checked_tolerance
from tnsat._model.budget import Budget
from tnsat._model.circuit import Circuit, starting_state
from tnsat._model.log import explain
from tnsat._model.states import product_state
from tnsat._native import tensor as native

if TYPE_CHECKING:
    from tnsat._tensor.contraction import Contraction

_GROUP = 6  # Qubits that are drawn together. Each widens the network, and saves a plan.
_RUN_SECONDS, _RUN_SECONDS_PER_BLOCK = 30e-6, 0.1e-6
_BYTES_PER_SHOT, _BYTES_PER_BIT = 100, 4


class _Marginals:
    """A group of qubits at a time, from its distribution given the bits so far.

    That is a network of the circuit and its inverse, within the light cone of those qubits.
    """

    def __init__(self, blocks: native.Blocks, ket: str, shots: int, budget: Budget) -> None:
        self._shots, self._budget = shots, budget
        self._networks: list[Contraction] = []
        self._overhead = 0.0
        for first in range(0, blocks.qubits, _GROUP):
            last = min(first + _GROUP, blocks.qubits)
            cone = blocks.light_cone(range(last), "Z" * last, partial(budget.tick, "encoding"))
            runs = min(shots, 1 << min(first, 62))
            ends = "*" * last + "I" * (cone.qubits - last)
            options = {"fixed": True, "runs": runs, "opened": last - first, "quiet": True}
            self._networks.append(
                fused_contraction(
                    cone, letters_of(ket, cone), ends, budget, doubled=True, **options
                )
            )
            self._overhead += runs * (_RUN_SECONDS + _RUN_SECONDS_PER_BLOCK * len(cone))
        width = max(network.width for network in self._networks)
        explain(
            "marginals of %d groups: width %d, about %.3g s",
            len(self._networks),
            width,
            self.seconds,
        )

    @property
    def seconds(self) -> float:
        return self._overhead + sum(network.seconds for network in self._networks)

    def improve(self, at_most: float) -> None:
        for _ in range(4):
            max(self._networks, key=lambda network: network.seconds).improve(at_most / 4)

    def draw(self) -> list[str]:
        import random

        explain("taking the marginals")
        # A refusal comes before any work is done.
        max(self._networks, key=lambda network: network.seconds).check()
        uniform, drawn = random.Random(self._budget.seed).random, [""] * self._shots
        for network in self._networks:
            shots_of = defaultdict(list)
            for shot, bits in enumerate(drawn):
                shots_of[bits].append(shot)
            groups = list(shots_of.items())
            for row, weights in network.real_parts([list(map(int, bits)) for bits, _ in groups]):
                sums = list(accumulate(max(weight, 0.0) for weight in weights))
                bits, shots = groups[row]
                for shot in shots:
                    more = min(bisect_right(sums, uniform() * sums[-1]), len(sums) - 1)
                    drawn[shot] = bits + bin(more + len(sums))[3:]
        return drawn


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

        def finish(marginals: _Marginals) -> list[str]:
            if len(names) == len(ket):
                return marginals.draw()
            busy = set(names)
            template = "".join("{}" if q in busy else letter for q, letter in enumerate(ket))
            return [template.format(*bits) for bits in marginals.draw()]

        entries = 100 * shots + 2.0 ** min(blocks.qubits, 99)
        question = Question(answer, entries, shots * blocks.qubits, "", allowed / 2)
        methods = state_methods(blocks.absorbed(tick), letters_of(ket, blocks), question, budget)
        groups = 1 + blocks.qubits // _GROUP
        setup = loading_seconds() + groups * (fused_seconds(len(blocks)) + shots * _RUN_SECONDS / 3)
        methods.append(
            network_method(setup, partial(_Marginals, blocks, ket, shots, budget), finish)
        )
        return Race(methods, budget)

    methods = stabiliser_state(gates, ket, of_stabiliser, 1e-9 * shots * circuit.qubits, budget)
    return Race([*methods, Later(fusing_hope(len(gates)), of_blocks)], budget).run()
