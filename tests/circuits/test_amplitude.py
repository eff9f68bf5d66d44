import cmath
import itertools
import math
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from circuit_oracle import CLIFFORD, CLIFFORD_T, random_pair, random_state, reference

from tnsat import Circuit, Cyclotomic, InputError, LimitError, WideFloat, amplitude, amplitudes

ENGINES = ("tensor", "cdp")
EXAMPLE = Path(__file__).parents[2] / "examples" / "hidden-shift.qasm"


def undone(circuit):
    """The circuit followed by its inverse."""
    for gate in reversed(circuit.gates):
        circuit.add(gate.name, *gate.qubits, parameters=gate.parameters, inverse=True)
    return circuit


@pytest.mark.parametrize("engine", ["auto", *ENGINES, "cdp-2sat", "cdp-3sat"])
@pytest.mark.parametrize("seed", range(10))
def test_random_circuits_agree_with_qiskit(seed, engine, both_routes):
    rng = random.Random(seed)
    ours, theirs = random_pair(rng, 4, 6 if "sat" in engine else 12, modified=True)
    bra, ket = random_state(rng, 4), random_state(rng, 4)
    result = amplitude(ours, bra=bra, ket=ket, engine=engine)
    assert type(result.value) is complex
    assert not result.exact
    assert result.satisfiable is None
    assert abs(result.value - reference(theirs, bra, ket)) <= result.error + 1e-14
    assert result.error < 1e-11


@pytest.mark.parametrize("seed", range(4))
def test_deeper_circuits_agree_with_qiskit_and_quimb(seed, both_routes):
    tensor = pytest.importorskip("quimb.tensor")
    rng = random.Random(seed)
    names = ("h", "t", "sx", "cx", "cz", "ry", "rzz", "ccx", "iswap", "u3", "crz")
    _, theirs = random_pair(rng, 9, 150, names)
    third = tensor.Circuit(9)
    for part in theirs.data:
        wires = [theirs.find_bit(qubit).index for qubit in part.qubits]
        third.apply_gate(part.operation.name, params=[*part.operation.params], qubits=wires)
    bra = random_state(rng, 9, "01")
    expected = pytest.approx(reference(theirs, bra, "0" * 9), abs=1e-13)
    assert third.amplitude(bra, simplify_sequence="", optimize="greedy") == expected
    for source in (theirs, third):
        assert amplitude(source, bra=bra, ket="0").value == expected
    single = amplitude(theirs, bra=bra, ket="0", precision="single")
    assert abs(single.value - expected.expected) <= single.error < 1e-3


@pytest.mark.parametrize("seed", range(12))
def test_exact_values_are_the_same_on_both_engines(seed, both_routes):
    rng = random.Random(seed)
    ours, theirs = random_pair(rng, 4, 20, CLIFFORD_T)
    bra, ket = random_state(rng, 4), random_state(rng, 4)
    first, second = (amplitude(ours, bra=bra, ket=ket, exact=True, engine=e) for e in ENGINES)
    assert first.exact
    assert isinstance(first.value, Cyclotomic)
    assert first.value == second.value
    assert complex(first.value) == pytest.approx(reference(theirs, bra, ket), abs=1e-13)


@pytest.mark.parametrize("engine", ENGINES)
def test_exact_closed_forms(engine, both_routes):
    half = Fraction(1, 2)
    assert amplitude(Circuit(1).t(0), exact=True, engine=engine).value == Cyclotomic(half, half)
    assert amplitude(EXAMPLE, bra="101100", ket="0", exact=True, engine=engine).value == 1
    assert amplitude(EXAMPLE, bra="101101", ket="0", exact=True, engine=engine).value == 0


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("circuit", "cause"),
    [
        (Circuit(1).p(0.3, 0), "a phase of 0.3"),
        (Circuit(1).rz(math.pi / 4, 0), "global phase of -1/8.pi"),
        (Circuit(1).unitary([[0.6, 0.8], [-0.8, 0.6]], 0), "matrix"),
    ],
)
def test_exact_says_why_it_cannot(circuit, cause, engine):
    with pytest.raises(InputError, match=cause):
        amplitude(circuit, exact=True, engine=engine)


@pytest.mark.parametrize("angle", [1e-5, 1e-13, 1e-200])
def test_small_angles_keep_all_their_digits(angle):
    size = math.sin(angle / 2)
    for circuit, bra, expected in [
        (Circuit(1).rx(angle, 0), "1", -1j * size),
        (Circuit(1).ry(1.0, 0).ry(angle, 0).ry(-1.0, 0), "1", size),
        (Circuit(2).ry(angle, 0).cx(0, 1).t(1), "11", size * cmath.exp(0.25j * math.pi)),
        (Circuit(2).add("rxx", 0, 1, parameters=[angle]), "11", -1j * size),
    ]:
        result = amplitude(circuit, bra=bra, ket="0")
        assert result.value == pytest.approx(expected, rel=1e-13, abs=0)
        assert result.error < size * 1e-11


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(8))
def test_noise_round_zero_is_within_the_error(seed, engine, both_routes):
    # rx(a)·rz(b) is undone through other angles, so that nothing cancels symbolically.
    rng, circuit = random.Random(seed), Circuit(2)
    a, b = rng.uniform(0.2, 3), rng.uniform(0.2, 3)
    circuit.rx(a, 0).rz(b, 0).cx(0, 1).ry(a, 1).add("fsim", 0, 1, parameters=[a, b])
    circuit.add("rxx", 0, 1, parameters=[-a]).add("ryy", 0, 1, parameters=[-a]).cp(b, 0, 1)
    circuit.ry(-a, 1).cx(0, 1).rz(-b, 0).rx(-a, 0)
    result = amplitude(circuit, bra="10", ket="0", engine=engine)
    assert abs(result.value) <= result.error < 1e-12


