"""The literals that a count assumes, and the variables that it is about."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral

from tnsat._model.arguments import bad_value
from tnsat._model.errors import InputError
from tnsat._model.formula import Formula


def checked_literals(assume: Iterable[int], formula: Formula) -> list[int]:
    if not isinstance(assume, Iterable) or isinstance(assume, str | bytes):
        raise bad_value("assume", "a list of literals, such as [3, -7]", assume)
    literals = list(assume)
    for literal in literals:
        is_integer = type(literal) is int or (
            isinstance(literal, Integral) and not isinstance(literal, bool)
        )
        if not is_integer or not literal:
            raise InputError(f"cannot assume {literal!r}: a literal is a non-zero integer")
        if abs(literal) > formula.variables:
            raise InputError(
                f"cannot assume {literal}: it is above the formula's {formula.variables} variables"
            )
    return list(map(int, literals))


def assuming(formula: Formula, literals: Iterable[int]) -> Formula:
    return replace(formula, clauses=formula.clauses + ([literal] for literal in literals))


def counted_variables(formula: Formula) -> Sequence[int]:
    return range(1, formula.variables + 1) if formula.shown is None else sorted(formula.shown)
