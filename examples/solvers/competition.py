"""What the wrappers beside this file share: reading a CNF file, and printing competition lines.

Nothing here imports tnsat, so that a wrapper is an independent check on it.
"""

import itertools
import math
import os
import sys
from fractions import Fraction

SMALLEST, LARGEST = sys.float_info.min, sys.float_info.max


class Unsupported(Exception):
    """The reader or the counter's binding cannot do this task."""


class Task:
    """Clauses with no variable twice, weights for both literals or neither, and a projection."""

    def __init__(self, variables, clauses, weights, shown):
        self.variables = variables
        self.clauses = clauses
        self.weights = weights
        self.shown = shown

    @property
    def kind(self):
        return ("" if self.shown is None else "p") + ("wmc" if self.weights else "mc")

    @property
    def signed(self):
        return any(weight < 0 for weight in self.weights.values())

    @property
    def integral(self):
        """Whether every weight is an integer that a float holds exactly."""
        return all(w.denominator == 1 and abs(w) <= 2**53 for w in self.weights.values())

    def refuse_noise(self, value, weighted_count):
        """Refuse a rounded value that is mostly cancellation: count again without the signs."""
        if self.signed:
            terms = weighted_count({literal: abs(w) for literal, w in self.weights.items()})
            if abs(value) * 10**5 < terms and not (self.integral and terms < 2**53):
                raise Unsupported("the weights cancel beyond the precision of this binding")

    def may_underflow(self):
        """Whether one model's weight can be too small for a float, so that 0.0 proves nothing."""
        sizes = {literal: abs(weight) for literal, weight in self.weights.items()}
        least = (min(sizes[v] or 1, sizes[-v] or 1) for v in sizes if v > 0)
        return sum(map(math.log, least)) < math.log(SMALLEST)


def _lines(path):
    with open(path, "rb") as file:
        data = file.read()
    if data[:2] == b"\x1f\x8b":
        import gzip

        data = gzip.decompress(data)
    utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    data = data.decode("utf-16").encode() if utf16 else data.removeprefix(b"\xef\xbb\xbf")
    return (line.decode("latin-1") for line in data.splitlines())


def _parity_clauses(row, fresh):
    while len(row) > 4:
        partial = next(fresh)
        yield from _parity_clauses([row.pop(), row.pop(), row.pop(), -partial], fresh)
        row.append(partial)
    for signs in itertools.product((1, -1), repeat=len(row)):
        if signs.count(-1) % 2 == 0:
            yield [sign * literal for sign, literal in zip(signs, row, strict=True)]


def _clauses(literals):
    start = 0
    while start < len(literals):
        end = literals.index(0, start)
        clause, start = literals[start:end], end + 1
        if len(set(map(abs, clause))) < len(clause):
            clause = list(dict.fromkeys(clause))
            if len(set(map(abs, clause))) < len(clause):
                continue
        yield clause


def read(path):
    """Read DIMACS with competition or Cachet weights, `c p show` lines and XOR lines."""
    variables, shown, cachet = None, None, False
    literals, parities, weights = [], [], {}
    for line in _lines(path):
        words = line.split()
        if not words:
            continue
        mark = words[0][0]
        if mark == "c":
            if words[1:3] == ["p", "weight"]:
                weights[int(words[3])] = Fraction(words[4])
            elif words[1:3] == ["p", "show"]:
                shown = (shown or set()) | set(map(int, words[3:])) - {0}
            elif words[1:3] in (["t", "pmc"], ["t", "pwmc"]):
                shown = shown or set()
            elif words[1:2] == ["weights"] or words[1:3] == ["MUST", "MULTIPLY"]:
                raise Unsupported(f"this reader does not take `{' '.join(words[:3])}` lines")
        elif mark == "p":
            if words[1] != "cnf":
                raise Unsupported(f"this reader does not take `p {words[1]}` files")
            variables = int(words[2])
        elif mark == "w":
            variable, weight, cachet = int(words[1]), Fraction(words[2]), True
            weights[variable], weights[-variable] = (1, 1) if weight == -1 else (weight, 1 - weight)
        elif mark == "x":
            parities.append([x for x in map(int, line.lstrip()[1:].split()) if x])
        elif mark == "%":
            break
        else:
            literals += map(int, words)
    if variables is None:
        raise Unsupported("there is no `p cnf` line")
    if (
        max(map(abs, itertools.chain(literals, weights, shown or (), *parities)), default=0)
        > variables
    ):
        raise Unsupported(f"a literal is above the {variables} declared variables")
    if literals and literals[-1]:
        literals.append(0)
    if cachet:
        half = Fraction(1, 2)
        weights = {s * v: half for v in range(1, variables + 1) for s in (1, -1)} | weights
    for literal in [x for x in weights if -x not in weights]:
        if not 0 <= weights[literal] <= 1:
            raise Unsupported(f"literal {-literal} has no weight")
        weights[-literal] = 1 - weights[literal]
    if shown is not None:
        weights = {literal: w for literal, w in weights.items() if abs(literal) in shown}
    if all(weight == 1 for weight in weights.values()):
        weights = {}
    fresh = itertools.count(variables + 1)
    for row in parities:
        for clause in _parity_clauses(row, fresh):
            literals += [*clause, 0]
    return Task(next(fresh) - 1, list(_clauses(literals)), weights, shown)


def _solve(task, count):
    """Answer the formulae that bindings stumble on; give the others to `count`."""
    if not all(task.clauses):
        return 0, False
    if task.clauses:
        return count(task)
    free = range(1, task.variables + 1) if task.shown is None else task.shown
    return math.prod(task.weights.get(v, 1) + task.weights.get(-v, 1) for v in free), True


def _answer_lines(kind, value, satisfiable):
    if value or satisfiable is not None:
        yield "s SATISFIABLE" if value or satisfiable else "s UNSATISFIABLE"
    yield f"c s type {kind}"
    top, bottom = abs(value).as_integer_ratio()
    size = f"{math.log10(top) - math.log10(bottom):.6f}" if top else "-inf"
    yield f"c s {'neg' if value < 0 else ''}log10-estimate {size}"
    if isinstance(value, (int, Fraction)):
        yield f"c s exact arb {'int' if bottom == 1 else 'frac'} {value}"
    elif isinstance(value, float):
        yield f"c s exact double float {value:.16e}"
    else:
        yield f"c s exact arb float {value:e}"


def main(count):
    """Run `count(task) -> (value, satisfiable or None)` on the file named on the command line."""
    if len(sys.argv) != 2:
        sys.exit(f"usage: python {sys.argv[0]} FILE")
    sys.set_int_max_str_digits(0)
    os.environ.update(OMP_NUM_THREADS="1", RAYON_NUM_THREADS="1")
    # A counter's own talk goes to standard error, where it cannot be taken for the answer.
    with os.fdopen(os.dup(1), "w") as output:
        os.dup2(2, 1)
        try:
            try:
                task = read(sys.argv[1])
            except (OSError, EOFError, ValueError, IndexError, ZeroDivisionError) as error:
                raise Unsupported(f"cannot read the file: {error}") from None
            print(*_answer_lines(task.kind, *_solve(task, count)), sep="\n", file=output)
        except Unsupported as reason:
            print(f"c o {reason}\ns UNKNOWN", file=output)
            sys.exit(f"{sys.argv[1]}: {reason}")
