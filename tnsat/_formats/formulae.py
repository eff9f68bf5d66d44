"""A formula from whatever a caller gives: a file, lists of literals or another library's object."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tnsat._formats.nnf import NnfText
from tnsat._formats.read import compiled_already, is_circuit_text, kind_of, read_any
from tnsat._formats.source import Source, is_file, name_of
from tnsat._model.budget import Budget
from tnsat._model.errors import InputError, option
from tnsat._model.foreign import foreign_cnf
from tnsat._model.formula import Formula
from tnsat._model.literals import checked_rows, described, is_list
from tnsat._model.pace import Pace

FormulaSource = Source | Formula | Iterable[Iterable[int]]


def as_formula(
    source: FormulaSource | Any,
    *,
    format: str | None = None,
    budget: Budget | None = None,
    name: str = "source",
) -> Formula:
    """A `Formula` from a file, from lists of literals, or from a formula of PySAT or CNFgen."""
    found, _ = countable(source, format, budget, name)
    if isinstance(found, NnfText):
        raise compiled_already(*found)
    return found


def countable(
    source: FormulaSource | Any, format: str | None, budget: Budget | None, name: str = "source"
) -> tuple[Formula | NnfText, str | None]:
    """As `as_formula`, and compiled files too, with the type that a file's `c t` line gives.

    `name` is that of the caller's argument.
    """
    if isinstance(source, Formula):
        return source, None
    if not is_file(source):
        return _from_object(source, format, Pace(budget, "reading", "the formula"), name), None
    found, type = read_any(source, format, budget)
    if not isinstance(found, Formula | NnfText):
        is_text = isinstance(source, str) and is_circuit_text(source, format)
        where = "<text>" if is_text else name_of(source)
        raise InputError("is a circuit, not a formula: ask for its amplitude", where)
    return found, type


def _from_object(source: Any, format: str | None, pace: Pace, name: str) -> Formula:
    foreign = foreign_cnf(source)
    if not foreign:
        if hasattr(source, "qubits") or hasattr(source, "all_qubits"):
            raise InputError(f"`{name}` is a circuit, not a formula: ask for its amplitude")
        if not is_list(source):
            kinds = "a path, a file object, a Formula or lists of literals"
            raise InputError(f"`{name}` must be {kinds}, not {described(source)}")
        return Formula(checked_rows(source, name, pace.require))
    clauses = checked_rows(foreign.clauses, "clauses", pace.require)
    # Neither library counts the variables anew when the clauses are changed in place.
    variables = max(foreign.variables, clauses.highest(), *(foreign.shown or ()))
    bare = Formula(clauses, variables, shown=foreign.shown)
    if foreign.shown is not None or (not foreign.comments and format is None):
        return bare
    if format and kind_of("", "", format) != "cnf":
        raise InputError(f"{option('format', format)} is for circuits, and this is a formula")
    from tnsat._formats.cnf.reader import read_comments

    return read_comments(foreign.comments, bare, format, pace)
