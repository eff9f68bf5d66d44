"""The expectation value of an observable after a circuit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from tnsat._circuits.amplitude import as_circuit
from tnsat._circuits.methods.clifford import stabiliser_amplitudes, stabiliser_state
from tnsat._circuits.methods.gates import (
    append,
    fused,
    fusing_hope,
    letters_of,
    listed_gates,
    native_gates,
)
from tnsat._circuits.methods.network import (
    fused_contraction,
    fused_seconds,
    loading_seconds,
    network_method,
)
from tnsat._circuits.methods.race import Later, Mapped, Method, Race, Series
from tnsat._circuits.methods.states import Evolved, Question, state_methods
from tnsat._circuits.task import checked_tolerance
from tnsat._formats.observable import Pauli, pauli_terms
from tnsat._model.arguments import entry_point
from tnsat._model.budget import Budget, Progress
from tnsat._model.circuit import Circuit, Gate, starting_state
from tnsat._model.log import explain
from tnsat._model.result import Result
from tnsat._model.states import product_state
from tnsat._native import tensor as native
from tnsat._numbers.widefloat import WideFloat

if TYPE_CHECKING:
    from tnsat._tensor.contraction import Contraction

_ROUNDING = 2.0**-52
_CONE_SECONDS, _CONE_SECONDS_PER_BLOCK = 100e-6, 0.1e-6
_DOUBLING_HOPE = 20e-6  # For each gate: Clifford+T reduction is the last resort of a light cone.


@entry_point
def expectation(
    source: Any,
    observable: Any,
    *,
    ket: str = "0",
    tolerance: float | None = None,
    format: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    timeout: float | None = None,
    seed: int = 0,
    progress: Progress | bool | None = None,
) -> Result:
    """⟨ket|U†·observable·U|ket⟩, for any circuit that `amplitude` takes. The ket is 0 unless given.

    The observable is text such as `"0.5 X1 Z2 - 2 Z0 Y4 + 0.25"`, or a `SparsePauliOp` of Qiskit.
    The value is a `float`, or a `complex` if a coefficient is not real. `tolerance` is an absolute
    error that compression may add, and `Result.error` includes it.

    >>> round(expectation(Circuit(2).h(0).cx(0, 1), "X0 X1 - 0.5 Z0 + 2").value, 9)
    3.0
    """
    budget = Budget.of(threads, memory, timeout, seed, progress)
    circuit = as_circuit(source, format=format, budget=budget)
    return circuit_expectation(circuit, observable, ket, budget, tolerance)


class _Values(NamedTuple):
    """Of some products of Pauli operators, each with its error."""

    pairs: list[tuple[float, float]]
    cost: Mapping[str, float]


def _joined(parts: Sequence[_Values]) -> _Values:
    cost = {
        key: max(part.cost.get(key, 0) for part in parts)
        for key in {k: 0 for x in parts for k in x.cost}
    }
    return _Values(
        [pair for part in parts for pair in part.pairs], cost | {"light_cones": len(parts)}
    )


def _of_result(result: Result, doubt: float = 0.0) -> _Values:
    value, error = complex(WideFloat.of(result.value)), float(WideFloat.of(result.error))
    return _Values([(value.real, error + doubt)], result.cost)


def _state_doubt(error: float, blocks: native.Blocks) -> float:
    """A light cone takes the gates outside it to be unitary."""
    return error * (2 + error) + 2 * blocks.defect


@dataclass(frozen=True)
class _Task:
    gates: native.Gates
    ket: str
    tolerance: float  # For a state, in norm.
    budget: Budget

    def method(self, paulis: Sequence[Pauli]) -> Race[_Values]:
        gates, tick = self.gates, partial(self.budget.tick, "contracting")

        def of_stabiliser(state: native.CliffordReduction) -> _Values:
            return _Values([(x, 2 * state.error) for x in state.expectations(paulis, tick)], {})

        def of_cones() -> Method[_Values]:
            support = sorted({qubit for pauli in paulis for qubit in pauli.qubits})
            return self._in_cone(fused(gates, support, self.budget, absorbs=False), paulis, False)

        methods = stabiliser_state(gates, self.ket, of_stabiliser, 1e-6 * len(paulis), self.budget)
        return Race([*methods, Later(fusing_hope(len(gates)), of_cones)], self.budget)

    def _in_cone(
        self, blocks: native.Blocks, paulis: Sequence[Pauli], quiet: bool
    ) -> Race[_Values]:
        """All the products from one state, or each from its own light cone."""
        budget, tick = self.budget, partial(self.budget.tick, "contracting")
        place = {name: at for at, name in enumerate(blocks.names)}
        qubits = [place[qubit] for pauli in paulis for qubit in pauli.qubits]
        cone = blocks.light_cone(qubits, "".join(pauli.letters for pauli in paulis), tick)
        if not quiet:
            explain(
                "light cone: %d of %d qubits, %d of %d fused gates",
                cone.qubits,
                self.gates.qubits,
                len(cone),
                len(blocks),
            )
        within = {name: at for at, name in enumerate(cone.names)}
        own = [Pauli(tuple(within[q] for q in pauli.qubits), pauli.letters) for pauli in paulis]
        ket = letters_of(self.ket, cone)

        def answer(evolved: Evolved) -> _Values:
            values = evolved.state.expectations(own, tick)
            # Reading a matrix product state moves its centre, which drops a little more.
            error = (
                evolved.state.error
                if isinstance(evolved.state, native.Compression)
                else evolved.error
            )
            return _Values([(x, _state_doubt(error, cone)) for x in values], evolved.cost)

        entries = len(own) * 2.0 ** min(cone.qubits, 99)
        sites = 30 * sum(pauli.qubits[-1] - pauli.qubits[0] + 2 for pauli in own)
        question = Question(answer, entries, sites, "", self.tolerance, quiet)
        methods = state_methods(cone.absorbed(tick), ket, question, budget)
        if len(paulis) > 1:
            each = _CONE_SECONDS + _CONE_SECONDS_PER_BLOCK * len(cone)
            methods.append(
                Later(each * len(paulis), partial(self._term_by_term, cone, paulis, each))
            )
        else:
            methods.append(self._network(cone, ket, own[0], quiet))
            methods.append(
                Later(_DOUBLING_HOPE * len(self.gates), partial(self._reduced, paulis[0]))
            )
        return Race(methods, budget)

    def _term_by_term(
        self, blocks: native.Blocks, paulis: Sequence[Pauli], each: float
    ) -> Method[_Values]:
        def races() -> Iterator[Method[_Values]]:
            for pauli in paulis:
                yield self._in_cone(blocks, [pauli], True)

        def finish(parts: list[_Values]) -> _Values:
            explain("took each of the %d terms in its own light cone", len(parts))
            return _joined(parts)

        return Mapped(Series(len(paulis), races(), each), finish)

    def _network(self, cone: native.Blocks, ket: str, pauli: Pauli, quiet: bool) -> Method[_Values]:
        def build() -> Contraction:
            letters = dict(zip(*pauli, strict=True))
            ends = "".join(letters.get(qubit, "I") for qubit in range(cone.qubits))
            return fused_contraction(cone, ket, ends, self.budget, doubled=True, quiet=quiet)

        def finish(contraction: Contraction) -> _Values:
            if not quiet:
                explain("taking the network of fused gates")
            return _of_result(contraction.run(), _state_doubt(cone.rounding, cone))

        return network_method(loading_seconds() / 8 + fused_seconds(2 * len(cone)), build, finish)

    def _reduced(self, pauli: Pauli) -> Method[_Values]:
        """As an amplitude of U†·P·U, in which the phases outside the light cone fuse away."""
        gates, budget = self.gates, self.budget
        middle = [Gate(letter.lower(), (qubit,)) for qubit, letter in zip(*pauli, strict=True)]
        doubled = listed_gates(gates.qubits, [], budget)
        append(doubled, gates)
        append(doubled, listed_gates(gates.qubits, middle, budget))
        append(doubled, gates, inverse=True)
        methods = stabiliser_amplitudes(
            doubled, self.ket, 1, lambda: [self.ket], budget, exact=False, quiet=True
        )
        return Mapped(Race(methods, budget), lambda results: _of_result(results[0]))


def circuit_expectation(
    circuit: Circuit, observable: Any, ket: str, budget: Budget, tolerance: float | None = None
) -> Result:
    """`expectation`, for a circuit that has been read and a clock that is running."""
    ket = starting_state(circuit, product_state(ket, circuit.qubits, "ket"))
    terms, allowed = pauli_terms(observable, circuit.qubits), checked_tolerance(tolerance)
    paulis = sorted({pauli for pauli, weight in terms if pauli.qubits and weight})
    found = _Values([], {})
    if paulis:
        norm = math.fsum(abs(weight) for pauli, weight in terms if pauli.qubits)
        task = _Task(native_gates(circuit, budget), ket, min(allowed / norm, 1) / 2.5, budget)
        found = task.method(paulis).run()
    known = dict(zip(paulis, found.pairs, strict=True))
    parts = [(weight, *known.get(pauli, (1.0, 0.0))) for pauli, weight in terms]
    real = math.fsum(weight.real * value for weight, value, _ in parts)
    imag = math.fsum(weight.imag * value for weight, value, _ in parts)
    return Result(
        value=complex(real, imag) if any(weight.imag for _, weight in terms) else real,
        exact=False,
        engine="tensor",
        error=math.fsum(
            abs(weight) * (error + _ROUNDING * abs(value)) for weight, value, error in parts
        ),
        seconds=budget.elapsed,
        cost=found.cost,
    )
