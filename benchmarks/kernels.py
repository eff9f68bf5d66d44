"""The executor beside cotengra's on the same tree, and beside the machine's limits.

The trees are tnsat's unsliced plans for those files of `low-density` whose cost is from 2^28 to
2^33 multiply-adds. Each time is the better of two runs, and includes allocating the tensors.
The shares are of single steps, so for them the trees are run again without fusion, in each ring.
Two threads on one tree are set beside two separate runs at once, which is what the machine allows.
"""

import math
import os
import statistics
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

import cotengra
import numpy as np

import tnsat
from tnsat._model.budget import Budget
from tnsat._native import tensor as native
from tnsat._tensor.encoding.encode import encode
from tnsat._tensor.execution.passes import NO_FUSION, ContractionJob, Mode, Pass
from tnsat._tensor.execution.reference import arrays
from tnsat._tensor.plan import Schedule
from tnsat._tensor.planning.planner import Planner
from tnsat._zh.from_formula import formula_diagram

FLOATS = Pass("float")
PRIME = 2**45 - 55
# The bytes of an entry, and the fused operations of one multiply-add.
RINGS = {"float64": (8, 1), "complex128": (16, 4), "modular": (8, 2)}


def best_of(work, runs=2):
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - started)
    return min(times), value


def machine_limits():
    """Bytes a second in y = 2x, reads and writes together, and multiply-adds a second in dgemm."""
    x, matrix = np.ones(2**26), np.ones((2048, 2048))
    y = x.copy()
    streamed, _ = best_of(lambda: np.multiply(x, 2, out=y), 5)
    return 2 * x.nbytes / streamed, 2048**3 / best_of(lambda: matrix @ matrix, 3)[0]


def planned(path):
    budget = Budget.of(1)
    encoding = encode(formula_diagram(tnsat.read(path)), budget)
    network = max(encoding.networks, key=len)
    planner = Planner(network, budget, 300)
    while planner.spent < 0.6 and 2**28 <= planner.whole.operations < 2**42:
        planner.work(0.1)
    if not 2**28 <= planner.whole.operations <= 2**33 or planner.width > 28:
        return None
    schedule = Schedule.of(planner.core, planner.whole)
    return network, encoding.symbols, schedule, planner.whole.operations


def step_times(job, ring):
    """The bytes, fused operations and seconds of each large step, on an arena that is there."""
    executor = native.DoubleExecutor(job.program, ring == "complex128", job.vector_bytes)
    runs = []
    for _ in range(3):
        if ring == "modular":
            executor.use_residues(PRIME, job.symbols.residues(PRIME, 0))
        else:
            executor.use_floats(*job.symbols.floats, False, 0.0, False)
        executor.run(0, 1, (), lambda _: None)
        runs.append(executor.seconds)
    size, work = RINGS[ring]
    steps = []
    for op, taken in enumerate(map(min, *runs)):
        a, b, c = job.program.shape(op)
        entries = sum(2 ** mask.bit_count() for mask in (a, b, c))
        # A step whose entries stay small is done in plain floats even in a modular pass.
        if entries >= 2**22 and not (ring == "modular" and job.program.is_exact(op)):
            steps.append((size * entries, work * 2 ** (a | b).bit_count(), taken))
    return steps


def first_pass(network, symbols, schedule):
    job = ContractionJob(network, symbols, schedule, Mode(), Budget.of(1))
    return float(job.run(FLOATS, 0, 1, lambda _: None)[0])


def thread_gains(network, symbols, schedule):
    """The speed of two threads on one tree, and of two runs at once, over that of one run."""
    one, other, both = (
        ContractionJob(network, symbols, schedule, Mode(), Budget.of(n)).vector_executor(FLOATS)
        for n in (1, 1, 2)
    )

    def run(executor):
        executor.use_floats(*symbols.floats, False, 0.0, False)
        executor.run(0, 1, (), lambda _: None)

    with ThreadPoolExecutor(2) as pool:
        ways = (lambda: run(one), lambda: run(both), lambda: list(pool.map(run, (one, other))))
        rounds = [[best_of(way, 1)[0] for way in ways] for _ in range(5)]
    alone, shared, pair = map(min, *rounds)
    return alone / shared, 2 * alone / pair


def theirs(network, symbols, schedule):
    tensors = arrays(network, symbols)
    inputs = [tuple(map(cotengra.get_symbol, indices)) for _, indices in tensors]
    sizes = {symbol: 2 for symbols in inputs for symbol in symbols}
    tree = cotengra.ContractionTree.from_path(inputs, (), sizes, ssa_path=list(schedule.steps()))
    return best_of(lambda: float(tree.contract([array for array, _ in tensors])))


def main():
    bandwidth, dgemm = machine_limits()
    print("| Tree | Cost | tnsat, s | cotengra, s | Ratio | Two threads | Two runs |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    ratios, gains, steps = [], [], defaultdict(list)
    for path in sorted(Path(os.environ["TNSAT_CORPUS"], "cnf", "low-density").iterdir()):
        if not (plan := planned(path)):
            continue
        *job, cost = plan
        seconds, value = best_of(lambda job=job: first_pass(*job))
        peer, expected = theirs(*job)
        if not math.isclose(value, expected, rel_tol=1e-9):
            raise SystemExit(f"{path.name}: {value} against cotengra's {expected}")
        ratios.append(peer / seconds)
        gains.append(thread_gains(*job))
        unfused = ContractionJob(*job, Mode(), Budget.of(1), cached_rank=NO_FUSION)
        for ring in RINGS:
            steps[ring] += step_times(unfused, ring)
        cells = f"2^{math.log2(cost):.1f} | {seconds:.2f} | {peer:.2f} | {ratios[-1]:.1f}"
        print(f"| {path.stem} | {cells} | {gains[-1][0]:.2f} | {gains[-1][1]:.2f} |", flush=True)
    means = (statistics.geometric_mean(column) for column in (ratios, *zip(*gains, strict=True)))
    print("| Geometric mean | | | | {:.1f} | {:.2f} | {:.2f} |".format(*means))
    print(f"\nThe limits are {bandwidth / 1e9:.1f} GB/s and {dgemm / 1e9:.1f} G multiply-adds/s.\n")
    print("| Ring | Streaming steps | Share | Matrix steps | Share |\n|---|--:|--:|--:|--:|")
    for ring, own in steps.items():
        bounds = [(size / bandwidth, work / dgemm, taken) for size, work, taken in own]
        # A step is streaming if, at the machine's limits, its traffic outlasts its arithmetic.
        streaming = [(traffic, taken) for traffic, work, taken in bounds if traffic > work]
        matrix = [(work, taken) for traffic, work, taken in bounds if traffic <= work]
        print(f"| {ring} | {share(streaming)} | {share(matrix)} |")


def share(steps):
    if not steps:
        return "0 | "
    return f"{len(steps)} | {sum(least for least, _ in steps) / sum(t for _, t in steps):.0%}"


if __name__ == "__main__":
    main()
