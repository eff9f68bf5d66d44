"""Damages inputs at random, to check that each reader of formulae reads them well or refuses them.

The tests run a few seeds. For a long run, best on the checked build:

    python tests/cnf_fuzzer.py READER SECONDS [FIRST_SEED]
"""

import io
import re
import sys
import time
import warnings
from fractions import Fraction
from random import Random
from types import SimpleNamespace
from unittest.mock import patch

from cnf_samples import number, sample, saved

from tnsat import InputError, LimitError
from tnsat._formats import chunks
from tnsat._formats.answers import read_answer
from tnsat._formats.cnf import reader
from tnsat._formats.cnf.writer import cnf_lines
from tnsat._formats.formulae import as_formula
from tnsat._formats.numbers import number_text, parse_number
from tnsat._formats.read import CNF_FORMATS
from tnsat._model.budget import Budget

BUDGET = Budget(threads=1, memory=1 << 20)
WORDS = [
    *"0 0 -0 1 -1 + - . / e E i j x w c p t % # cr vp 2** 1e99999 1/0 nan 0,5 ² ٣ é".split(),  # noqa: SIM905
    *(str(2**bits + step) for bits in (31, 32, 62, 63, 64) for step in (-1, 0)),
    *("\n", "\n", " ", "\r", "\0", "\x0b", "\x1c", "\x85", "\xa0", "\u2028", "\x1b[0m", "9" * 5000),
    *("\np cnf 50000000 1\n", "\nc p weight ", "\nc p show ", "\nc ind ", "\nc weights ", "\nw "),
    *("\nc MUST MULTIPLY BY ", "\nc MUST SHIFT BY ", "\nc p gweight ", "\nc t ", "\nx", "\n%\n"),
]
ANSWERS = (
    "s SATISFIABLE\nc s exact arb frac {}",
    "c s exact double float {}+2.5e-1i",
    "s mc {}",
    "# solutions\n{}",
    "Satisfying probability\t{}",
    '{{"value": "{}", "exact": false}}',
    '{{"real": "{}", "imag": 1}}',
    "{}",
)


def damaged(rng, data, words=WORDS):
    """Text or bytes, with a few parts inserted, removed, repeated or replaced."""
    for _ in range(rng.choice((1, 1, 1, 2, 5))):
        start = rng.randint(0, len(data))
        end = start + rng.choice((0, 0, 1, 1, 3, 20, 200))
        other = rng.randint(0, len(data))
        pieces = (*rng.choices(words, k=3), data[:0], data[other : other + rng.randint(1, 30)])
        data = data[:start] + rng.choice(pieces) + data[end:]
    return data


def outcome(read):
    """The formula, or the refusal. Any other exception is a fault."""
    try:
        return read()
    except (InputError, LimitError) as error:
        assert len(str(error)) < 400 and str(error).isprintable(), repr(str(error))
        return error


def _plain_rows(text):
    """The clauses and the parities of a file that was accepted, by the simplest reading."""
    clauses, xors, row = [], [], None
    for line in text.encode().split(b"\n"):
        line = line.strip().lower()
        if line == b"%":
            break
        if line.startswith(b"x"):
            xors.append(row := [])
        elif not re.match(rb"[-+0-9]", line):
            continue
        for word in line.removeprefix(b"x").split():
            if not re.match(rb"[-+0-9]", word):
                break
            if row is None:
                clauses.append(row := [])
            if int(word):
                row.append(int(word))
            else:
                row = None
    return list(map(tuple, clauses)), list(map(tuple, xors))


def fuzz_cnf(rng):
    text, format, _ = sample(rng)
    text = damaged(rng, text + ("\n" + sample(rng).text.split("cnf")[0]) * (rng.random() < 0.1))
    format = rng.choice(CNF_FORMATS) if rng.random() < 0.2 else format

    def read():
        return reader.parse_dialect(text, "f", dialect=format, budget=BUDGET)[0]

    found = outcome(read)
    with patch.object(reader, "_BLOCK", rng.randint(0, 40)):
        in_blocks = outcome(read)
    if isinstance(found, Exception):
        assert isinstance(in_blocks, Exception)
        if isinstance(found, InputError):
            assert found.file == "f" and 1 <= found.line <= text.count("\n") + 1
        return False
    assert in_blocks == found
    assert (list(found.clauses), list(found.xors)) == _plain_rows(text)
    # The reader's limits on the length of a number are on its text, which writing may lengthen.
    if found.variables < 1000 and not re.search(r"[eE*Y][-+\s]*\d{4}", text):
        assert reader.parse_dialect("\n".join(cnf_lines(found)), "f")[0] == found
    return True


def fuzz_comments(rng):
    """PySAT keeps a file's directives in a list beside the clauses."""
    text, format, formula = sample(rng)
    comments = damaged(rng, text).split("\n")
    cnf = SimpleNamespace(clauses=formula.clauses, nv=formula.variables, comments=comments)
    found = outcome(lambda: as_formula(cnf, format=format, budget=BUDGET))
    if isinstance(found, Exception):
        return False
    assert found.clauses == formula.clauses and found.variables >= formula.variables
    return True


def fuzz_bytes(rng):
    text, format, _ = sample(rng)
    marks = [b"\xff\xfe", b"\xef\xbb\xbf", b"\x1f\x8b", b"BZh", b"\0", b"\r", rng.randbytes(1)]
    data = damaged(rng, saved(rng, text), marks)
    with patch.object(chunks, "_CHUNK", rng.choice((8, 50, 1 << 19))):
        found = outcome(lambda: as_formula(io.BytesIO(data), format=format, budget=BUDGET))
    assert not isinstance(found, InputError) or found.file == "<file>"
    return not isinstance(found, Exception)


def fuzz_numbers(rng):
    """The scanner's reading of a weight against Python's, and both against `Fraction`."""
    text = damaged(rng, number(rng)[0], [word for word in WORDS if word.split() == [word]])
    value = outcome(lambda: parse_number(text))
    file = f"p wcnf 1 0\nw 1 {text} 0"
    formula = outcome(lambda: reader.parse_dialect(file, "f")[0])
    if isinstance(value, Exception):
        assert isinstance(formula, Exception) or not text
        return False
    assert formula.weight(1) == value
    if re.fullmatch(r"[-+]?(\d{1,99}/\d{1,99}|[\d.]{1,99}([eE][-+]?\d{1,3})?)", text):
        assert value == Fraction(text)
    return True


def fuzz_answers(rng):
    output = damaged(rng, rng.choice(ANSWERS).format(number(rng)[0]))
    claim = read_answer(output, weighted=rng.random() < 0.5)
    if claim and claim.exact:
        assert parse_number(number_text(claim.value)) == claim.value
    return claim is not None


READERS = {
    "cnf": fuzz_cnf,
    "comments": fuzz_comments,
    "bytes": fuzz_bytes,
    "numbers": fuzz_numbers,
    "answers": fuzz_answers,
}


def run(name, seed):
    """Whether the damaged input was still read."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return READERS[name](Random(seed))
        except Exception as error:
            error.add_note(f"in the fuzzer {name}, with the seed {seed}")
            raise


def main(name, seconds, first="0"):
    end, runs, read = time.monotonic() + float(seconds), 0, 0
    while time.monotonic() < end:
        read += run(name, int(first) + runs)
        runs += 1
    print(f"{name}: {runs:,} inputs, {read:,} read, {time.process_time():.0f} s of processor time")


if __name__ == "__main__":
    main(*sys.argv[1:])
