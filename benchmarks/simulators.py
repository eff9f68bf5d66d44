"""Deep, weakly entangled and Clifford circuits, expectation values and samples, beside simulators.

Each time is that of a whole command on one thread. A peer's time after its imports and its
warm-up is in brackets.
Of several peers or methods, the fastest is shown. A value that differs gives exit status 1.
"""

import argparse
import cmath
import compileall
import csv
import json
import os
import statistics
import sys
import tempfile
from pathlib import Path

from circuit_families import ansatz, clifford_text, grid, hidden_shift, qaoa
from circuits import MEMORY, ONE_THREAD, header, row

import tnsat
from tnsat._cluster.process import run_command

AER = ["aer:matrix_product_state", "aer:statevector"]
DEEP = Path(os.environ.get("TNSAT_CORPUS", ""), "..", "circuits")


def ours(question, path, argument, limit):
    """The seconds and the value: for samples their number, and for all amplitudes the first."""
    words = {
        "amplitude": ["--bra", argument],
        "expect": [argument],
        "sample": ["--shots", argument],
    }
    command = [sys.executable, "-m", "tnsat", question, str(path), *words[question]]
    with tempfile.NamedTemporaryFile("r") as output:
        shell = [
            "sh",
            "-c",
            'exec "$@" >"$0"',
            output.name,
            *command,
            "--ket=0",
            "--threads=1",
            "-q",
        ]
        run = run_command(shell, timeout=limit, memory=MEMORY, environment=ONE_THREAD)
        lines = output.read().splitlines()
    if run.status != "ok":
        return limit, None
    return run.seconds, len(lines) if question == "sample" else complex(
        lines[0].split()[-1].replace("i", "j")
    )


def best_peer(names, question, path, argument, limit):
    """Its name, seconds, seconds after imports and value. None need outlast an earlier one."""
    best = "none runs", limit, None, None
    script = str(Path(__file__).with_name("simulator_peers.py"))
    for name in names:
        words = [sys.executable, script, name, question, str(path), argument]
        run = run_command(words, timeout=best[1], memory=MEMORY, environment=ONE_THREAD)
        if run.status == "ok":
            fields = json.loads(run.output.splitlines()[-1])
            best = name, run.seconds, fields["seconds"], complex(fields["real"], fields["imag"])
        elif run.status == "timeout":
            best = best if best[2] else (name, *best[1:])
        else:
            print(f"{name} on {path.name}: {run.errors.strip()[-120:]}", file=sys.stderr)
    return best


def with_bra(text):
    """A bra that has an amplitude: a sample of the circuit without its T gates."""
    clifford = "\n".join(line for line in text.splitlines() if not line.startswith("t "))
    return text, tnsat.sample(clifford, 1)[0]


def deep():
    with (DEEP / "REFERENCE.tsv").open() as file:
        for line in csv.DictReader(file, delimiter="\t"):
            peers = AER[:: -1 if line["method"] == "statevector" else 1]
            peers = peers if len(line["bra"]) < 28 else AER[:1]
            yield (
                line["file"][:-5],
                "amplitude",
                (DEEP / line["file"]).read_text(),
                line["bra"],
                peers,
            )
    yield "A million gates on 10 qubits", "amplitude", ansatz(10, 34_500), "0" * 10, AER[1:]


def open_qubits():
    yield "ansatz-20-40", "amplitude", (DEEP / "ansatz-20-40.qasm").read_text(), "*", AER[1:]
    yield "20 qubits, 3 layers", "amplitude", ansatz(20, 3), "*", AER[1:]


def clifford():
    for qubits, gates in (
        (200, 20_000),
        (500, 20_000),
        (1000, 100_000),
        (2000, 200_000),
        (100, 10**6),
    ):
        yield (
            f"{qubits:,} qubits, {gates:,} gates",
            "amplitude",
            *with_bra(clifford_text(qubits, gates, 0, 0)),
            ["stim"],
        )


def clifford_t():
    for qubits, gates, count in (
        (50, 2000, 20),
        (50, 4000, 40),
        (60, 600, 60),
        (60, 1500, 60),
        (60, 6000, 60),
        (100, 1200, 150),
    ):
        text, bra = with_bra(clifford_text(qubits, gates, count, 0))
        yield (
            f"{count} T in {gates:,} gates, {qubits} qubits",
            "amplitude",
            text,
            bra,
            ["quizx", "pyzx"],
        )
    for triples in (6, 30):
        yield (
            f"Hidden shift, {14 * triples} T, 50 qubits",
            "amplitude",
            *hidden_shift(50, triples, 0),
            ["quizx", "pyzx"],
        )


