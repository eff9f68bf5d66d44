"""Long circuits keep to the limits while they are read and expanded, and `-v` explains the run."""

import dataclasses
import json
import logging
import math
import tracemalloc

import pytest

import tnsat
from tnsat._cli.main import main
from tnsat._formats.results import amplitude_text, result_fields
from tnsat._model import pace

LOOP = "OPENQASM 3; qubit[2] q; for int k in [1:{}] {{ u3(k, 1, 2) q[0]; cx q[0], q[1]; }}\n"


def test_a_long_loop_stops_at_the_timeout():
    with pytest.raises(tnsat.LimitError, match="still reading"):
        tnsat.amplitude(LOOP.format(2_000_000), timeout=0.05)


@pytest.mark.parametrize("engine", ["tensor", "cdp"])
@pytest.mark.parametrize(
    "text",
    [LOOP.format(2_000_000), "qubit[2] q; gate g a, b { h a; ch a, b; } pow(4e4) @ g q[0], q[1];"],
    ids=["reading", "encoding"],
)
def test_memory_is_refused_before_it_is_taken(text, engine, monkeypatch):
    monkeypatch.setattr(pace, "SLACK", 0)
    tnsat.amplitude(LOOP.format(1), engine=engine)  # so that imports are not counted
    tracemalloc.start()
    try:
        with pytest.raises(tnsat.LimitError, match=r"the circuit needs more than"):
            tnsat.amplitude(text, memory="2M", engine=engine)
        assert tracemalloc.get_traced_memory()[1] < 3 << 20
    finally:
        tracemalloc.stop()


def test_the_choice_of_diagram_is_explained(caplog, path_sum_alone):
    with caplog.at_level(logging.INFO, "tnsat"):
        tnsat.amplitude(tnsat.Circuit(2).h(0).t(0).cx(0, 1))
    assert "2 qubits and 3 gates" in caplog.text
    assert "taking the full diagram" in caplog.text


@pytest.mark.parametrize(
    ("qubits", "turn", "method"),
    [
        (8, "rx(1)", "state vector"),
        (60, "rx(0.01)", "matrix product state"),
        (60, "h", "Clifford reduction"),
    ],
)
def test_a_deep_circuit_takes_the_method_that_suits_it(qubits, turn, method, caplog):
    pairs = f"for int k in [1:{qubits - 1}] {{ cz q[k - 1], q[k]; }}"
    text = f"OPENQASM 3; qubit[{qubits}] q; for int t in [1:40] {{ {turn} q; {pairs} }}"
    with caplog.at_level(logging.INFO, "tnsat"):
        tnsat.amplitude(text, bra="0", ket="0")
    assert f"taking the {method}" in caplog.text
    assert "path sum" not in caplog.text.partition("taking")[0]


def test_a_small_value_of_a_long_circuit_keeps_its_digits():
    """The angles cancel within each pair, and 2^-1500 is far below the error of a state."""
    pairs = (
        "for int k in [0:2998] { crx(0.3) q[k], q[k + 1]; crx(-0.3) q[k], q[k + 1]; ry(0.2) q[k]; }"
    )
    found = tnsat.amplitude(f"OPENQASM 3; qubit[3000] q; {pairs}", bra="0", ket="+")
    expected = tnsat.WideFloat(math.cos(0.1) - math.sin(0.1)).log2() * 2999 - 1500
    assert abs(found.value).log2() == pytest.approx(expected, abs=1e-8)
    assert found.error < abs(found.value) * 1e-8


def test_a_tolerance_is_kept_and_is_never_used_for_an_exact_value():
    circuit = tnsat.Circuit(40)
    for step in range(39 * 30):
        circuit.add("rzz", step % 39, step % 39 + 1, parameters=[0.2]).rx(0.1, step % 39)
    fine, rough = (tnsat.amplitude(circuit, bra="0", ket="0", tolerance=x) for x in (None, 1e-3))
    assert fine.error < 1e-9 < abs(fine.value - rough.value) <= rough.error <= 1e-3
    assert tnsat.amplitude(tnsat.Circuit(1).t(0), exact=True, tolerance=0.5).exact
    with pytest.raises(tnsat.InputError, match="tolerance"):
        tnsat.amplitude(circuit, tolerance=-1)


def test_many_values_print_as_single_ones_do(tmp_path, capsys):
    path = tmp_path / "c.qasm"
    path.write_text("OPENQASM 2.0; qreg q[8]; ry(0.1) q; rz(1) q; cx q[0], q[1]; x q[2];")
    results = tnsat.amplitudes(path, ["*"], ket="0")
    assert results[3] == dataclasses.replace(results[3]) and len({x.error for x in results}) == 1
    main(["amplitude", str(path), "--bra=*", "--ket=0", "-q"])
    expected = [f"{k:08b} {amplitude_text(result)}" for k, result in enumerate(results)]
    assert capsys.readouterr().out.splitlines() == expected
    main(["amplitude", str(path), "--bra=*", "--ket=0", "--json"])
    row = json.loads(capsys.readouterr().out)["amplitudes"][33]
    assert row | {"seconds": 0} == {
        "bra": "00100001",
        **result_fields(results[33], as_complex=True),
        "seconds": 0,
    }


def test_many_bras_are_refused_before_they_are_listed():
    with pytest.raises(tnsat.LimitError, match="listing the bras"):
        tnsat.amplitudes(tnsat.Circuit(20), "*", memory="64M")
