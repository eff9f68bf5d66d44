"""Expectation values, samples and equality, through the public functions and by each method."""

import json
import logging
import math
import random
from collections import Counter

import numpy as np
import pytest
from circuit_oracle import CLIFFORD, CLIFFORD_T, EVERY_GATE, evolved, random_pair, random_state
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import SparsePauliOp
from scipy.stats import chisquare

import tnsat
from tnsat import Circuit, InputError
from tnsat._circuits import expectation, sampling
from tnsat._circuits.methods import drawing, states
from tnsat._circuits.methods.race import Race
from tnsat._cli.main import main

METHODS = ["any", "vector", "chain", "network", "clifford"]


@pytest.fixture
def only(monkeypatch):
    """Leaves one method in the race, and gives the gates that suit it."""

    def leave(name):
        for module in (expectation, sampling) if name != "any" else ():
            if name != "clifford":
                monkeypatch.setattr(module, "stabiliser_state", lambda *_: [])
            kept = {"vector": slice(1), "chain": slice(1, 2)}.get(name, slice(0))
            monkeypatch.setattr(
                module, "state_methods", lambda *x, kept=kept: states.state_methods(*x)[kept]
            )
            if name not in ("network", "gate by gate"):
                monkeypatch.setattr(module, "fused_seconds", lambda _: math.inf)
        if other := {"network": "_gate_by_gate", "gate by gate": "_by_marginals"}.get(name):
            monkeypatch.setattr(drawing, other, lambda *given: Race([], given[-1]))
        if name not in ("any", "clifford"):
            monkeypatch.setattr(expectation, "stabiliser_amplitudes", lambda *_, **__: [])
        return (
            {"names": CLIFFORD} if name == "clifford" else {"names": EVERY_GATE, "modified": True}
        )

    return leave


def random_observable(rng, qubits):
    rows = []
    for _ in range(rng.randint(1, 5)):
        support = rng.sample(range(qubits), rng.randint(0, min(qubits, 3)))
        rows.append(
            ("".join(rng.choices("XYZZ", k=len(support))), support, round(rng.uniform(-2, 2), 3))
        )
    text = " ".join(f"{w:+} " + " ".join(map("{}{}".format, x, q)) for x, q, w in rows)
    return text, SparsePauliOp.from_sparse_list(rows, qubits)


def true_value(theirs, operator, ket):
    state = evolved(theirs, ket).reshape([2] * len(ket)).T.ravel()
    return np.vdot(state, operator.to_matrix(sparse=True) @ state)


@pytest.mark.parametrize("method", METHODS)
def test_expectation_values_agree_with_qiskit(method, only):
    rng, gates = random.Random(method), only(method)
    for _ in range(20):
        qubits = rng.randint(1, 8)
        ours, theirs = random_pair(rng, qubits, rng.randint(0, 25), **gates)
        ket, (text, operator) = random_state(rng, qubits), random_observable(rng, qubits)
        for observable in (text, operator):
            found = tnsat.expectation(ours, observable, ket=ket)
            assert isinstance(found.value, float)
            assert (
                abs(found.value - true_value(theirs, operator, ket)) <= found.error + 1e-14 < 1e-10
            )


def test_expectation_values_of_clifford_t_circuits_by_reduction(only):
    only("clifford")
    rng = random.Random(0)
    for _ in range(10):
        ours, theirs = random_pair(rng, 6, 20, CLIFFORD_T)
        text, operator = random_observable(rng, 6)
        assert tnsat.expectation(ours, text).value == pytest.approx(
            true_value(theirs, operator, "0" * 6), abs=1e-13
        )


def test_a_light_cone_leaves_out_what_commutes():
    """One round of QAOA on a ring has a closed form: Wang, Hadfield, Jiang and Rieffel (2018)."""
    n, gamma, beta = 2000, 0.7, 0.4
    circuit = Circuit(n)
    for q in range(n):
        circuit.cx(q, (q + 1) % n).rz(gamma, (q + 1) % n).cx(q, (q + 1) % n)
    for q in range(n):
        circuit.rx(beta, q)
    found = tnsat.expectation(circuit, "Z7 Z8", ket="+")
    assert found.value == pytest.approx(math.sin(2 * beta) * math.sin(2 * gamma) / 2, abs=1e-11)
    assert found.cost["width"] == 4


