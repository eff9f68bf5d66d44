import json
from pathlib import Path

import pytest

from tnsat._cli.main import main

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "hidden-shift.qasm")


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, *flags):
        path = tmp_path / "c.qasm"
        path.write_text(text)
        status = main(["amplitude", str(path), *flags])
        return status, *capsys.readouterr()

    return run


def test_the_example(capsys):
    assert main(["amplitude", EXAMPLE, "--bra", "101100", "--ket", "0", "--quiet"]) == 0
    assert complex(capsys.readouterr().out.replace("i", "j")) == 1


@pytest.mark.parametrize("bra", [["--bra", "-+"], ["--bra=-+"]])
def test_json(run, bra):
    status, output, _ = run("qreg q[2]; s q[0];", "--json", *bra)
    fields = json.loads(output)
    assert (status, float(fields["real"]), float(fields["imag"])) == (0, 0.5, -0.5)
    assert (fields["exact"], fields["engine"]) == (False, "tensor")


@pytest.mark.parametrize("flags", [["--bra", "--"], ["--bra=--"]])
def test_a_state_that_looks_like_the_end_of_the_options(run, flags):
    assert run("qreg q[2]; z q;", "--exact", "-q", *flags)[:2] == (0, "1+0i\n")


def test_exact(run):
    assert "# exactly (1 - 1*w^3)/2^1 with w" in run("qreg q[1]; tdg q;", "--exact")[1]
    fields = json.loads(run("qreg q[1]; t q;", "--exact", "--json")[1])
    assert fields["cyclotomic"] == ["1/2", "1/2", "0", "0"]


def test_many_bras(run, tmp_path):
    bras = tmp_path / "bras.txt"
    bras.write_bytes("# first\r\n1 1\r\n\r\n0*\r\n+\r\n".encode("utf-16"))
    flags = "qreg q[2]; x q[1];", "--ket=0", "--exact", "--bras", str(bras)
    assert run(*flags)[1] == "11 0+0i\n00 0+0i\n01 1+0i\n++ 1/2+0i\n"
    rows = json.loads(run(*flags, "--json")[1])["amplitudes"]
    assert [(row["bra"], row["real"]) for row in rows][2:] == [("01", "1"), ("++", "1/2")]
    bras.write_text("00\n012\n")
    status, _, errors = run(*flags)
    assert status == 2
    assert "bras.txt:2: the bra has '2'" in errors


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("p cnf 1 0\n", [], "is a formula"),
        ("qreg q[3];", ["--bra=01"], "2 characters for 3 qubits"),
        ("qreg q[3];", ["--bra=0", "--bras=file"], "not both"),
        ("qreg q[3];", ["--bra=*", "--checkpoint=file"], "single amplitude"),
        ("qreg q[1];\nh q;\nreset q;", [], "c.qasm:3: not a unitary"),
    ],
)
def test_refusals(run, text, flags, cause):
    status, output, errors = run(text, *flags)
    assert (status, output) == (2, "")
    assert cause in errors
