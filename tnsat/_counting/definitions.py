"""Definitions that hang off a formula and constrain nothing, such as a circuit's outputs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from tnsat._model.budget import Budget
from tnsat._model.formula import Formula

Clause = tuple[int, ...]

_MOST_CLAUSES, _MOST_INPUTS = 40, 12


@lru_cache(maxsize=4096)
def _table(clauses: tuple[Clause, ...], inputs: int) -> int | None:
    """The value of variable 1 for each assignment of the next ones, if it always has exactly one.

    Input k is true in the rows whose bit k is 0.
    """
    everything = (1 << (1 << inputs)) - 1
    columns = [everything // ((1 << (1 << at)) + 1) for at in range(inputs)]
    allowed = {1: everything, -1: everything}  # Where each literal may be false.
    for clause in clauses:
        rest = 0
        for literal in clause:
            if abs(literal) > 1:
                rest |= columns[abs(literal) - 2] ^ (everything if literal < 0 else 0)
        if not (1 in clause and -1 in clause):
            allowed[1 if 1 in clause else -1] &= rest
    return allowed[-1] if allowed[1] ^ allowed[-1] == everything else None


def _popped(stack: list[int]) -> Iterator[int]:
    while stack:
        yield stack.pop()


class Definitions:
    """A variable is taken off with its clauses if they define it and its literals weigh alike.

    That changes no other variable's probability. What is left is the *core*.
    """

    def __init__(self, formula: Formula, budget: Budget) -> None:
        self._clauses = clauses = list(formula.clauses)
        self._rows: defaultdict[int, set[int]] = defaultdict(set)
        for row, clause in budget.ticking("simplifying", enumerate(clauses)):
            for literal in clause:
                self._rows[abs(literal)].add(row)
        self.used = len(self._rows)
        self.of: dict[int, tuple[Sequence[int], Sequence[int]]] = {}
        """The rows and the inputs of each definition. None comes after one of its inputs."""
        self.tables: dict[int, int] = {}
        waiting, is_weighted = sorted(self._rows), bool(formula.weights)
        # The list grows by the inputs of each definition that is taken off.
        for variable in budget.ticking("simplifying", _popped(waiting)):
            if not is_weighted or formula.weight(variable) == formula.weight(-variable):
                waiting += self._take_off(variable)

    def _take_off(self, variable: int) -> Sequence[int]:
        if not 0 < len(self._rows[variable]) <= _MOST_CLAUSES:
            return ()
        rows, places = sorted(self._rows[variable]), {variable: 1}
        pattern = tuple(
            tuple(
                [
                    places.setdefault(x, len(places) + 1)
                    if x > 0
                    else -places.setdefault(-x, len(places) + 1)
                    for x in self._clauses[row]
                ]
            )
            for row in rows
        )
        if len(places) > _MOST_INPUTS + 1 or (table := _table(pattern, len(places) - 1)) is None:
            return ()
        self.tables[variable] = table
        for other in places:
            self._rows[other].difference_update(rows)
        self.of[variable] = rows, list(places)[1:]
        return self.of[variable][1]

    def cone(self, variables: Iterable[int]) -> tuple[list[int], list[Clause]]:
        """All that the variables' probabilities depend on: definitions, and parts of the core."""
        found = list(variables)
        seen = set(found)
        rows: set[int] = set()
        for variable in found:
            own, inputs = self.of.get(variable) or (self._rows[variable] - rows, ())
            rows.update(own)
            for other in inputs or (abs(x) for row in own for x in self._clauses[row]):
                if other not in seen:
                    seen.add(other)
                    found.append(other)
        return sorted(found), [self._clauses[row] for row in sorted(rows)]
