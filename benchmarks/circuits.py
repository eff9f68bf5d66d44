"""Amplitudes from file to number, beside quimb and Aer: one thread, complex128, 8 GiB.

Each run is a process of its own. A peer's time starts after its imports and a warm-up. Ours is
given twice: as `tnsat amplitude` reports it, with no warm-up and with the loading of the reader and
the engine, and as the whole command, Python's start included.

The peers' values are compared with ours by their moduli, since
quimb's roots of X and Y lack a global phase; a mismatch gives exit status 1.
"""

import argparse
import compileall
import json
import math
import os
import signal
import statistics
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import tnsat
from tnsat._cluster.process import run_command

MEMORY = 8 * 2**30
ONE_THREAD = dict.fromkeys(
    (f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")), "1"
)
OURS = ("tnsat, s", "Whole command, s")
QUIMB_FILES = ("5x5_26", "6x6_26", "7x7_26", "6x6_34", "qft_n29", "gcm_h6", "qugan_n111")


@dataclass(frozen=True)
class Timing:
    """With no `value`, `failure` says why, and `seconds` is how long that took."""

    seconds: float
    value: complex | None = None
    failure: str = ""
    memory: int = 0
    whole: float = 0.0

    @property
    def cells(self):
        return self, f"{self.whole:.3g}"

    def __str__(self):
        if self.failure == "timeout":
            return f">{self.seconds:.3g}"
        return self.failure or f"{self.seconds:.3g}"


def usual_state(path):
    """Random circuits are run on |0>. That makes some of the others trivial, so they get |+>."""
    return "+" if path.suffix == ".qasm" else "0"


def value_of(fields):
    return complex(float(fields["real"]), float(fields["imag"]))


def ours(path, limit):
    words = [sys.executable, "-m", "tnsat", "amplitude", str(path), "--json", "--quiet"]
    words += [f"--bra={usual_state(path)}", f"--ket={usual_state(path)}"]
    words += ["--threads=1", f"--memory={MEMORY * 7 // 8}"]
    run = run_command(words, timeout=limit, memory=MEMORY, environment=ONE_THREAD)
    if run.status != "ok":
        print(run.errors, file=sys.stderr, end="")
        return Timing(run.seconds, failure=run.status, whole=run.seconds)
    fields = json.loads(run.output)
    return Timing(fields["seconds"], value_of(fields), memory=run.peak_memory, whole=run.seconds)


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
    names = "quimb-hyper", "quimb-refined", "quimb"
    header("Circuit", *OURS, *(f"{n}, s" for n in names), "Sooner by", "As a command", "Values")
    ratios, bounds = [], []
    for path in (path for part in QUIMB_FILES for path in files if part in path.name):
        mine, others = ours(path, limit), []
        for name in names:
            # Only the best counts, so none need outlast an earlier one by much.
            finished = (2 * other.seconds for other in others if not other.failure)
            others.append(peer(name, path, min([limit, *finished])))
        ran = [other for other in others if other.failure in ("", "timeout")]
        sooner = ["unknown"] * 2
        if ran and not mine.failure:
            best = min(ran, key=lambda other: other.seconds)
            ratios.append((best.seconds / mine.seconds, best.seconds / mine.whole))
            bounds.append(">" if best.failure else "")
            sooner = [f"{bounds[-1]}{ratio:.1f}" for ratio in ratios[-1]]
        values = agreement(mine, others, mismatches)
        row(path.stem, *mine.cells, *others, *sooner, values)
    for name, column in zip(("Sooner by", "As a command"), zip(*ratios, strict=True), strict=False):
        mean = f"{max(bounds)}{statistics.geometric_mean(column):.1f}"
        print(
            f"\n{name}, on {len(column)} circuits: geometric mean {mean}, least {min(column):.1f}."
        )


def beside_aer(files, limit, mismatches):
    header("Circuit", "Qubits", *OURS, "Aer, s", "Values")
    for path in files:
        try:
            with warnings.catch_warnings(action="ignore"):
                qubits = tnsat.read(path).qubits
        except tnsat.InputError:
            continue
        if 20 <= qubits <= 28:
            mine, theirs = ours(path, limit), peer("aer", path, limit)
            row(path.stem, qubits, *mine.cells, theirs, agreement(mine, [theirs], mismatches))


def sycamore(files, limit, mismatches):
    header("Circuit", *OURS, "Peak memory, GiB", "Amplitude")
    for path in (path for path in files if "n53_m10" in path.name):
        mine = ours(path, 2 * limit)
        row(path.stem, *mine.cells, f"{mine.memory / 2**30:.2f}", f"{mine.value or math.nan:.9g}")


SECTIONS = {"quimb": beside_quimb, "aer": beside_aer, "sycamore": sycamore}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--files", nargs="+", default=[""], help="only names with one of these")
    parser.add_argument("--limit", type=float, default=60, help="seconds a run (default: 60)")
    args = parser.parse_args()
    folder = Path(os.environ.get("TNSAT_CORPUS", ""), "circuits")
    if not folder.is_dir():
        parser.error("set TNSAT_CORPUS to the corpus folder")
    files = [p for p in sorted(folder.glob("*/*")) if any(part in p.name for part in args.files)]
    # An installed package has its bytecode, and a checkout may not.
    compileall.compile_dir(Path(tnsat.__file__).parent, quiet=2)
    mismatches = []
    for name in args.only:
        SECTIONS[name](files, args.limit, mismatches)
    return int(bool(mismatches))


if __name__ == "__main__":
    raise SystemExit(main())
