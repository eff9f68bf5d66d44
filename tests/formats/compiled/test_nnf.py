"""Compiled files: ours in other hands, and others' in ours."""

import gzip
import io
import json
import random

import pytest

import tnsat
from tnsat import Formula, InputError
from tnsat._cli.main import main

# (x1 ∧ x2) ∨ (¬x1 ∧ x4), with neither branch smooth. It has 8 models on four variables.
D4 = "o 1 0\nt 2 0\n1 2 1 2 0\n1 2 -1 4 0\n"
C2D = "c by hand\nnnf 7 6 4\nL 1\nL 2\nA 2 0 1\nL -1\nL 4\nA 2 3 4\nO 1 2 2 5\n"
CNF = "p cnf 4 2\n-1 2 0\n1 4 0\n"


def random_formula(rng):
    n = rng.randint(1, 24)
    widths = rng.choices((1, 2, 3, 4), (1, 8, 8, 2), k=rng.randint(0, 2 * n))
    clauses = [
        [rng.choice((v, -v)) for v in rng.sample(range(1, n + 1), min(n, k))] for k in widths
    ]
    shown = rng.sample(range(1, n + 1), rng.randint(1, n)) if rng.random() < 0.3 else None
    return Formula(clauses, n + rng.randint(0, 2), shown=shown)


def text_of(compiled):
    compiled.write(file := io.StringIO())
    return file.getvalue()


def test_a_written_file_gives_the_same_answers_and_is_all_decisions():
    rng = random.Random(0)
    for _ in range(150):
        formula = random_formula(rng)
        text, expected = (
            text_of(tnsat.compile(formula)),
            tnsat.count(formula, engine="tensor", marginals=True),
        )
        for origin in (None, formula):
            found = tnsat.count(io.StringIO(text), marginals=True, formula=origin)
            assert (found.value, found.marginals) == (expected.value, expected.marginals)
        rows = [line.split()[:-1] for line in text.splitlines()]
        for _, node in (row for row in rows if row[0] == "o"):
            arcs = [set(map(int, row[2:])) for row in rows if row[0] == node]
            assert len(arcs) == 1 or any(-literal in arcs[1] for literal in arcs[0])
        if len(text) > 20:
            with pytest.raises(InputError):
                tnsat.count(io.StringIO(text[: rng.randrange(7, len(text) - 1)]))


def test_ddnnife_reads_the_same_count(tmp_path):
    ddnnife, rng, path = pytest.importorskip("ddnnife"), random.Random(1), tmp_path / "f.nnf"
    for _ in range(100):
        formula = random_formula(rng)
        tnsat.compile(formula).write(path)
        expected = tnsat.count(formula, engine="tensor").value
        for features in (None, formula.variables):
            assert ddnnife.Ddnnf.from_file(str(path), features).rc() == expected


def test_the_files_of_d4_are_read():
    d4, rng = pytest.importorskip("py_d4"), random.Random(2)
    for _ in range(20):
        formula = Formula([*random_formula(rng).clauses, [1, 2]], 26)
        text = d4.Solver(list(map(list, formula.clauses)), 26).compile().getNNFString()
        expected = tnsat.count(formula, engine="tensor", marginals=True).marginals
        assert tnsat.compile(io.StringIO(text), formula=formula).marginals() == expected


