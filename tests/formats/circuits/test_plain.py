"""A native reader takes only what the one in Python takes, and finds the same gates."""

import pickle
import random
import re
import warnings

import pytest

import tnsat
from tnsat._formats.circuits.plain import plain_qasm, plain_qsim
from tnsat._formats.circuits.qasm import parse_qasm
from tnsat._formats.circuits.qsim import parse_qsim
from tnsat._model.circuit import packed_gates
from tnsat._model.pace import UNPACED
from tnsat._model.packed import pack

TWO = """OPENQASM 2.0; // A comment; with é.
include "qelib1.inc";
gate turn(a, b) x, y { rz(-a/2 + pi/4) x; barrier x, y; cx x, y; u3(2*b, 0.1*a, -(pi - b)) y; }
gate rzz(t) a, b { cx a, b; u1(t) b; cx a, b; }
gate twice x, y { turn(0.3, pi/3) x, y; rzz(3/2) y, x; }
qreg q[3]; qreg r[3]; creg c[3];
h q; cx q, r; cx q[0], r; /* another
one */ twice q[1], r[2];
rx(1.5707963267948966) q[0]; ry(-3*pi/4) q[2]; p(pi*0.3) r[1]; rz (1e-3) q [1];
U(0, .5, 12.) q[0]; ccx q[0],q[1],r[0];
barrier q, r[0];
measure q -> c; x r[0]; measure r[1] -> c[0];
"""
THREE = """OPENQASM 3.0;
include "stdgates.inc";
const int n = 4;
qubit[n] q; qubit s; bit[n] c; bit d;
gate g(t) a { rx(t / 2) a; gphase(t); }
for int i in [0:n - 2] { cx q[i], q[i + 1]; for uint j in [4:-2:1] { g(pi * i / j) q[j / 2]; } }
cp(4/2) s, q[0];
c = measure q; d = measure s;
"""
PHYSICAL = "OPENQASM 3;\nbit[2] c;\nsx $3;\necr $0, $3;\nbarrier $7;\nc[1] = measure $0;\n"
QSIM = """# A comment, with é.
4
0 h 0
0\tX_1_2  1 # Another.\r
0 hz_1_2 2

1 rz 0 -7e-1
1 rxy 1 +.2 1.5707963267948966
2 fs 0 1 0.5235987755982988 -3.141592653589793
2 id2 2 3
3 cp 3 1 12.
4 c 0 2 is 1 3
5 m 0 1
5 c 2 ry 3 2E-3
6 m 1 2"""
TEXTS = (TWO, THREE, PHYSICAL, QSIM)


def outcome(read):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        return read(), [str(note.message) for note in notes]


def is_taken_alike(text, original):
    plain, parse = (plain_qsim, parse_qsim) if original is QSIM else (plain_qasm, parse_qasm)
    ours, notes = outcome(lambda: plain(text, "c", None))
    if ours is None:
        return False
    theirs, expected_notes = outcome(lambda: parse(text, "c"))
    found, expected = packed_gates(ours, UNPACED), pack(theirs.gates)
    assert (ours.qubits, notes, found.words) == (theirs.qubits, expected_notes, expected.words), (
        text
    )
    for at in range(0, len(found.numbers), 2):
        (pi, radians), (true_pi, true_radians) = (x.numbers[at : at + 2] for x in (found, expected))
        gap = ((pi - true_pi + 4) % 8 - 4) * 3.141592653589793 + (radians - true_radians)
        assert (radians == 0) == (true_radians == 0), text
        assert (
            abs((gap + 4 * 3.141592653589793) % 25.132741228718345 - 4 * 3.141592653589793)
            <= found.slack + 2e-14
        ), text
    assert ours == theirs
    return True


@pytest.mark.parametrize("text", TEXTS)
def test_usual_files_are_read_natively(text):
    assert is_taken_alike(text, text)


def mutated(rng, text):
    words = re.findall(r"\w+\.?\w*|\s+|.", text)
    spare = [
        *words,
        "0",
        "7",
        "1e-400",
        "1e9",
        "007",
        "-",
        "--",
        "**",
        "^",
        "(",
        "{",
        "}",
        "pragma",
        "@",
        "\0",
        "tau",
        "\x0c",
        "1_0",
    ]
    for _ in range(rng.choice((1, 1, 2))):
        at = rng.randrange(len(words))
        words[at : at + rng.randint(0, 2)] = rng.sample(spare, rng.randint(0, 1))
    return "".join(words)


@pytest.mark.parametrize("text", TEXTS)
def test_changed_files_are_read_alike_or_left_to_the_interpreter(text, rounds=1500):
    rng = random.Random(len(text))
    taken = sum(is_taken_alike(mutated(rng, text), text) for _ in range(rounds))
    assert rounds / 20 < taken < rounds


def test_a_circuit_that_was_read_natively_is_like_any_other():
    circuit = tnsat.read("OPENQASM 2.0;\nqreg q[2];\nh q[0];\nrz(0.3) q[1];\n")
    built = tnsat.Circuit(2).h(0).rz(0.3, 1)
    assert repr(circuit) == repr(built)
    assert pickle.loads(pickle.dumps(circuit)) == built
    assert circuit.x(1) == built.x(1)
    assert tnsat.amplitude(circuit, bra="01", ket="0").value == pytest.approx(
        2**-0.5 * 2.718281828459045**-0.15j
    )
