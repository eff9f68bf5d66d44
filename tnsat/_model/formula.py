"""A CNF formula with a weight on each literal."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from operator import index

from tnsat._model.errors import InputError
from tnsat._model.foreign import foreign_cnf
from tnsat._model.literals import MAX_VARIABLES as MAX_VARIABLES
from tnsat._model.literals import (
    checked_count,
    checked_rows,
    checked_variables,
    highest_weighted,
)
from tnsat._model.rows import Rows
from tnsat._model.weights import Weights, exact_weight
from tnsat._numbers.cyclotomic import Cyclotomic, Exact


@dataclass(frozen=True, init=False)
class Formula:
    """Clauses and parity constraints over the variables 1 to `variables`.

    Its value is `factor` times the sum, over its models, of the product of the weights of the true
    literals. A literal with no weight weighs 1. Each row of `xors` holds an odd number of true
    literals. With `shown`, the sum is over the assignments of those variables that extend to a
    model, and the weights of the others play no part.

    `clauses` may be a CNF of PySAT or CNFgen, whose number of variables is then the default.

    >>> Formula([[1, 2], [-1, 3]], weights={1: 0.25, -1: 0.75}).weight(-1)
    Fraction(3, 4)
    """

    clauses: Rows
    variables: int
    weights: Weights
    xors: Rows
    shown: frozenset[int] | None
    factor: Exact

    def __init__(
        self,
        clauses: Iterable[Iterable[int]] = (),
        variables: int | None = None,
        *,
        weights: Mapping[int, object] | None = None,
        xors: Iterable[Iterable[int]] = (),
        shown: Iterable[int] | None = None,
        factor: object = 1,
    ) -> None:
        declared = 0
        if foreign := foreign_cnf(clauses):
            foreign.warn_of_directives()
            clauses, declared = foreign.clauses, foreign.variables
            shown = foreign.shown if shown is None else shown
        clauses, xors = checked_rows(clauses, "clauses"), checked_rows(xors, "xors")
        shown = None if shown is None else checked_variables(shown, "shown")
        if isinstance(weights, Weights):
            weighted = len(weights.numerators) // 2
        else:
            weighted = 0 if weights is None else highest_weighted(weights)
        used = max(weighted, clauses.highest(), xors.highest(), max(shown or (), default=0))
        variables = max(used, declared) if variables is None else checked_count(variables)
        if used > variables:
            raise InputError(f"variable {used} is above the formula's {variables} variables")
        if variables > MAX_VARIABLES:
            raise InputError(f"{variables:,} variables are past the limit of {MAX_VARIABLES:,}")
        self.__dict__.update(
            clauses=clauses,
            variables=variables,
            weights=Weights.of(weights),
            xors=xors,
            shown=shown,
            factor=exact_weight(factor, "the factor"),
        )

    def weight(self, literal: int) -> Exact:
        """The weight of a literal."""
        if not hasattr(literal, "__index__"):
            raise TypeError(f"`literal` must be an integer, not {type(literal).__name__}")
        return self.weights.weight(index(literal))

    @property
    def is_integral(self) -> bool:
        """Whether all weights and the factor are integers, so that the value is one."""
        return isinstance(self.factor, int) and self.weights.are_integers

    @property
    def is_complex(self) -> bool:
        """Whether a weight or the factor is complex."""
        return isinstance(self.factor, Cyclotomic) or not self.weights.are_real


def shown_of(formula: Formula) -> array[int] | None:
    """The projected variables in ascending order, as native code takes them."""
    return None if formula.shown is None else array("i", sorted(formula.shown))
