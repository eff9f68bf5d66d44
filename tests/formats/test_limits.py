"""Reading keeps to a job's time and memory."""

import io
import itertools
import os
import subprocess
import sys

import pytest

from tnsat import InputError, LimitError
from tnsat._formats.formulae import as_formula
from tnsat._model import pace
from tnsat._model.budget import Budget

PEAK = """
import re, sys
from tnsat._formats.cnf import reader
from tnsat._formats.formulae import as_formula
from tnsat._model.budget import Budget

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10

before = peak()
formula = as_formula(sys.argv[1], budget=Budget.of(memory="32M"))
print(len(formula.clauses), *formula.clauses[-1], peak() - before)
"""


class Endless:
    """A file that repeats one line for ever."""

    def __init__(self, start, line):
        self.parts = itertools.chain([start], itertools.repeat(line * 10_000))

    def read(self, size):
        return next(self.parts)


ENDLESS = {
    "clauses": lambda: Endless("p cnf 2 1\n", "1 2 0\n"),
    "one line": lambda: Endless("p cnf 2 1\n", "1 2 0 "),
    "comments": lambda: Endless("c", "c a comment\n"),
    "long weights": lambda: Endless("p cnf 2 1\n", "c p weight 1 1e-999 0\n"),
    "lists": lambda: itertools.repeat([1, 2] * 500),
}


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="ASan keeps freed memory")
def test_a_ring_of_a_million_clauses_fits_in_32_megabytes(tmp_path):
    n = 10**6
    with (tmp_path / "f").open("w") as file:
        file.write(f"p cnf {n} {n}\n")
        file.writelines(f"{v} {v % n + 1} 0\n" for v in range(1, n + 1))
    output = subprocess.check_output([sys.executable, "-c", PEAK, tmp_path / "f"])
    *found, growth = map(int, output.split())
    assert found == [n, n, 1]
    assert growth < 32 << 20


@pytest.mark.parametrize("kind", ENDLESS)
def test_an_endless_input_is_refused_for_its_memory(kind, monkeypatch):
    monkeypatch.setattr(pace, "SLACK", 0)
    with pytest.raises(LimitError, match="needs more than"):
        as_formula(ENDLESS[kind](), budget=Budget.of(memory="3M"))


@pytest.mark.parametrize("kind", ENDLESS)
def test_an_endless_input_ends_at_the_time_limit(kind):
    with pytest.raises(LimitError, match="still reading"):
        as_formula(ENDLESS[kind](), budget=Budget.of(timeout=0.02))


@pytest.mark.parametrize(
    "line", ["c p weight 50000000 0.5 0", "w 1 0.5", "c MUST SHIFT BY 50000000\n" * 16]
)
@pytest.mark.filterwarnings("ignore:.*both used")
def test_what_a_short_file_cannot_have_is_refused_before_it_is_made(line):
    with pytest.raises(LimitError, match="needs more than"):
        as_formula(io.StringIO(f"p cnf 50000000 0\n{line}"), budget=Budget.of(memory="128M"))


def test_a_silent_pipe_ends_at_the_time_limit(monkeypatch):
    output, input = os.pipe()
    with open(output) as pipe, open(input, "w"), pytest.raises(LimitError, match="still reading"):
        monkeypatch.setattr("sys.stdin", pipe)
        as_formula("-", budget=Budget.of(timeout=0.02))


@pytest.mark.parametrize(("last", "cause"), [("MARKOV", "UAI"), ("1 2 0", "expected the header")])
def test_lines_are_counted_through_many_blocks_of_comments(last, cause):
    with pytest.raises(InputError, match=f"<file>:200001: .*{cause}"):
        as_formula(io.StringIO("c a comment\n" * 200_000 + last))
