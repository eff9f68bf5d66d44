"""Other forms of a formula that have its value, and lead a counter along another path."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from random import Random

from tnsat._counting.assumptions import assuming
from tnsat._model.budget import Budget
from tnsat._model.formula import Formula
from tnsat._model.result import Result
from tnsat._model.rows import Rows
from tnsat._numbers.cyclotomic import Exact
from tnsat._numbers.widefloat import WideFloat

_ROWS_PER_TICK = 4096


def _occurring(formula: Formula) -> set[int]:
    return set(map(abs, chain(formula.clauses.values, formula.xors.values)))


def shuffled(formula: Formula, budget: Budget) -> Formula:
    """With the variables renamed, half of them negated, and the rows in a random order."""
    rng = Random(budget.seed)
    variables = sorted(_occurring(formula))
    new: dict[int, int] = {}
    for old, name in zip(variables, rng.sample(variables, len(variables)), strict=True):
        new[old] = rng.choice((name, -name))
        new[-old] = -new[old]

    def rows(given: Rows) -> Iterator[list[int]]:
        for done, row in enumerate(rng.sample(range(len(given)), len(given))):
            if done % _ROWS_PER_TICK == 0:
                budget.tick("shuffling")
            yield sorted(map(new.__getitem__, given[row]), key=abs)

    return Formula(
        rows(formula.clauses),
        formula.variables,
        weights={new.get(x, x): weight for x, weight in formula.weights.items()},
        xors=rows(formula.xors),
        shown=None if formula.shown is None else [abs(new.get(v, v)) for v in formula.shown],
        factor=formula.factor,
    )


def split_count(formula: Formula, count: Callable[[Formula], Result], seed: int) -> Result:
    """The sum of the values under the two literals of a random variable."""
    variables = _occurring(formula)
    if formula.shown is not None:
        variables &= formula.shown  # the two sides of an existential variable overlap
    if not variables:
        return count(formula)
    v = Random(seed).choice(sorted(variables))
    a, b = (count(assuming(formula, [literal])) for literal in (v, -v))
    both = replace(a, engine=" and ".join(dict.fromkeys((a.engine, b.engine))))
    if isinstance(a.value, Exact) and isinstance(b.value, Exact) and a.exact and b.exact:
        return replace(both, value=a.value + b.value)
    x, y = WideFloat.of(a.value), WideFloat.of(b.value)
    error = (abs(x) + abs(y)) * 2.0**-51 + a.error + b.error
    return replace(both, value=x + y, exact=False, error=error)
