"""Each method on native gates, alone, against Qiskit's state vector."""

import itertools
import math
import random

import numpy as np
import pytest
from circuit_oracle import (
    CLIFFORD,
    CLIFFORD_T,
    EVERY_GATE,
    evolved,
    random_pair,
    random_state,
    reference,
)
from qiskit import QuantumCircuit

import tnsat
from tnsat._circuits.amplitude import as_circuit
from tnsat._circuits.bras import Bras
from tnsat._circuits.methods import clifford
from tnsat._circuits.methods.gates import fused, native_gates
from tnsat._circuits.methods.network import fused_contraction
from tnsat._circuits.methods.race import Race
from tnsat._model.budget import Budget
from tnsat._native import tensor as native

BUDGET = Budget.of(1)
WIDTHS = pytest.mark.parametrize("vector_bytes", native.vector_widths())
ORACLE_ERROR = 2e-15


def tick(done):
    pass


def blocks_of(circuit, absorbs=True):
    return fused(native_gates(circuit, BUDGET), range(circuit.qubits), BUDGET, absorbs=absorbs)


def compressed(circuit, ket, bra="", tolerance=0.0, vector_bytes=16):
    run = native.Compression(blocks_of(circuit), ket, bra, tolerance, 1e9, vector_bytes)
    while not run.advance(1.0, tick):
        pass
    return run


@WIDTHS
def test_a_state_vector_has_every_amplitude(vector_bytes):
    rng = random.Random(vector_bytes)
    for qubits in (1, 2, 3, 4, 5, 6, 7, 12, 13):
        ours, theirs = random_pair(rng, qubits, 50, modified=True)
        ket, blocks = random_state(rng, qubits), blocks_of(ours, absorbs=qubits % 2 == 0)
        state = native.StateVector.of(blocks, ket, 1 + qubits % 3, vector_bytes, 11, tick)
        found = np.array(state.amplitudes(["*" * qubits], tick))
        assert np.linalg.norm(found - evolved(theirs, ket)) <= blocks.rounding + ORACLE_ERROR
        bra = random_state(rng, qubits)
        assert state.amplitudes([bra], tick) == [
            pytest.approx(reference(theirs, bra, ket), abs=1e-13)
        ]


@WIDTHS
def test_a_matrix_product_state_has_every_amplitude(vector_bytes):
    rng = random.Random(vector_bytes)
    for qubits in (1, 2, 3, 4, 5, 6, 8, 10):
        ours, theirs = random_pair(rng, qubits, 40, modified=True)
        ket, bra = random_state(rng, qubits), random_state(rng, qubits)
        run = compressed(ours, ket, vector_bytes=vector_bytes)
        found = np.array(run.amplitudes(["*" * qubits], tick))
        assert np.linalg.norm(found - evolved(theirs, ket)) <= run.error + ORACLE_ERROR < 1e-11
        both = compressed(ours, ket, bra, vector_bytes=vector_bytes)
        for value in (complex(*both.amplitude(tick)), *run.amplitudes([bra], tick)):
            assert value == pytest.approx(reference(theirs, bra, ket), abs=1e-12)


def weak_chain(rng, qubits, steps):
    theirs = QuantumCircuit(qubits)
    for _ in range(steps):
        for qubit in rng.sample(range(qubits - 1), qubits - 1):
            theirs.rzz(rng.uniform(0.1, 0.3), qubit, qubit + 1)
        theirs.rx(rng.uniform(0.1, 0.3), range(qubits))
        theirs.crx(0.1, *rng.sample(range(qubits), 2))
    return theirs


@pytest.mark.parametrize("tolerance", [1e-9, 1e-6, 1e-3, 0.2])
def test_the_true_error_of_compression_is_within_the_stated_one(tolerance):
    theirs = weak_chain(random.Random(0), 12, 10)
    ours, truth = as_circuit(theirs), evolved(theirs, "0" * 12)
    run, both = (compressed(ours, "0" * 12, bra, tolerance) for bra in ("", "0" * 12))
    distance = np.linalg.norm(np.array(run.amplitudes(["*" * 12], tick)) - truth)
    assert tolerance * 1e-3 < distance <= run.error <= tolerance
    assert abs(complex(*both.amplitude(tick)) - truth[0]) <= both.error <= tolerance
    assert run.widest_bond < compressed(ours, "0" * 12).widest_bond or tolerance < 1e-8


