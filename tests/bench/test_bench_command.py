"""`tnsat bench` as a user runs it, with small scripts as the outside solvers."""

import csv
import json
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tnsat._bench.records import Ledger, read_records
from tnsat._cli.main import main

RESULTS = Path("bench.csv")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("files").mkdir()
    Path("files/a.cnf").write_text("p cnf 2 1\n1 2 0\n")
    Path("files/b.cnf").write_text("p cnf 2 1\n-1 2 0\n")


def solver(name, script):
    """A shell script that also notes each call."""
    Path(f"{name}.sh").write_text(f"echo {name} >> calls\n{script}\n")
    return f"--solver=sh {name}.sh {{}}"


def calls():
    return Path("calls").read_text().split()


def bench(*words):
    return main(["bench", *words])


def test_an_engine_and_a_solver_agree(capsys):
    assert bench("files", "--engine=cdp", solver("three", "echo s mc 3"), "--json", "--jobs=2") == 0
    report = json.loads(capsys.readouterr().out)
    assert {row["solver"]: row["solved"] for row in report["solvers"]} == {"cdp": 2, "three": 2}
    assert {(r.value, r.slack, r.size) for r in read_records(RESULTS)} == {("3", "", 2)}


def test_an_amplitude_takes_the_bra_and_the_ket():
    Path("h.qasm").write_text("OPENQASM 2.0;\nqreg q[1];\nh q[0];\n")
    peer = solver("peer", "echo '(-0.7071067811865476+1e-17j)'")
    assert bench("h.qasm", "files/a.cnf", "--engine=cdp", "--bra=1", "--ket=1") == 0
    assert bench("h.qasm", "--engine=cdp", "--bra=1", "--ket=1", peer) == 0
    assert [record.status for record in read_records(RESULTS)] == ["solved"] * 3


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        (10**40, 10**40 + 1, 1),
        ("1/3", "0.333333", 0),
        ("1/3", "0.333335", 1),
        ("1e-4000", "2e-4000", 1),
        ("0", "0.0", 0),
        pytest.param("7" * 40_000, "7.7777777777e39999", 0, id="longer-than-a-cell"),
    ],
)
def test_values_are_cross_checked(first, second, status, capsys):
    solvers = solver("first", f"echo {first}"), solver("second", f"echo {second}")
    assert bench("files/a.cnf", *solvers) == status
    assert f"With answers that differ: {status}." in capsys.readouterr().out


def test_each_way_of_ending():
    hog = 'import time; x = b"x" * 10**8; time.sleep(99)'
    scripts = {
        "crash": "echo s mc 3; exit 7",
        "refused": "echo s UNKNOWN; exit 1",
        "memory": shlex.join([sys.executable, "-c", hog]),
    }
    assert bench("files/a.cnf", *map(solver, scripts, scripts.values()), "--memory=60M") == 0
    assert bench("files/a.cnf", solver("timeout", "sleep 99"), "--timeout=0.1") == 0
    assert [record.status for record in read_records(RESULTS)] == [*scripts, "timeout"]


def test_a_file_that_we_cannot_read_is_recorded_with_the_reason():
    Path("bad.cnf").write_text("p cnf 1 1\n5 0\n")
    assert bench("bad.cnf") == 0
    (record,) = read_records(RESULTS)
    assert (record.status, record.solver) == ("refused", "auto")
    assert "bad.cnf:2" in record.note


def test_only_what_is_missing_or_stale_is_run():
    quick, failing = solver("quick", "echo 3"), solver("failing", "exit 1")
    for words, new in [
        (["files/a.cnf", quick], ["quick"]),
        (["files", "./files/a.cnf", quick], ["quick"]),
        (["files", quick, failing], ["failing"] * 2),
        (["files", quick, failing, "--timeout=30"], []),
        (["files", quick, failing, "--timeout=90"], ["failing"] * 2),
        (["files/b.cnf", quick, failing, "--redo=quick"], ["quick"]),
    ]:
        Path("calls").write_text("")
        assert (bench(*words), calls()) == (0, new)
    Path("files/a.cnf").write_text("p cnf 2 1\n1 -2 0\n")
    assert (bench("files", quick), calls()) == (0, ["quick"] * 2)
    assert len(RESULTS.read_text().splitlines()) == 5