def test_complex_coefficients_give_a_complex_value():
    assert tnsat.expectation(
        Circuit(2).x(0), SparsePauliOp(["IZ", "ZI"], [2j, 1])
    ).value == pytest.approx(1 - 2j)


@pytest.mark.parametrize(
    ("text", "position"),
    [("", 1), ("Z0 +", 5), ("Z0 Q1", 4), ("0.5 Z2", 5), ("X0 Y0", 4), ("Z0 2", 4), ("Z", 1),
     ("1e999 Z0", 1), ("2 * - Z0", 5), ("* Z0", 1), ("0.5j Z0", 4), ("Z" + "9" * 5000, 1)],
)  # fmt: skip
def test_an_unreadable_observable_is_told_its_position(text, position):
    with pytest.raises(InputError, match=f"at character {position}:"):
        tnsat.expectation(Circuit(2), text)


@pytest.mark.parametrize("observable", [None, 3, ["Z0"], SparsePauliOp("ZZZ")])
def test_other_things_are_no_observable(observable):
    with pytest.raises(InputError, match="observable"):
        tnsat.expectation(Circuit(2), observable)


@pytest.mark.parametrize("method", [*METHODS, "gate by gate"])
def test_samples_fit_the_distribution(method, only):
    rng, gates, shots = random.Random(method), only(method), 4000
    for qubits in (1, 3, 5, 8, 9):
        ours, theirs = random_pair(rng, qubits, 2 * qubits, **gates)
        ket = random_state(rng, qubits)
        samples = tnsat.sample(ours, shots, ket=ket, seed=qubits)
        assert samples == tnsat.sample(ours, shots, ket=ket, seed=qubits, threads=1)
        counts = Counter(int(bits, 2) for bits in samples)
        expected = shots * abs(evolved(theirs, ket)) ** 2
        assert all(len(bits) == qubits for bits in samples) and min(expected[list(counts)]) > 1e-9
        seen, often = np.array([counts[k] for k in range(2**qubits)]), expected >= 5
        cells = [[*row[often], row[~often].sum() + 1e-6] for row in (seen, expected)]
        assert chisquare(*cells).pvalue > 1e-3
        # They come in no order.
        assert len(counts) == 1 or samples[:500] != sorted(samples[:500])


def test_wide_circuits_are_sampled():
    ghz = Circuit(500).h(0)
    for qubit in range(499):
        ghz.cx(qubit, qubit + 1)
    for circuit in (ghz, ghz.__copy__().rz(0.3, 7).ry(1e-9, 9)):
        assert set(tnsat.sample(circuit, 64)) == {"0" * 500, "1" * 500}
    assert tnsat.sample(ghz, 0) == [] and tnsat.sample(ghz, 9, seed=1) != tnsat.sample(
        ghz, 9, seed=2
    )
    with pytest.raises(InputError, match="shots"):
        tnsat.sample(ghz, -1)
    with pytest.raises(tnsat.LimitError):
        tnsat.sample(ghz, 10**12)


