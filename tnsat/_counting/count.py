"""The entry point for counting: checks the options and hands the formula to an engine."""

from __future__ import annotations

import os
from collections.abc import Container, Iterable
from dataclasses import replace
from typing import Any

from tnsat._counting.assumptions import assuming, checked_literals, counted_variables
from tnsat._counting.kinds import in_promised_kind
from tnsat._counting.task import Task
from tnsat._formats.formulae import countable
from tnsat._formats.nnf import NnfText
from tnsat._model.arguments import entry_point
from tnsat._model.budget import Budget, Progress
from tnsat._model.engines import SEARCH_ENGINES, check_engine
from tnsat._model.errors import InputError, option
from tnsat._model.formula import Formula
from tnsat._model.result import Result

Path = str | os.PathLike[str]


@entry_point
def count(
    source: Any,
    *,
    engine: str = "auto",
    exact: bool = False,
    assume: Iterable[int] = (),
    marginals: bool = False,
    formula: Any = None,
    format: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    timeout: float | None = None,
    seed: int = 0,
    progress: Progress | bool | None = None,
    cluster: Any = None,
    checkpoint: Path | None = None,
    plan: Path | None = None,
    optimizer: Any = None,
) -> Result:
    """Count the models of a path, a list of clauses, a `Formula` or a PySAT `CNF`.

    Integer weights give the exact `int`. Others give a float with an error bound, or with `exact`
    the fraction. Only models in which the literals of `assume` hold are counted. With `marginals`,
    the result also has the value under each literal of each counted variable.

    `cluster` and `checkpoint` share the work among workers, and keep what is done. `plan` and
    `optimizer` belong to the tensor engine, and choose it. The path may also be that of a
    compiled file; `compile` says what its `formula` is.
    Raises `InputError` for bad input, and `LimitError` past `timeout` seconds or `memory`.

    >>> count([[1, 2], [-1, 3]]).value
    4
    >>> count([[1, 2], [-1, 3]], assume=[3], marginals=True).marginals[1]
    2
    """
    budget = Budget.of(threads, memory, timeout, seed, progress)
    return count_source(
        countable(source, format, budget)[0],
        formula,
        budget,
        engine=engine,
        exact=exact,
        assume=assume,
        marginals=marginals,
        cluster=cluster,
        checkpoint=checkpoint,
        plan=plan,
        optimizer=optimizer,
    )[0]


def count_source(
    found: Formula | NnfText, origin: Any, budget: Budget, **options: Any
) -> tuple[Result, Formula]:
    """The result, and a formula with the weights and the projection that it is for."""
    if isinstance(found, Formula) and origin is None:
        return count_formula(found, budget, **options), found
    from tnsat._counting.compile import compiled_of, refuse_origin

    if isinstance(found, Formula):
        refuse_origin(origin)
    assume, exact, marginals = (options.pop(name) for name in ("assume", "exact", "marginals"))
    if name := next((name for name, x in options.items() if x not in (None, "auto")), None):
        raise InputError(f"{option(name)} is for a formula, and this file is compiled")
    compiled = compiled_of(found, origin, "auto", budget)
    return compiled._result(assume, None, exact, marginals, budget), compiled._formula


def count_formula(
    formula: Formula,
    budget: Budget,
    *,
    engine: str = "auto",
    exact: bool = False,
    assume: Iterable[int] = (),
    marginals: bool = False,
    cluster: Any = None,
    checkpoint: Path | None = None,
    plan: Path | None = None,
    optimizer: Any = None,
) -> Result:
    """`count`, for a formula that has been read and a clock that is running."""
    check_engine(engine)
    options = {"cluster": cluster, "checkpoint": checkpoint, "plan": plan, "optimizer": optimizer}
    options = {name: value for name, value in options.items() if value is not None}
    # A trace stays on one machine, and is not saved.
    for_tensor = options.keys() - (() if marginals else ("cluster", "checkpoint"))
    if for_tensor and engine in SEARCH_ENGINES:
        name, chosen = min(for_tensor), option("engine", engine)
        also = f" with {option('marginals')}" if name in ("cluster", "checkpoint") else ""
        raise InputError(f"{option(name)}{also} is for the tensor engine, not for {chosen}")
    if for_tensor:
        engine = "tensor"
    if assumed := checked_literals(assume, formula):
        formula = assuming(formula, assumed)

    result = _run(formula, Task(budget, exact, marginals), engine, options)
    if result.satisfiable is None:
        satisfiable = bool(result.value) or _is_satisfiable(formula, budget, engine)
        result = replace(result, satisfiable=satisfiable)
    if (found := result.marginals) is not None:
        literals = [x for v in counted_variables(formula) for x in (v, -v)]
        if stored := checkpoint or plan:
            _check_stored_marginals(found, literals, stored)
        result = replace(result, marginals={literal: found[literal] for literal in literals})
    result = in_promised_kind(result, formula, exact, budget)
    return replace(result, seconds=budget.elapsed)


def _check_stored_marginals(found: Container[int], literals: list[int], path: Path) -> None:
    """A stored plan holds no formula, so only here can it be seen to have lost a variable."""
    if lost := next((literal for literal in literals if literal not in found), 0):
        raise InputError(f"is damaged: it has no marginal of variable {lost}", os.fspath(path))


def _run(formula: Formula, task: Task, engine: str, options: dict[str, Any]) -> Result:
    if engine == "tensor":
        return _contract(formula, task, **options)
    if options:
        from tnsat._cluster.distributed_run import DistributedRun
        from tnsat._counting.distribution import count_distributed

        return count_distributed(formula, task, engine, DistributedRun(**options))
    if engine == "auto":
        from tnsat._counting.auto import solve

        outcome = solve(formula, task)
        assert isinstance(outcome, Result)
        return outcome
    return task.finish(formula, engine)


def _contract(
    formula: Formula,
    task: Task,
    cluster: Any = None,
    checkpoint: Path | None = None,
    **planning: Any,
) -> Result:
    if cluster is None and checkpoint is None:
        return task.contraction(formula, **planning).run()
    from tnsat._cluster.distributed_run import DistributedRun

    distributed = DistributedRun(cluster=cluster, checkpoint=checkpoint)
    return task.contraction(formula, **planning).run(distributed)


def _is_satisfiable(formula: Formula, budget: Budget, engine: str) -> bool:
    """For a formula worth 0. A named engine settles it alone, to remain an independent check."""
    if formula.factor and formula.weights.are_positive:
        return False
    plain = Formula(formula.clauses, formula.variables, xors=formula.xors)
    if engine == "auto":
        from tnsat._preprocess.sat import find_model

        return find_model(plain, budget) is not None
    return bool(_run(plain, Task(budget), engine, {}).value)