@pytest.mark.parametrize(
    "text", [D4, C2D, D4.replace("\n", "\r\n"), "t 5 0\no 1 0\n1 5 1 2 0\n1 5 -1 4 0"]
)
def test_both_formats_are_made_smooth(text):
    compiled = tnsat.compile(io.StringIO(text))
    assert compiled.count().value == 8
    assert compiled.marginals() == {1: 4, -1: 4, 2: 6, -2: 2, 3: 4, -3: 4, 4: 6, -4: 2}
    assert tnsat.count(io.StringIO(text), formula=Formula((), 6, weights={6: 9})).value == 160


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("o 1 0\no 2 0\n1 2 1 0\n2 1 2 0\n", 4, "cycle"),
        ("o 1 0\n1 1 1 0\n", 2, "cycle"),
        ("a 1 0\nt 2 0\n1 2 1 0\n1 2 2 -1 0\n", 4, "share the variable 1"),
        ("o 1 0\no 2 0\nt 3 0\n2 3 5 0\n1 2 5 0\n", 5, "share the variable 5"),
        ("o 1 0\n1 2 0\n", 2, "declares the node 2"),
        ("o 1 0\no 1 0\n", 2, "twice"),
        ("o 1 0\nt 2 0\n1 2 3", 3, "cut short"),
        ("o 1 0\nt 2 0\n", 1, "cut short"),
        ("o 1 0\nt 2 0\n2 1 0\n", 3, "cannot start"),
        ("o 1 0\nt 2 0\n1 2 x 0\n", 3, "'x' is not"),
        ("o 1 0\nt 2 0\n1 2 1 0 5\n", 3, "'5' stands after"),
        ("o 1 0\nt 2 0\n1 2 99999999999 0\n", 3, "limit"),
        ("t 2 0\n", 1, "no node 1"),
        ("nnf 3 2 1\nL 1\nL -1\nA 2 0 1\n", 4, "share the variable 1"),
        ("nnf 2 1 1\nL 1\nA 1 1\n", 3, "cycle"),
        ("nnf 2 1 1\nL 2\n", 2, "line 1 declares"),
        ("nnf 2 1 1\nL 1\n", 2, "cut short"),
        ("nnf 1 0 1\nL 1\nL 1\n", 3, "only 1"),
        ("nnf 1 0 1\nB 1\n", 2, "L, A or O"),
        ("nnf 2 1 1\nL 1\nA 999999999999 0\n", 3, "cut short"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(text, line, cause, tmp_path):
    (path := tmp_path / "f.nnf").write_text(text)
    with pytest.raises(InputError, match=f"f.nnf:{line}: .*{cause}"):
        tnsat.count(path)


def test_a_long_chain_needs_no_deep_stack():
    n = 30_000
    lines = (
        [f"o {k} 0" for k in range(1, n + 1)]
        + [f"t {n + 1} 0"]
        + [f"{k} {k + 1} {k} 0" for k in range(1, n + 1)]
    )
    compiled = tnsat.compile(io.StringIO("\n".join(lines)))
    assert tnsat.compile(io.StringIO(text_of(compiled))).sample(1) == [list(range(1, n + 1))]


def test_the_commands(tmp_path, capsys):
    def run(*words):
        status = main(list(map(str, words)))
        return status, *capsys.readouterr()

    cnf, weighted, nnf, other = (
        tmp_path / name for name in ("f.cnf", "w.cnf", "f.nnf.gz", "o.nnf")
    )
    cnf.write_text(CNF)
    weighted.write_text(CNF + "c p weight 1 0.25 0\nc p weight -1 0.5 0\n")
    assert "no weights" in run("compile", weighted, "-o", nnf)[2]
    assert run("compile", cnf, "-q")[1] == gzip.decompress(nnf.read_bytes()).decode()
    assert run("count", nnf, "--assume=-2", "-q")[1].endswith("c s exact arb int 2\n")
    fields = json.loads(run("count", nnf, "--formula", weighted, "--marginals", "--json")[1])
    assert (fields["value"], fields["marginals"]["1"]["value"]) == ("3", "1")
    for path in (cnf, nnf):
        assert run("sample", path, "--shots=2", "--assume=-2,3")[1] == "-1 -2 3 4 0\n" * 2
        assert json.loads(run("sample", path, "--json", "--assume=-2,3")[1])["samples"] == [
            [-1, -2, 3, 4]
        ]
    for text, status in (
        (D4, 0),
        (C2D, 0),
        (D4.replace("-1 4", "-1 -4"), 1),
        (D4 + "1 2 1 2 0\n", 1),
        (D4[:-3], 2),
    ):
        other.write_text(text)
        found, output, _ = run("check", cnf, "--claim-file", other)
        assert (found, "chance of missing" in output) == (status, status == 0)
    for words in (
        ["plan", nnf],
        ["count", nnf, "--engine=tensor"],
        ["count", cnf, "--formula", cnf],
        ["compile", cnf, "-o", cnf],
    ):
        assert run(*words)[0] == 2
    before = nnf.read_bytes()
    assert run("compile", cnf, "-o", nnf, "--timeout=1e-9")[0] == 3
    assert nnf.read_bytes() == before
