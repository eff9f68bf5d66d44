"""On the feature models: counts under assumptions beside ddnnife, and samples beside UniGen.

ddnnife gets the better of tnsat's file and d4's, and one call for each question. A question
assumes up to ten literals of a random model. Loading is not timed. A sampler's time runs from the
clauses to 10,000 samples, so tnsat's includes compiling. UniGen gets twelve times that, or more.
A count that differs gives exit status 1.
"""

import argparse
import os
import random
import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

import ddnnife

import tnsat
from tnsat._cluster.process import run_command

QUESTIONS, SAMPLES = 1000, 10_000
UNIGEN = f"""import sys, time, pyunigen, tnsat
formula = tnsat.read(sys.argv[1])
started, sampler = time.perf_counter(), pyunigen.Sampler()
for clause in formula.clauses:
    sampler.add_clause(clause)
sampler.sample(num={SAMPLES}, sampling_set=list(range(1, formula.variables + 1)))
print(time.perf_counter() - started)"""
D4 = """import sys, pathlib, py_d4, tnsat
formula = tnsat.read(sys.argv[1])
compiled = py_d4.Solver(list(map(list, formula.clauses)), formula.variables).compile()
pathlib.Path(sys.argv[2]).write_text(compiled.getNNFString())"""


def timed(work):
    started = time.perf_counter()
    value = work()
    return time.perf_counter() - started, value


def run(script, *arguments, limit):
    words = [sys.executable, "-c", script, *map(str, arguments)]
    return run_command(words, timeout=limit, memory=8 << 30)


def with_ddnnife(path, variables, questions):
    loaded = ddnnife.Ddnnf.from_file(str(path), variables).as_mut()
    return timed(lambda: [loaded.count(question) for question in questions])


def compare(path, limit):
    formula, rng = tnsat.read(path), random.Random(0)
    sampling = timed(lambda: tnsat.sample(formula, SAMPLES, threads=1))[0]
    compiled = tnsat.compile(formula, threads=1)
    questions = [rng.sample(model, rng.randint(1, 10)) for model in compiled.sample(QUESTIONS)]
    ours, counts = timed(lambda: [compiled.count(question).value for question in questions])
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, "tnsat.nnf"), Path(folder, "d4.nnf")]
        compiled.write(files[0])
        if run(D4, path, files[1], limit=limit).status != "ok":
            files.pop()
        runs = [with_ddnnife(file, formula.variables, questions) for file in files]
    if any(found != counts for _, found in runs):
        raise SystemExit(f"{path.name}: the counts differ")
    theirs, limit = min(seconds for seconds, _ in runs), max(limit, 12 * sampling)
    unigen = run(UNIGEN, path, limit=limit)
    drawn = f"{float(unigen.output.split()[-1]):.3g}" if unigen.status == "ok" else unigen.status
    drawn = f"over {limit:.0f}" if drawn == "timeout" else drawn
    counting = f"{ours:.3f} | {theirs:.3f} | {theirs / ours:.1f}"
    print(f"| {path.name.split('.')[0]} | {counting} | {sampling:.2f} | {drawn} |", flush=True)
    return theirs / ours


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=20, help="for a peer (default: 20 s)")
    limit = parser.parse_args().limit
    warnings.simplefilter("ignore")
    print("| Model | Counts, s | ddnnife, s | Speed-up | Samples, s | UniGen, s |")
    print("|---|--:|--:|--:|--:|--:|")
    paths = sorted(Path(os.environ["TNSAT_CORPUS"], "cnf", "feature-models").iterdir())
    ratios = [compare(path, limit) for path in paths]
    print(f"| Geometric mean | | | {statistics.geometric_mean(ratios):.1f} | | |")


if __name__ == "__main__":
    main()
