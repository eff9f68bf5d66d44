"""The constructions of Laakkonen, Meichanetzidis and van de Wetering (QPL 2024), in plain Python.

The five algorithms are exact, count their branches, and are meant for study: `tnsat.count` is far
faster. Each takes a path, clause lists, a `Formula` or a PySAT `CNF`, with no projection.

>>> example = [[-1, -2, -3], [2, 3], [-1, 3], [3, 4]]
>>> result = cdp(example)
>>> result.value, result.cost["branches"]
(7, 2)
>>> cdp_signed(to_two_sat(example)).value
7
"""

from __future__ import annotations

from tnsat._cdp import algorithms
from tnsat._formats.formulae import FormulaSource, as_formula
from tnsat._model.budget import Budget
from tnsat._model.errors import InputError
from tnsat._model.formula import Formula
from tnsat._model.result import Result
from tnsat._zh import reduction

__all__ = ["cdp", "cdp_signed", "cdp_three_sat", "cdp_two_sat", "cdp_weighted", "gap", "to_two_sat"]


def to_two_sat(source: FormulaSource) -> Formula:
    """A formula of the same value with at most two literals a clause, in linear time.

    Each wider clause becomes a new variable of weight −1. Old variables keep their numbers.
    """
    return reduction.to_two_sat(as_formula(source))


def gap(f: FormulaSource, g: FormulaSource) -> Formula:
    """One formula whose value is that of `f` minus that of `g`.

    Its variables are those of `f`, then those of `g`, then one more of weight −1.

    >>> cdp_signed(gap([[1, 2]], [[1, 2, 3]])).value
    -4
    """
    return reduction.gap(_operand("f", f), _operand("g", g))


def _operand(name: str, source: FormulaSource) -> Formula:
    try:
        return as_formula(source)
    except InputError as error:
        raise InputError(error.cause.replace("`source`", f"`{name}`"), *error.args[1:]) from None


def _run(algorithm: algorithms.Algorithm, source: FormulaSource, timeout: float | None) -> Result:
    budget = Budget.of(threads=1, timeout=timeout)
    return algorithms.run(algorithm, as_formula(source), budget)


def cdp(source: FormulaSource, *, timeout: float | None = None) -> Result:
    """Algorithm 1, for no weights: propagate, branch on the most frequent variable, add."""
    return _run(algorithms.cdp, source, timeout)


def cdp_signed(source: FormulaSource, *, timeout: float | None = None) -> Result:
    """Algorithm 2, for weights of 1 and −1: as `cdp`, subtracting on the signed variables."""
    return _run(algorithms.cdp_signed, source, timeout)


def cdp_two_sat(source: FormulaSource, *, timeout: float | None = None) -> Result:
    """Algorithm 3: reduce to 2SAT±, then split, fold, and branch on the highest degree."""
    return _run(algorithms.cdp_two_sat, source, timeout)


def cdp_three_sat(source: FormulaSource, *, timeout: float | None = None) -> Result:
    """Algorithm 4, for 3-CNF: branch down to 2/3 of a 3-clause a variable, then `cdp_two_sat`."""
    return _run(algorithms.cdp_three_sat, source, timeout)


def cdp_weighted(source: FormulaSource, *, timeout: float | None = None) -> Result:
    """Algorithm 5, for any complex weights: as `cdp`, absorbing leaves after each propagation."""
    return _run(algorithms.cdp_weighted, source, timeout)