def expectations():
    for qubits, rounds, terms in ((100, 2, 20), (60, 3, 5)):
        text, edges = qaoa(qubits, rounds)
        observable = " + ".join(f"Z{a} Z{b}" for a, b in edges[:terms])
        yield (
            f"QAOA, {qubits} qubits, p = {rounds}, {terms} terms",
            "expect",
            text,
            observable,
            ["quimb"],
        )
    yield "Ansatz, 100 qubits, 5 layers", "expect", ansatz(100, 5), "X50 Z51", ["quimb"]
    yield "Ansatz, 16 qubits, 10 layers", "expect", ansatz(16, 10), "Z3 + X7 X8 + Y12", ["quimb"]
    yield "Grid 10 × 10, depth 8", "expect", grid(10, 8), "Z44 Z45", ["quimb"]


def samples():
    yield (
        "Ansatz, 20 qubits, 20 layers; 10,000 shots",
        "sample",
        ansatz(20, 20),
        "10000",
        [*AER[::-1], "quimb"],
    )
    yield (
        "Ansatz, 60 qubits, 4 layers; 1,000 shots",
        "sample",
        ansatz(60, 4),
        "1000",
        [AER[0], "quimb"],
    )
    yield (
        "ising-50-30; 1,000 shots",
        "sample",
        (DEEP / "ising-50-30.qasm").read_text(),
        "1000",
        [AER[0], "quimb"],
    )
    yield (
        "Clifford, 200 qubits; 100 shots",
        "sample",
        clifford_text(200, 20_000, 0, 0),
        "100",
        ["aer:stabilizer"],
    )
    for title, text in (
        ("Grid 8 × 8, depth 4", grid(8, 4)),
        ("Grid 8 × 8, depth 8", grid(8, 8)),
        ("Grid 6 × 6, depth 12", grid(6, 12)),
        ("QAOA, 50 qubits, p = 2", qaoa(50, 2)[0]),
    ):
        yield f"{title}; 100 shots", "sample", text, "100", ["quimb:gate_by_gate", "quimb", AER[0]]


SECTIONS = {x.__name__: x for x in (deep, open_qubits, clifford, clifford_t, expectations, samples)}


def compare(name, cases, path, limit, peers):
    header(name, "tnsat, s", "Peer", "Its time, s", "Speed-up", "Values")
    ratios, agree = [], True
    for title, question, text, argument, names in cases:
        path.write_text(text)
        seconds, value = min(
            (ours(question, path, argument, limit) for _ in range(2)), key=lambda x: x[0]
        )
        peer, theirs, inner, expected = best_peer(
            names if peers else [], question, path, argument, limit
        )
        verdict = "not compared"
        if expected is not None and cmath.isnan(expected):
            verdict = "the peer gives NaN"
        elif value is not None and expected is not None:
            gap = abs(abs(value) - abs(expected)) if peer == "stim" else abs(value - expected)
            # Aer's matrix product states are good to about 10^-7.
            is_near = gap <= 1e-6 * abs(expected) + (1e-6 if "matrix" in peer else 0)
            verdict, agree = "agree" if is_near else "DIFFER", agree and is_near
        if peer == "none runs":
            row(title, f"{seconds:.2f}", peer, "", "", verdict)
            continue
        ratios.append(theirs / seconds)
        cell = f"over {limit:g}" if inner is None else f"{theirs:.2f} ({inner:.2f})"
        own = f"over {limit:g}" if value is None else f"{seconds:.2f}"
        row(title, own, peer, cell, f"{'over ' * (inner is None)}{ratios[-1]:.1f}", verdict)
    row("Geometric mean", "", "", "", f"{statistics.geometric_mean(ratios or [1]):.1f}", "")
    return agree


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--limit", type=float, default=20, help="seconds a run (default: 20)")
    parser.add_argument("--alone", action="store_true", help="run no peers")
    args = parser.parse_args()
    if not DEEP.is_dir():
        parser.error("set TNSAT_CORPUS to the corpus folder, which has `circuits` beside it")
    compileall.compile_dir(Path(tnsat.__file__).parent, quiet=2)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "circuit.qasm")
        verdicts = [compare(x, SECTIONS[x](), path, args.limit, not args.alone) for x in args.only]
    return int(not all(verdicts))


if __name__ == "__main__":
    raise SystemExit(main())
