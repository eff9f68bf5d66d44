"""Scores and plots from records with known times, and the corpus report's verdicts."""

import importlib
from dataclasses import fields, replace
from pathlib import Path

import pytest

from tnsat._bench import report
from tnsat._bench.records import Ledger, Record

BLANK = Record(**{field.name: "0" if field.type == "str" else 0 for field in fields(Record)})


def run(file, solver, seconds, size=1):
    ended = {"status": "solved", "value": "7", "slack": ""} if seconds else {"status": "timeout"}
    return replace(
        BLANK, file=file, solver=solver, seconds=seconds or 60, size=size, timeout=60, **ended
    )


RUNS = [run("a", "x", 1), run("b", "x", 3), run("c", "x", None), run("d", "x", 20, size=2)]


def test_par2_at_the_limit_and_below_it():
    (long,), (short,) = report.summary(RUNS, 60), report.summary(RUNS, 10)
    assert (long["solved"], long["timeout"], long["par2"]) == (3, 1, (1 + 3 + 120 + 20) / 4)
    assert (short["solved"], short["timeout"], short["par2"]) == (2, 2, (1 + 3 + 20 + 20) / 4)


def test_plotted_points():
    assert report.cactus(RUNS, 60).lines == {"x": [(1, 1), (2, 3), (3, 20)]}
    assert report.scaling(RUNS, 60).lines == {"x": [(1, 3), (2, 20)]}
    assert report.scaling(RUNS, 2).lines == {"x": []}


@pytest.mark.parametrize(("ours", "value", "met"), [(0.1, "7", 20), (None, "7", 0), (0.1, "8", 0)])
def test_the_corpus_report(ours, value, met, tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    corpus = importlib.import_module("corpus")
    names = ["cubic-cover-200", "grid-24", "random-k20-n9-m9"]
    files = [f"cnf/low-density/{name}.cnf" for name in names] + ["cnf/competition-projected/a.cnf"]
    files += [f"cnf/bayes-{kind}/{i}.cnf" for kind in ("grid", "qmr") for i in range(9)]
    planned = {file: corpus.limits(file, 60) for file in files}
    records = [
        run(file, solver, ours if solver in corpus.ENGINES else None if "24" in file else 5)
        for file, solvers in planned.items()
        for solver in solvers
    ]
    ledger = Ledger(tmp_path / "runs.csv")
    ledger.keep([replace(r, value=value) if r.solver in corpus.ENGINES else r for r in records])
    ledger.close()
    references = dict.fromkeys(files, "7")
    status = corpus.write_report(tmp_path / "runs.csv", references, planned, 60, None, True)
    output = capsys.readouterr().out
    assert (status, output.count("| yes"), output.count("| NO")) == (value != "7", met, 20 - met)
