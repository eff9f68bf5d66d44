"""Seeded random circuits built for both tnsat and Qiskit, whose state vector is the oracle."""

import math
from functools import reduce

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import C3XGate, C4XGate, UnitaryGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Statevector, random_unitary

from tnsat import Circuit

STANDARD = {
    name: gate
    for name, gate in get_standard_gate_name_mapping().items()
    if name not in ("measure", "reset", "delay")
} | {"c3x": C3XGate(), "c4x": C4XGate()}
CLIFFORD = ("h", "h", "s", "sdg", "x", "y", "z", "sx", "cx", "cx", "cz", "cy", "swap", "iswap")
CLIFFORD_T = (*CLIFFORD, "t", "t", "tdg", "ccx", "ccz", "cs", "ch", "cswap", "csx")
EVERY_GATE = (*STANDARD, "unitary")

_VECTORS = {"0": [1, 0], "1": [0, 1], "+": [0.5**0.5] * 2, "-": [0.5**0.5, -(0.5**0.5)]}


def random_state(rng, qubits, letters="01+-"):
    return "".join(rng.choices(letters, k=qubits))


def random_angle(rng):
    return rng.choice((rng.uniform(-7, 7), rng.randint(-9, 9) * math.pi / 4))


def random_pair(rng, qubits, gates, names=EVERY_GATE, modified=False):
    """With `modified`, some gates are inverted or get controls of either polarity."""
    ours, theirs = Circuit(qubits), QuantumCircuit(qubits)
    while len(theirs.data) < gates:
        name = rng.choice(names)
        if name == "unitary":
            matrix = random_unitary(2 ** rng.randint(1, 2), seed=rng.randrange(2**30)).data
            gate = UnitaryGate(matrix)
        else:
            angles = [random_angle(rng) for _ in STANDARD[name].params]
            gate = STANDARD[name].base_class(*angles)
        bits = [rng.randint(0, 1) for _ in range(rng.choice((0, 0, 1, 2)) * modified)]
        if gate.num_qubits + len(bits) > qubits:
            continue
        wires = rng.sample(range(qubits), gate.num_qubits + len(bits))
        marks, targets = list(zip(wires, bits, strict=False)), wires[len(bits) :]
        controls = {
            "controls": [wire for wire, bit in marks if bit],
            "negated_controls": [wire for wire, bit in marks if not bit],
        }
        inverse = modified and name != "unitary" and rng.random() < 0.3
        if name == "unitary":
            ours.unitary(matrix, *targets[::-1], **controls)
        else:
            ours.add(name, *targets, parameters=angles, inverse=inverse, **controls)
        if inverse or bits:
            block = gate.to_matrix().conj().T if inverse else gate.to_matrix()
            chosen = np.zeros(2 ** len(bits))
            chosen[sum(bit << k for k, bit in enumerate(bits))] = 1
            idle = np.kron(np.eye(len(block)), np.diag(1 - chosen))
            gate = UnitaryGate(np.kron(block, np.diag(chosen)) + idle)
        theirs.append(gate, wires)
    return ours, theirs


def _vector(state):
    return reduce(np.kron, (np.array(_VECTORS[letter], complex) for letter in reversed(state)))


def reference(theirs, bra, ket):
    return complex(np.vdot(_vector(bra), Statevector(_vector(ket)).evolve(theirs).data))


def evolved(theirs, ket):
    """All amplitudes, with qubit 0 changing slowest."""
    return Statevector(_vector(ket)).evolve(theirs).reverse_qargs().data


def summed(diagram, outputs=()):
    """A diagram with no spider weights, contracted by NumPy at the given output bits."""

    def factor(legs, entries):
        array = np.array([complex(entry) for entry in entries]).reshape((2,) * len(legs)).T
        flips = tuple(axis for axis, leg in enumerate(legs) if leg < 0)
        return np.flip(array, flips), [abs(leg) for leg in legs]

    factors = [factor((spider,), (1, 1)) for spider in range(1, diagram.spiders + 1)]
    factors += [factor((s,), (1 - b, b)) for s, b in zip(diagram.outputs, outputs, strict=True)]
    for row, legs in enumerate(diagram.boxes):
        factors.append(factor(legs, [1] * (2 ** len(legs) - 1) + [diagram.labels.get(row, 0)]))
    for legs in diagram.parities:
        factors.append(factor(legs, [k.bit_count() % 2 for k in range(2 ** len(legs))]))
    factors += [factor(tensor.legs, tensor.entries) for tensor in diagram.dense]
    while spiders := {spider for _, legs in factors for spider in legs}:
        near = {spider: set() for spider in spiders}
        for _, legs in factors:
            for spider in legs:
                near[spider].update(legs)
        spider = min(spiders, key=lambda s: len(near[s]))
        axes = [spider, *near[spider] - {spider}]
        every = list(range(len(axes)))
        merged = np.ones((2,) * len(axes))
        for array, legs in factors:
            if spider in legs:
                merged = np.einsum(merged, every, array, list(map(axes.index, legs)), every)
        factors = [f for f in factors if spider not in f[1]] + [(merged.sum(0), axes[1:])]
    return complex(diagram.scalar) * math.prod(complex(array) for array, _ in factors)
