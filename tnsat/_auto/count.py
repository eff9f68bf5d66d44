"""The entry point for counting: checks the options and hands the formula to an engine."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from tnsat._budget import Budget, Progress
from tnsat._errors import InputError
from tnsat._formats.read import as_formula
from tnsat._formula import Formula
from tnsat._result import Result

ENGINES = ("auto", "tensor", "cdp", "cdp-2sat", "cdp-3sat")


def count(
    source: Any,
    *,
    engine: str = "auto",
    exact: bool = False,
    assume: Iterable[int] = (),
    marginals: bool = False,
    format: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    timeout: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cluster: Any = None,
    checkpoint: Any = None,
    plan: Any = None,
    optimizer: Any = None,
) -> Result:
    """Count the models of a path, a list of clauses, a `Formula` or a PySAT `CNF`."""
    budget = Budget.of(threads, memory, timeout, seed, progress)
    return count_formula(
        as_formula(source, format=format),
        budget,
        engine=engine,
        exact=exact,
        assume=assume,
        marginals=marginals,
        cluster=cluster,
        checkpoint=checkpoint,
        plan=plan,
        optimizer=optimizer,
    )


def count_formula(
    formula: Formula,
    budget: Budget,
    *,
    engine: str = "auto",
    exact: bool = False,
    assume: Iterable[int] = (),
    marginals: bool = False,
    cluster: Any = None,
    checkpoint: Any = None,
    plan: Any = None,
    optimizer: Any = None,
) -> Result:
    """`count`, for a formula that has been read and a clock that is running."""
    if engine not in ENGINES:
        raise InputError(f"engine must be one of {', '.join(ENGINES)}, not {engine!r}")
    if assume := list(assume):
        formula = Formula(
            formula.clauses + ([literal] for literal in assume),
            formula.variables,
            weights=formula.weights,
            xors=formula.xors,
            shown=formula.shown,
            factor=formula.factor,
        )
    if engine.startswith("cdp"):
        from tnsat._cdp.engine import search

        result = search(formula, budget, engine=engine, exact=exact)
    else:
        from tnsat._tensor.contraction import Contraction
        from tnsat._zh.from_formula import formula_diagram

        result = Contraction(formula_diagram(formula), budget, exact=exact).run()
    return replace(result, seconds=budget.elapsed)
