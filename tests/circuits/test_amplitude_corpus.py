"""Published circuits against other programs' values. TNSAT_SLOW=1 adds the most expensive ones."""

import csv
import json
import os
from decimal import Decimal

import pytest

import tnsat
from tnsat._cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::tnsat.InputWarning")

EXPENSIVE = ("sycamore", "6x6_34", "7x7", "q24")


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("family", ["grcs", "qasmbench", "qsim", "reversible", "sycamore"])
def test_reference_amplitudes(corpus, family, both_routes):
    chosen = [row for row in rows(corpus / "amplitudes.tsv") if f"/{family}/" in row["file"]]
    assert chosen
    if not os.environ.get("TNSAT_SLOW"):
        chosen = [row for row in chosen if not any(part in row["file"] for part in EXPENSIVE)]
    if not chosen:
        pytest.skip("set TNSAT_SLOW=1 for these")
    circuits = {name: tnsat.read(corpus / name) for name in {row["file"] for row in chosen}}
    for row in chosen:
        value = tnsat.amplitude(circuits[row["file"]], bra=row["bra"], ket=row["ket"]).value
        expected = complex(float(row["real"]), float(row["imag"]))
        assert abs(value - expected) <= max(1e-9 * abs(expected), float(row["floor"])), row


def test_deep_circuits(corpus):
    folder = corpus.parent / "circuits"
    if not folder.is_dir():
        pytest.skip("there is no folder of deep circuits beside the corpus")
    for row in rows(folder / "REFERENCE.tsv"):
        value = tnsat.amplitude(folder / row["file"], bra=row["bra"], ket="0").value
        assert abs(value - complex(float(row["real"]), float(row["imag"]))) <= float(
            row["floor"]
        ), row


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("ipea_n2", 29),
        ("shor_n5", 9),
        ("cc_n12", 31),
        ("square_root_n18", 67),
        ("vqe_uccsd_n6", 2286),
    ],
)
def test_refused_circuits(corpus, name, line):
    with pytest.raises(tnsat.InputError, match=f"{name}.qasm:{line}: "):
        tnsat.read(corpus / "circuits" / "qasmbench" / f"{name}.qasm")


@pytest.mark.parametrize("engine", ["auto", "tensor", "cdp", "cdp-2sat", "cdp-3sat"])
def test_awkward_cases(corpus, engine, capsys):
    folder = corpus.parent / "cases"
    if not folder.is_dir():
        pytest.skip("there is no folder of cases beside the corpus")
    cases = [row for row in rows(folder / "EXPECTED.tsv") if row["file"].endswith(("qasm", "qsim"))]
    assert cases
    for case in cases:
        flags = [*case["arguments"].split(), "--json", f"--engine={engine}"]
        status = main(["amplitude", str(folder / case["file"]), *flags])
        output, remarks = capsys.readouterr()
        assert status == (2 if case["expected"] == "error" else 0), case
        if case["expected"] in ("error", "note"):
            assert case["file"] in remarks, case
        else:
            expected, fields = list(map(Decimal, case["expected"].split())), json.loads(output)
            for part, value in zip(("real", "imag"), expected, strict=True):
                assert abs(Decimal(fields[part]) - value) <= max(map(abs, expected)) / 10**12, case
