"""The entry point for compiling."""

from __future__ import annotations

from typing import Any

from tnsat._cdp.tracing import Compilation, unweighted
from tnsat._counting.auto import solve
from tnsat._counting.compiled import Compiled
from tnsat._counting.task import Task
from tnsat._formats.formulae import as_formula, countable
from tnsat._formats.nnf import NnfText
from tnsat._model.arguments import entry_point
from tnsat._model.budget import Budget, Progress
from tnsat._model.engines import check_engine
from tnsat._model.errors import InputError, option
from tnsat._model.formula import Formula
from tnsat._native import cdp

COMPILERS = ("auto", "cdp")


@entry_point
def compile(
    source: Any,
    *,
    engine: str = "auto",
    formula: Any = None,
    format: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    timeout: float | None = None,
    seed: int = 0,
    progress: Progress | bool | None = None,
) -> Compiled:
    """Search a formula once and keep the trace, which then gives counts, marginals and models.

    `source` is what `count` takes, or a file that d4, c2d or tnsat has compiled. Such a file has no
    weights, and may leave variables out: `formula`, the one that it was made from, gives those.
    `engine="cdp"` leaves out preprocessing. `memory` holds for later questions too, `timeout` not.

    >>> compiled = compile([[1, 2], [-1, 3]])
    >>> compiled.count(assume=[3]).value, compiled.marginals()[1]
    (3, 2)
    >>> compiled.best(weights={1: 5, -2: 2})
    ([1, -2, 3], 10)
    """
    budget = Budget.of(threads, memory, timeout, seed, progress)
    return compiled_of(countable(source, format, budget)[0], formula, engine, budget)


def compiled_of(found: Formula | NnfText, origin: Any, engine: str, budget: Budget) -> Compiled:
    """`compile`, for what has been read and a clock that is running."""
    check_engine(engine, COMPILERS)
    if isinstance(found, NnfText):
        formula = None if origin is None else as_formula(origin, budget=budget, name="formula")
        return Compiled(found.parsed(formula, budget), formula, budget)
    refuse_origin(origin)
    return Compiled(traced(found, engine, budget), found, budget)


def refuse_origin(origin: Any) -> None:
    if origin is not None:
        raise InputError(f"{option('formula')} goes with a compiled file, and this is a formula")


def traced(formula: Formula, engine: str, budget: Budget) -> cdp.Nnf:
    bare = unweighted(formula)
    task = Task(budget, marginals=True, compiles=True, without=frozenset({"cutset"}))
    result = solve(bare, task) if engine == "auto" else task.finish(bare, engine)
    assert isinstance(result, Compilation)
    return result.nnf
