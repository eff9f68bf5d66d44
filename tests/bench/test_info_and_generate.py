"""`tnsat info` on instances measured on paper, and `tnsat generate` against the library."""

import json
import math

import pytest

import tnsat
from tnsat import Circuit, bounds, generate
from tnsat._bench.families import FAMILIES
from tnsat._cli.main import main


def info(text, tmp_path, capsys):
    path = tmp_path / "instance"
    path.write_text(text)
    assert main(["info", str(path), "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert main(["info", str(path)]) == 0
    assert fields["best_bound"] in capsys.readouterr().out
    return fields


def test_a_formula(tmp_path, capsys):
    fields = info("p cnf 5 4\n-1 -2 -3 0\n2 3 0\n-1 3 0\n3 4 0\n", tmp_path, capsys)
    sizes = "variables", "unused_variables", "clauses", "wide_clauses", "literals", "density"
    assert [fields[key] for key in sizes] == [5, 1, 4, 1, 9, 0.8]
    assert fields["widths"] == {"min": 2, "mean": 2.25, "p90": 3, "max": 3}
    assert fields["degrees"] == {"min": 1, "mean": 2.25, "p90": 4, "max": 4}
    assert fields["bounds"][0]["log2"] == pytest.approx(5 * math.log2(1.2377))


@pytest.mark.parametrize("text", ["p cnf 0 0\n", "p cnf 2 1\n0\n", "OPENQASM 2.0;\nqreg q[2];\n"])
def test_empty_instances(text, tmp_path, capsys):
    assert info(text, tmp_path, capsys)["bounds"][0]["log2"] == 0


def test_a_circuit(tmp_path, capsys):
    gates = "h q[0]; cz q[0],q[1]; t q[1]; h q[2];"
    fields = info(f"OPENQASM 2.0;\nqreg q[9];\n{gates}\n", tmp_path, capsys)
    assert (fields["qubits"], fields["gates"], fields["depth"]) == (9, 4, 3)
    assert fields["gate_counts"] == {"h": 2, "cz": 1, "t": 1}
    found = {bound["formula"]: bound["log2"] for bound in fields["bounds"]}
    assert found["2^q"] == 9
    assert found["1.3783^G"] == pytest.approx(4 * math.log2(1.3783), abs=1e-3)
    assert found["1.174^m"] <= found["1.3783^G"]


def test_the_bound_in_gates_follows_the_gate_set():
    def by_gates(circuit):
        return [b.formula for b in bounds.circuit_bounds(circuit) if b.formula.endswith("G")]

    assert by_gates(Circuit(3).h(0).rz(0.3, 1).add("ccz", 0, 1, 2)) == ["1.6181^G"]
    assert by_gates(Circuit(3).h(0).cx(0, 1)) == []


@pytest.mark.parametrize("family", FAMILIES)
def test_a_file_names_the_command_that_makes_it_again(family, capsys):
    assert main(["generate", family, "6", "--seed=3"]) == 0
    text = capsys.readouterr().out
    assert main(text.splitlines()[0].split()[2:]) == 0
    assert capsys.readouterr().out == text


def test_a_written_formula_is_the_generated_one(tmp_path):
    path = tmp_path / "signed.cnf"
    assert main(["generate", "signed-2sat", "9", "--density=2", "--seed=4", "-o", str(path)]) == 0
    assert tnsat.read(path) == generate.signed_two_sat(9, density=2, seed=4)
    assert main(["generate", "grid", "3", "--width=2", "-o", str(path)]) == 2
    assert tnsat.read(path).variables == 9
