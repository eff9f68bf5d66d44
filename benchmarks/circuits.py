"""Amplitudes from file to number, beside quimb and Aer: one thread, complex128, 8 GiB.

Our time is that of the whole `tnsat amplitude` process, Python's start included. A peer's starts
after its imports and a warm-up. The peers' values are compared with ours by their moduli, since
quimb's roots of X and Y lack a global phase; a mismatch gives exit status 1.
"""

import argparse
import json
import math
import os
import random
import signal
import statistics
import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import tnsat
from tnsat._check.process import run_command

MEMORY = 8 * 2**30
ONE_THREAD = dict.fromkeys(
    (f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")), "1"
)
QUIMB_FILES = ("5x5_26", "6x6_26", "7x7_26", "6x6_34", "qft_n29", "gcm_h6", "qugan_n111")


@dataclass(frozen=True)
class Timing:
    """With no `value`, `failure` says why, and `seconds` is how long that took."""

    seconds: float
    value: complex | None = None
    failure: str = ""
    memory: int = 0

    def __str__(self):
        if self.failure == "timeout":
            return f">{self.seconds:.3g}"
        return self.failure or f"{self.seconds:.3g}"


def usual_state(path):
    """Random circuits are run on |0>. That makes some of the others trivial, so they get |+>."""
    return "+" if path.suffix == ".qasm" else "0"


def value_of(fields):
    return complex(float(fields["real"]), float(fields["imag"]))


def ours(path, limit, bra=None, ket=None):
    words = [sys.executable, "-m", "tnsat", "amplitude", str(path), "--json", "--quiet"]
    words += [f"--bra={bra or usual_state(path)}", f"--ket={ket or usual_state(path)}"]
    words += ["--threads=1", f"--memory={MEMORY * 7 // 8}"]
    run = run_command(words, timeout=limit, memory=MEMORY, environment=ONE_THREAD)
    if run.status != "ok":
        print(run.errors, file=sys.stderr, end="")
        return Timing(run.seconds, failure=run.status)
    return Timing(run.seconds, value_of(json.loads(run.output)), memory=run.peak_memory)


def peer(name, path, limit):
    script = Path(__file__).with_name("circuit_peers.py")
    words = [sys.executable, str(script), name, str(path), usual_state(path), str(limit)]
    run = run_command(words, timeout=limit + 120, memory=MEMORY, environment=ONE_THREAD)
    if run.code == -signal.SIGALRM:
        return Timing(limit, failure="timeout")
    if run.status != "ok":
        print(f"{name} on {path.name}: {run.reason}\n{run.errors[-500:]}", file=sys.stderr)
        return Timing(run.seconds, failure=run.status)
    fields = json.loads(run.output.splitlines()[-1])
    return Timing(fields["seconds"], value_of(fields))


def agreement(mine, others, mismatches):
    values = [other.value for other in others if other.value is not None]
    if mine.value is None or not values:
        return "not compared"
    # Where one of the two finds an exact zero, the other may give rounding noise.
    floor = 0 if all([mine.value, *values]) else 1e-12
    if all(math.isclose(abs(mine.value), abs(v), rel_tol=1e-6, abs_tol=floor) for v in values):
        return "agree"
    mismatches.append(mine)
    return "DIFFER"


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def beside_quimb(files, limit, mismatches):
    header(
        "Circuit", "tnsat, s", "quimb, s", "quimb with hyper-optimiser, s", "Sooner by", "Values"
    )
    ratios, are_bounds = [], False
    for path in (path for part in QUIMB_FILES for path in files if part in path.name):
        mine, default = ours(path, limit), peer("quimb", path, limit)
        # Only the better of the two counts, so the second need not outlast the first.
        hyper = peer("quimb-hyper", path, limit if default.failure else default.seconds)
        ran = [other for other in (default, hyper) if other.failure in ("", "timeout")]
        ratio = "unknown"
        if ran and not mine.failure:
            ratios.append(min(other.seconds for other in ran) / mine.seconds)
            is_bound = all(other.failure for other in ran)
            are_bounds |= is_bound
            ratio = f"{'>' * is_bound}{ratios[-1]:.1f}"
        row(path.stem, mine, default, hyper, ratio, agreement(mine, (default, hyper), mismatches))
    if ratios:
        mean = f"{'>' * are_bounds}{statistics.geometric_mean(ratios):.1f}"
        print(f"\nOver {len(ratios)} circuits: geometric mean {mean}, least {min(ratios):.1f}.")


def beside_aer(files, limit, mismatches):
    header("Circuit", "Qubits", "tnsat, s", "Aer, s", "Values")
    for path in files:
        try:
            with warnings.catch_warnings(action="ignore"):
                qubits = tnsat.read(path).qubits
        except tnsat.InputError:
            continue
        if 20 <= qubits <= 28:
            mine, theirs = ours(path, limit), peer("aer", path, limit)
            row(path.stem, qubits, mine, theirs, agreement(mine, [theirs], mismatches))


def clifford_text(qubits, gates, t_gates, seed):
    """H, S and CX in equal shares, on qubits drawn from the whole register."""
    rng = random.Random(seed)
    names = rng.choices(("h", "s", "cx"), k=gates - t_gates) + ["t"] * t_gates
    rng.shuffle(names)
    lines = [f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{qubits}];']
    for name in names:
        wires = rng.sample(range(qubits), 2 if name == "cx" else 1)
        lines.append(f"{name} {','.join(f'q[{wire}]' for wire in wires)};")
    return "\n".join(lines)


def clifford(_, limit, mismatches):
    header("Qubits", "Gates", "T gates", "Seed", "tnsat, s", "Modulus")
    with tempfile.TemporaryDirectory() as folder:
        for shape in ((500, 20_000, 0), (50, 2000, 20)):
            for seed in range(3):
                path = Path(folder, "random.qasm")
                path.write_text(clifford_text(*shape, seed))
                mine = ours(path, limit)
                row(*shape, seed, mine, "" if mine.failure else f"{abs(mine.value):.6g}")


def sycamore(files, limit, mismatches):
    header("Circuit", "tnsat, s", "Peak memory, GiB", "Amplitude")
    for path in (path for path in files if "n53_m10" in path.name):
        mine = ours(path, 2 * limit)
        row(path.stem, mine, f"{mine.memory / 2**30:.2f}", f"{mine.value or math.nan:.9g}")


SECTIONS = {"quimb": beside_quimb, "aer": beside_aer, "clifford": clifford, "sycamore": sycamore}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--files", nargs="+", default=[""], help="only names with one of these")
    parser.add_argument("--limit", type=float, default=60, help="seconds a run (default: 60)")
    args = parser.parse_args()
    folder = Path(os.environ.get("TNSAT_CORPUS", ""), "circuits")
    if not folder.is_dir() and args.only != ["clifford"]:
        parser.error("set TNSAT_CORPUS to the corpus folder")
    files = [p for p in sorted(folder.glob("*/*")) if any(part in p.name for part in args.files)]
    mismatches = []
    for name in args.only:
        SECTIONS[name](files, args.limit, mismatches)
    return int(bool(mismatches))


if __name__ == "__main__":
    raise SystemExit(main())