@pytest.mark.parametrize("engine", ENGINES)
def test_values_below_the_range_of_a_double(engine, both_routes):
    circuit = Circuit(2400)
    for qubit in range(2400):
        circuit.ry(2.0, qubit)
    result = amplitude(circuit, bra="0", ket="0", engine=engine)
    assert isinstance(result.value, WideFloat)
    assert result.value.log10() == pytest.approx(2400 * math.log10(math.cos(1)), abs=1e-10)
    assert result.error < abs(result.value) * 1e-9


def test_a_wide_clifford_circuit_and_its_inverse(both_routes):
    ours, _ = random_pair(random.Random(0), 120, 3000, CLIFFORD)
    for qubit in range(5):
        ours.t(qubit).h(qubit)
    assert (
        amplitude(undone(ours).s(0), bra="+", ket="+", exact=True).value == Cyclotomic(1, 0, 1) / 2
    )


def test_a_wide_fourier_transform(both_routes):
    qubits, x, y = 48, 0x9E3779B97F4A, 0x7F4A7C15F39C
    circuit = Circuit(qubits)
    for a in range(qubits):
        circuit.h(a)
        for b in range(a + 1, qubits):
            circuit.cp(math.pi / 2 ** (b - a), b, a)
    found = amplitude(circuit, bra=f"{y:048b}"[::-1], ket=f"{x:048b}").value
    assert found * 2**24 == pytest.approx(cmath.exp(1j * math.tau * (x * y % 2**48) / 2**48))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(6))
def test_many_bras(seed, engine, both_routes):
    rng = random.Random(seed)
    ours, theirs = random_pair(rng, 4, 10, *([CLIFFORD_T] * (seed % 2)))
    ket = random_state(rng, 4)
    bras = [random_state(rng, 4, rng.choice(("01", "+-", "01+-"))) for _ in range(4)]
    results = amplitudes(ours, [*bras, "*+0*", bras[0]], ket=ket, engine=engine, exact=seed % 2 > 0)
    bras += [*(f"{a}+0{b}" for a, b in itertools.product("01", repeat=2)), bras[0]]
    expected = [reference(theirs, bra, ket) for bra in bras]
    assert [complex(result.value) for result in results] == pytest.approx(expected, abs=1e-12)


def test_many_bras_of_a_wide_clifford_circuit(both_routes):
    rng = random.Random(0)
    ours, _ = random_pair(rng, 90, 2000, CLIFFORD)
    bras = [random_state(rng, 90) for _ in range(3)]
    found = [result.value for result in amplitudes(ours, bras, ket="0", exact=True)]
    inverse = Circuit(90)
    for gate in reversed(ours.gates):
        inverse.add(gate.name, *gate.qubits, inverse=True)
    backwards = [amplitude(inverse, bra="0", ket=bra, exact=True).value for bra in bras]
    assert found == [value.conjugate() for value in backwards]
    assert any(found)


@pytest.mark.parametrize("engine", ENGINES)
def test_noise_in_a_matrix_is_within_the_error(engine, both_routes):
    nought = math.cos(math.pi / 2)
    circuit = Circuit(90).unitary([[nought, -1], [1, nought]], 0)
    noise, small = amplitudes(circuit, ["0" + "+" * 89, "1" + "+" * 89], ket="0", engine=engine)
    assert 0 < abs(noise.value) <= noise.error
    assert small.error < 1e-12 * abs(small.value)


def test_no_bras_and_too_many():
    assert amplitudes(Circuit(2), []) == []
    with pytest.raises(InputError, match="limit"):
        amplitudes(Circuit(40), "*")


@pytest.mark.parametrize(
    "options",
    [
        {"engine": "magic"},
        {"precision": "half"},
        {"precision": "single", "exact": True},
        {"precision": "single", "engine": "cdp"},
        {"plan": "file", "engine": "cdp"},
        {"ket": "*"},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        amplitude(Circuit(1), **options)


def test_a_checkpoint_and_an_optimizer_give_the_same_value(tmp_path):
    ours, theirs = random_pair(random.Random(3), 8, 200, ("u", "cz", "t", "h"))
    expected = pytest.approx(reference(theirs, "+" * 8, "+" * 8), abs=1e-13)
    for _ in range(2):
        assert amplitude(ours, checkpoint=tmp_path / "saved").value == expected
    assert amplitude(ours, optimizer="greedy").value == expected


def test_a_hopeless_circuit_stops_at_the_limit():
    ours, _ = random_pair(random.Random(0), 80, 1500, ("u", "cz"))
    with pytest.raises(LimitError):
        amplitude(ours, timeout=0.5)


def test_a_small_job_imports_nothing_heavy():
    script = f"import sys, tnsat; tnsat.amplitude({str(EXAMPLE)!r}); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert {"numpy", "qiskit", "quimb", "cotengra"}.isdisjoint(loaded.stdout.split())
