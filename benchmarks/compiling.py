"""Marginals beside a count, and compiling beside d4 and tididi, on the corpus and on track 1.

Each run is a whole process with one thread. Only the files that tnsat counts in the limit are
taken further. No run is made twice, so the same command goes on where it stopped.
"""

import argparse
import compileall
import json
import os
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import tnsat
from tnsat._cluster.process import run_command

MEMORY = 8 * 2**30
SOLVERS = Path(__file__).parent.parent / "examples" / "solvers"
LIMITS = f"sys.argv[1], threads=1, memory={MEMORY * 7 // 8}"
D4 = """import py_d4, tnsat
formula = tnsat.read(sys.argv[1])
assert formula.shown is None and not formula.xors
py_d4.Solver(list(map(list, formula.clauses)), formula.variables).compile()"""
RUNS = {
    "count": ["-c", f"import sys, tnsat; tnsat.count({LIMITS})"],
    "marginals": ["-c", f"import sys, tnsat; tnsat.count({LIMITS}, marginals=True)"],
    "tnsat": ["-c", f"import sys, tnsat; tnsat.compile({LIMITS})"],
    "d4": ["-c", f"import sys\n{D4}"],
    "tididi": [str(SOLVERS / "tididi.py")],
}
ONE_THREAD = {"OMP_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"}


def file_sets(corpus):
    """The corpus without track 1, which has its own row, and without other years' competitions."""
    others = ("mc2022_track1", "mc2023", "mc2024")
    own = [x for x in corpus.glob("cnf/*/*") if not x.name.startswith(others)]
    return {
        "Corpus": sorted(x for x in own if x.parent.name != "dialects"),
        "Track 1": sorted(corpus.parent.glob("competition/*track1*")),
    }


def allowance(times, path):
    return 4 * times["count"][path.name] + 1


def measure(name, paths, times, args):
    """None for a run that did not finish."""

    def run(path):
        limit = max(allowance(times, path), 3) if name == "marginals" else args.limit
        words = [sys.executable, *RUNS[name], str(path)]
        done = run_command(words, timeout=limit, memory=MEMORY, environment=ONE_THREAD)
        return path.name, round(done.seconds, 3) if done.status == "ok" else None

    known = times.setdefault(name, {})
    with ThreadPoolExecutor(args.jobs) as pool:
        for key, seconds in pool.map(run, [x for x in paths if x.name not in known]):
            known[key] = seconds
            args.output.write_text(json.dumps(times))


def report(title, paths, times):
    ours = times["marginals"]
    late = [x for x in paths if not (ours[x.name] or 1e9) <= allowance(times, x)]
    ratio = statistics.median((ours[x.name] or 1e9) / times["count"][x.name] for x in paths)
    compiled = [
        sum(bool(times[name].get(x.name)) for x in paths) if name in times else ""
        for name in ("tnsat", "d4", "tididi")
    ]
    print(
        f"| {title} | {len(paths)} | {len(paths) - len(late)} | {ratio:.1f} |",
        *(f"{x} |" for x in compiled),
    )
    return [f"{x.name} ({times['count'][x.name]} s, {ours[x.name]})" for x in late]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("-o", "--output", type=Path, default="compiling.json", help="default: compiling.json")
    add("--runs", nargs="*", choices=list(RUNS)[2:], default=list(RUNS)[2:], help="the compilers")
    add("--limit", type=float, default=10, help="seconds for each run (default: 10)")
    add("--jobs", type=int, default=2, help="runs at a time (default: 2)")
    args = parser.parse_args()
    sets = file_sets(Path(os.environ["TNSAT_CORPUS"]))
    compileall.compile_dir(Path(tnsat.__file__).parent, quiet=2)
    times = json.loads(args.output.read_text()) if args.output.exists() else {}
    for title, paths in sets.items():
        measure("count", paths, times, args)
        sets[title] = [path for path in paths if times["count"][path.name]]
    for name in ("marginals", *args.runs):
        measure(name, [path for paths in sets.values() for path in paths], times, args)
    print(
        "| Files | Counted | Marginals in time | Median ratio | Compiled by tnsat | d4 | tididi |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    late = [name for title, paths in sets.items() for name in report(title, paths, times)]
    print("\nLate, with the times of the count and of the marginals:", *late, sep="\n  ")


if __name__ == "__main__":
    main()
