"""An error of 0 claims an exact zero, and any other error must cover the true value."""

import random
import re
from functools import reduce

import mpmath
import numpy as np
import pytest

import tnsat

HEAD = "OPENQASM 2.0;\nqreg q[{}];\n"
ROUTES = [{}, {"precision": "single"}, {"engine": "cdp"}]
OFFSETS = ("0", "1e-5", "1e-9", "1e-15", "1e-20", "1e-30", "1e-170")


def matrix(name, angle):
    one, i = mpmath.mpf(1), mpmath.mpc(0, 1)
    pauli = {"x": [[0, 1], [1, 0]], "y": [[0, -i], [i, 0]], "z": [[1, 0], [0, -1]]}
    if name == "h":
        return np.array([[one, one], [one, -one]]) / mpmath.sqrt(2)
    if name == "cx":
        return np.eye(4, dtype=int)[[0, 1, 3, 2]] * one
    word = reduce(np.kron, (np.array(pauli[letter], object) for letter in name[1:]))
    return np.eye(len(word), dtype=int) * mpmath.cos(angle / 2) - word * i * mpmath.sin(angle / 2)


def vector(state):
    half = mpmath.sqrt(0.5)
    known = {"0": [1, 0], "1": [0, 1], "+": [half, half], "-": [half, -half]}
    return reduce(np.multiply.outer, (np.array(known[letter], object) for letter in state))


def true_value(gates, bra, ket):
    state = vector(ket)
    for name, quarters, offset, qubits in gates:
        angle = quarters * mpmath.pi / 2 + mpmath.mpf(float(offset))
        moved = np.moveaxis(state, qubits, range(len(qubits)))
        product = matrix(name, angle).dot(moved.reshape(2 ** len(qubits), -1))
        state = np.moveaxis(product.reshape(moved.shape), range(len(qubits)), qubits)
    return (vector(bra) * state).sum()


def assert_honest(gates, bra, ket, route):
    text = HEAD.format(len(bra))
    for name, quarters, offset, qubits in gates:
        angle = f"({quarters}*pi/2+{offset})" * name.startswith("r")
        text += f"{name}{angle} {','.join(f'q[{qubit}]' for qubit in qubits)};\n"
    result = tnsat.amplitude(text, bra=bra, ket=ket, threads=1, **route)
    with mpmath.workdps(1500):
        value, error = (tnsat.WideFloat.of(x) for x in (result.value, result.error))
        value, error = (x.mantissa * mpmath.mpf(2) ** x.exponent for x in (value, error))
        wrong = abs(value - true_value(gates, bra, ket)) > error + mpmath.mpf(10) ** -1490
    assert not wrong, (text, bra, ket, result)


def nearly_clifford(rng, qubits=3):
    names = rng.choices(("h", "cx", "rx", "ry", "rz", "rzx", "rzz"), k=rng.randint(2, 8))
    gates = []
    for name in names:
        wires = rng.sample(range(qubits), 2 if re.fullmatch("cx|r..", name) else 1)
        gates.append((name, rng.randint(-2, 3), rng.choice(OFFSETS), wires))
    return gates, *("".join(rng.choices("01+-", k=qubits)) for _ in range(2))


@pytest.mark.parametrize("route", ROUTES, ids=str)
def test_nearly_clifford_circuits(route, both_routes):
    for seed in range(40):
        assert_honest(*nearly_clifford(random.Random(seed)), route)


def test_a_zero_with_no_term_that_is_not_zero_is_exact():
    text = HEAD.format(2) + "rx(0.3) q[0]; fsim(0.4, 0.5) q[0], q[1]; fsim(0.1, 0.2) q[0], q[1];"
    result = tnsat.amplitude(text, bra="11", ket="0")
    assert (result.value, result.error) == (0, 0)


@pytest.mark.parametrize("gate", ["rx(5e-324)", "pow(1e-200) @ rx(1e-200)"])
def test_an_angle_that_would_be_lost_is_refused(gate):
    with pytest.raises(tnsat.InputError, match="double"):
        tnsat.amplitude(f"qubit q; {gate} q;", bra="1", ket="0")


def test_a_zero_by_cancellation_in_single_precision(corpus):
    path = corpus.parent / "cases" / "false-zero.qasm"
    if not path.exists():
        pytest.skip("there is no folder of cases beside the corpus")
    result = tnsat.amplitude(path, bra="00+100-1", ket="--0++--0", precision="single")
    assert abs(result.value - 4.4194e-11 * (1 - 1j)) <= result.error + 1e-15 < 1e-5