def grid_layers(side, depth):
    """Each has angles for ry, and then pairs for cz."""
    rng = random.Random(side)
    for layer in range(depth):
        step, across = (1, side) if layer % 2 else (side, 1)
        firsts = [
            a * across + b * step for a in range(side) for b in range(layer // 2 % 2, side - 1, 2)
        ]
        yield [rng.uniform(0, 3) for _ in range(side * side)], [(q, q + step) for q in firsts]


def add_layers(circuit, layers, inverse=False):
    for angles, pairs in layers[:: -1 if inverse else 1]:
        gates = [("ry", [q], [angle]) for q, angle in enumerate(angles)]
        gates += [("cz", pair, []) for pair in pairs]
        for name, qubits, parameters in gates[:: -1 if inverse else 1]:
            circuit.add(name, *qubits, parameters=parameters, inverse=inverse)
    return circuit


def test_a_sample_follows_a_wide_circuit_and_its_inverse_back(only):
    only("gate by gate")
    layers = list(grid_layers(6, 4))
    circuit = add_layers(add_layers(Circuit(37), layers), layers, inverse=True)
    circuit.cx(0, 20).ccx(0, 20, 35).swap(35, 7)
    samples = tnsat.sample(circuit, 24, ket="+" + "0" * 35 + "1")
    ones = {tuple(q for q, bit in enumerate(bits) if bit == "1") for bits in samples}
    assert ones == {(36,), (0, 7, 20, 36)}


def test_a_random_circuit_that_is_too_wide_for_marginals_is_sampled_gate_by_gate(caplog):
    circuit = add_layers(Circuit(64), list(grid_layers(8, 8)))
    with caplog.at_level(logging.INFO, "tnsat"):
        assert len(set(tnsat.sample(circuit, 20))) == 20
    assert "sampling gate by gate" in caplog.text


def relation(first, second, **options):
    return tnsat.check(first, equals=second, **options).findings[0].answer


@pytest.mark.parametrize(
    ("qubits", "names"), [(3, EVERY_GATE), (6, CLIFFORD_T), (40, CLIFFORD_T), (40, EVERY_GATE)]
)
def test_a_transpiled_circuit_is_equal_and_a_changed_one_is_not(qubits, names):
    _, first = random_pair(random.Random(qubits), qubits, 40, names)
    second = transpile(
        first,
        basis_gates=["rz", "sx", "x", "cx"],
        optimization_level=0,
        qubits_initially_zero=False,
    )
    assert relation(first, second) == "equal"
    second.global_phase -= math.pi * 3 / 8
    assert relation(first, second) == "equal up to the phase exp(3*i*pi/8)"
    second.global_phase += 1 + math.pi * 3 / 8
    assert relation(first, second).startswith("equal up to the phase exp(-1")
    changed = QuantumCircuit(qubits)
    changed.rx(1e-4, 1)
    report = tnsat.check(first, equals=changed.compose(second))
    assert (report.verdict, report.findings[0].answer) == ("disagree", "different")


def test_a_difference_on_one_state_in_very_many_is_found():
    plain = Circuit(70).rz(0.3, 0)
    for name, angles in (("z", []), ("p", [0.3])):
        marked = Circuit(70).add(name, 69, parameters=angles, controls=range(69)).p(0.3, 0)
        assert relation(plain, marked.add("gphase", parameters=[-0.15])) == "different"
    assert relation(Circuit(2), Circuit(3)) == "different"
    assert relation(Circuit(1).rx(1e-8, 0), Circuit(1)) == "different"
    assert relation(Circuit(1).rx(1e-8, 0), Circuit(1), tolerance=1e-6) == "equal"


def test_the_commands(tmp_path, capsys):
    def run(*words):
        status = main(list(map(str, words)))
        return status, *capsys.readouterr()

    files = {}
    for name, body in (
        ("a", "h q[0]; cx q[0],q[1];"),
        ("b", "h q; cz q[0],q[1]; h q[1];"),
        ("c", "y q[0]; x q[0]; z q[0]; h q[0]; cx q[0],q[1];"),
        ("d", "x q[0];"),
    ):
        files[name] = tmp_path / f"{name}.qasm"
        files[name].write_text(f"OPENQASM 2.0;\nqreg q[2];\n{body}\n")
    a, b, c, d = files.values()
    assert run("expect", a, "-Y0Y1")[1].splitlines()[:2] == [
        "1",
        "# ket 0 on every qubit (the default)",
    ]
    assert (
        json.loads(run("expect", d, "-2 Z0 + 0.5", "--ket", "10", "--json")[1])["value"] == "-1.5"
    )
    status, _, error = run("expect", a, "Z0 ? Z1")
    assert status == 2 and "character 4" in error
    assert run("sample", d, "--shots", 2) == (
        0,
        "10\n10\n",
        "# ket 0 on every qubit (the default)\n",
    )
    assert json.loads(run("sample", d, "--json", "--ket=1")[1])["samples"] == ["01"]
    assert run("check", a, "--equals", b, "-q") == (0, "equal\n", "")
    assert run("check", a, "--equals", c, "-q") == (0, "equal up to the phase exp(-i*pi/2)\n", "")
    assert run("check", a, "--equals", d, "-q") == (1, "different\n", "")
    assert json.loads(run("check", a, "--equals", d, "--json")[1])["relation"] == "different"
    assert run("check", a, "--equals", b, "--ket", "0")[0] == 2