def test_equal_gates_err_alike():
    """A hundred thousand of them are one rotation, whose value is known."""
    for gate, expected in (("rx(0.1)", math.cos(5000)), ("h", 1), ("t", 1), ("ry(pi/3)", -0.5)):
        text = (
            f"OPENQASM 3;\nqubit[2] q;\nfor int i in [1:100000] {{ {gate} q[0]; cz q[0], q[1]; }}"
        )
        blocks = blocks_of(tnsat.read(text))
        [value] = native.StateVector.of(blocks, "00", 1, 16, 15, tick).amplitudes(["00"], tick)
        assert abs(value - expected) <= blocks.rounding < 1e-9


def test_the_network_of_fused_gates():
    rng = random.Random(0)
    for qubits in (1, 2, 3, 5, 7, 8):
        ours, theirs = random_pair(rng, qubits, 25, modified=True)
        ket, bra = random_state(rng, qubits), random_state(rng, qubits)
        found = fused_contraction(blocks_of(ours, False), ket, bra, BUDGET, doubled=False).run()
        assert complex(found.value) == pytest.approx(reference(theirs, bra, ket), abs=1e-13)


def reduced_value(circuit, bra, ket, exact, threads=1):
    budget = Budget.of(threads)
    gates = native_gates(circuit, budget)
    methods = clifford.stabiliser_amplitudes(gates, ket, 1, lambda: [bra], budget, exact=exact)
    return Race(methods, budget).run()[0]


@pytest.mark.parametrize(
    "names", [CLIFFORD, CLIFFORD_T, ("h", "cx", "cx", "t"), ("h", "ccz", "cz")]
)
def test_clifford_reduction_keeps_the_phase(names):
    rng = random.Random(len(names))
    for _ in range(25):
        qubits = rng.randint(1, 9)
        ours, theirs = random_pair(
            rng, max(qubits, 3), rng.randint(1, 40 if "ccz" in names else 130), names
        )
        for _ in range(3):
            ket, bra = random_state(rng, ours.qubits), random_state(rng, ours.qubits)
            value = reduced_value(ours, bra, ket, exact=True, threads=rng.randint(1, 2)).value
            assert complex(value) == pytest.approx(reference(theirs, bra, ket), abs=1e-13)


def test_clifford_reduction_with_any_angles():
    rng, names = (
        random.Random(0),
        [x for x in EVERY_GATE if x not in ("unitary", "c4x", "c3x", "c3sx", "rcccx")],
    )
    for _ in range(60):
        ours, theirs = random_pair(rng, 5, 5, names, modified=True)
        ket, bra = random_state(rng, 5), random_state(rng, 5)
        value = reduced_value(ours, bra, ket, exact=False).value
        assert complex(value) == pytest.approx(reference(theirs, bra, ket), abs=1e-13)


@pytest.mark.parametrize(("qubits", "count"), [(14, 30), (16, 48), (6, 90)])
def test_stabiliser_decomposition_of_dense_graphs(qubits, count):
    rng = random.Random(count)
    ours, theirs = random_pair(rng, qubits, 0)
    for _ in range(count):
        layer = random_pair(rng, qubits, 25 if qubits > 6 else 4, ("h", "s", "cx"))
        for gate in layer[0].gates:
            ours.add(gate.name, *gate.qubits)
        theirs.compose(layer[1], inplace=True)
        ours.t(0), theirs.t(0)
    state = native.CliffordReduction(native_gates(ours, BUDGET), "0" * qubits, 1e9)
    assert state.advance(math.inf, tick)
    closed = state.closed("0" * qubits, tick)
    assert closed.magic_count > 12
    values = [clifford._decomposed(closed, True, Budget.of(threads)).value for threads in (1, 3)]
    assert values[0] == values[1]
    assert complex(values[0]) == pytest.approx(
        reference(theirs, "0" * qubits, "0" * qubits), abs=1e-13
    )


def test_patterns_list_their_bras_in_order():
    bras = Bras(["*1*", "+0-"], 3)
    assert bras.listed() == [f"{a}1{b}" for a, b in itertools.product("01", repeat=2)] + ["+0-"]