def test_a_line_cut_anywhere_is_run_again():
    quick = solver("quick", "echo 3")
    bench("files", quick)
    whole = RESULTS.read_bytes()
    for end in range(whole.rindex(b"\n", 0, -1) + 1, len(whole) - 1):
        RESULTS.write_bytes(whole[:end])
        assert len(read_records(RESULTS)) == 1
    assert (bench("files", quick), len(calls()), len(read_records(RESULTS))) == (0, 3, 2)


def test_an_interrupt_keeps_finished_runs_and_stops_the_others():
    slow = solver("slow", 'case "$1" in *b.cnf) sleep 999;; esac; echo 3')
    command = [sys.executable, "-m", "tnsat", "bench", "files", slow, "--timeout=999"]
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        while process.poll() is None and not (Path("calls").exists() and len(calls()) == 2):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    assert [record.file for record in read_records(RESULTS)] == ["files/a.cnf"]


def test_names_stay_text(capsys):
    name = "=SUM(1,2)|<b>\n'.cnf"
    Path(name).write_text("p cnf 1 0\n")
    assert bench(name, solver("one", "echo -1"), solver("two", "echo 2")) == 1
    assert r"=SUM(1,2)\|\<b>\\n'.cnf" in capsys.readouterr().out
    with RESULTS.open(newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    first, _ = read_records(RESULTS)
    assert (first.file, first.value) == (name.replace("\n", r"\n"), "-1")


def test_results_are_never_overwritten(capsys):
    Path("notes.csv").write_text("a,b\n1,2\n")
    assert bench("files", "-o", "notes.csv") == 2
    assert Path("notes.csv").read_text() == "a,b\n1,2\n"
    bench("files", "--solver=same=echo 3")
    kept = RESULTS.read_text()
    assert bench("files", "--solver=same=echo 4") == 2
    ledger = Ledger(RESULTS)
    assert bench("files", "--solver=other=echo 3") == 2
    ledger.close()
    assert RESULTS.read_text() == kept
    RESULTS.write_text(kept.replace("\n1,", "\n2,", 1))
    assert bench() == 2
    errors = capsys.readouterr().err
    assert all(text in errors for text in ("--redo same", "in use", "bench.csv:2: is damaged"))


def test_a_sweep_and_its_plots():
    pytest.importorskip("matplotlib")
    sweep = "--sweep=random-cnf", "--sizes=4:8:2", "--seeds=2", "--width=2"
    assert bench(*sweep, solver("_one", "echo 1"), "--scaling=scaling.svg") == 0
    assert [record.size for record in read_records(RESULTS)] == [4, 4, 6, 6, 8, 8]
    assert ">_one<" in Path("scaling.svg").read_text()
    assert (bench("--cactus=cactus.png"), len(calls())) == (0, 6)
    assert Path("cactus.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["missing"],
        ["files", "--solver=no-such-program"],
        ["files", "--solver=echo 1", "--solver=echo 2"],
        ["files", "--redo=ganak"],
        ["files", "--jobs=0"],
        ["files", "--timeout=inf"],
        ["files", "--cactus=plot.gif"],
        ["--sweep=grid"],
        ["--sweep=grid", "--sizes=9:3"],
        ["--sweep=grid", "--sizes=3", "--width=3"],
    ],
)
def test_bad_usage_is_refused_before_anything_runs(words):
    assert (bench(*words), RESULTS.exists()) == (2, False)


def test_the_survey(capsys):
    main(["generate", "random-cnf", "50", "--width=6", "-o", "files/wide.cnf"])
    Path("files/broken.cnf").write_text("p cnf 1 1\nx y\n")
    assert bench("--survey", "files") == 0
    output = capsys.readouterr()
    assert "algorithm 3 by variables, 2^31" in output.out and "1 of 3 (33%)" in output.out
    assert "left out: files/broken.cnf" in output.err
