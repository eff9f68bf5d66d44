"""A circuit's gates in native form, and the blocks that they are fused into."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, partial

from tnsat._model.budget import Budget
from tnsat._model.circuit import Circuit, Gate, gate_count, packed_gates
from tnsat._model.gates import GATES
from tnsat._model.pace import Pace
from tnsat._model.packed import TYPES, PackedGates, pack
from tnsat._native import tensor as native
from tnsat._numbers.angle import PI, ZERO

_KINDS = ("phase", "flip", "h", "swap", "exchange")

_FUSING_SECONDS = 0.2e-6  # For each gate.
_FUSING_HOPE = 8  # Gates are fused once the other methods take so many times as long as that.
_GATE_BYTES, _BLOCK_BYTES = 80, 250  # For each gate: packed and native, and once fused.

_Step = tuple[int, tuple[int, ...], bool, float, int, float]


@cache
def _steps(name: str) -> list[_Step]:
    """Each step's angle is linear in one parameter, so two values of each tell it."""
    count, build = GATES[name].parameters, GATES[name].build
    probes = [build(*(PI if k == at else ZERO for k in range(count))) for at in range(count)]
    steps = []
    for place, (kind, wires, angle, frame) in enumerate(build(*[ZERO] * count)):
        factors = [float(probe[place].angle - angle) / float(PI) for probe in probes]
        [(parameter, factor)] = [x for x in enumerate(factors) if x[1]] or [(0, 0.0)]
        steps.append((_KINDS.index(kind), wires, frame, angle.in_doubles()[0], parameter, factor))
    return steps


def _native(qubits: int, packed: PackedGates, budget: Budget) -> native.Gates:
    table = [
        (
            kind.qubits,
            kind.controls,
            kind.parameters,
            _steps(name) if packed.types >> TYPES[name] & 1 else [],
        )
        for name, kind in GATES.items()
    ]
    tick = partial(budget.tick, "reading")
    return native.Gates(qubits, table, packed.words, packed.numbers, packed.slack, tick)


def native_gates(circuit: Circuit, budget: Budget) -> native.Gates:
    pace = Pace(budget, "encoding", "the circuit")
    pace.require(_GATE_BYTES * gate_count(circuit))
    return _native(circuit.qubits, packed_gates(circuit, pace), budget)


def listed_gates(qubits: int, gates: Iterable[Gate], budget: Budget) -> native.Gates:
    """Gates of any type can be appended to these."""
    return _native(qubits, pack(gates)._replace(types=-1), budget)


def append(to: native.Gates, gates: native.Gates, *, inverse: bool = False) -> None:
    to.append(gates, 0, len(gates), range(gates.qubits), inverse, False)


def fusing_hope(gates: int) -> float:
    return _FUSING_HOPE * _FUSING_SECONDS * gates


def fused(
    gates: native.Gates, kept: Sequence[int], budget: Budget, *, absorbs: bool
) -> native.Blocks:
    pace = Pace(budget, "fusing", "the circuit")
    pace.require(2 * gates.bytes + _BLOCK_BYTES * len(gates))
    return gates.fused(absorbs, kept, partial(budget.tick, "fusing"))


def letters_of(state: str, blocks: native.Blocks) -> str:
    """A state's letters for the qubits that the blocks have."""
    return state if len(state) == blocks.qubits else "".join([state[q] for q in blocks.names])
