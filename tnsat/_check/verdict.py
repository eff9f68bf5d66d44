"""The entry point for checking."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from tnsat._check.batch import unread
from tnsat._check.case import Case
from tnsat._check.fuzzing import fuzz
from tnsat._check.judge import Judge
from tnsat._check.report import Report, verdict_of
from tnsat._check.single import Checker
from tnsat._check.solvers import CheckedSolver, SolverLike
from tnsat._formats.answers import as_claim
from tnsat._model.arguments import bad_value, entry_point
from tnsat._model.budget import Budget, Progress
from tnsat._model.engines import check_engine
from tnsat._model.errors import InputError, LimitError, option


@entry_point
def check(
    source: Any = None,
    *,
    claim: object = None,
    equals: Any = None,
    solver: SolverLike | Iterable[SolverLike] = (),
    shrink: bool = False,
    random: int | None = None,
    types: Sequence[str] | None = None,
    tolerance: float | None = None,
    engine: str = "auto",
    bra: str = "+",
    ket: str = "+",
    format: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    timeout: float | None = None,
    seed: int = 0,
    progress: Progress | bool | None = None,
) -> Report:
    """Check a `claim` or a `solver` on a formula or a circuit; with neither, tnsat itself.

    A solver is a command with `{}` for the file, or a function from a `Formula` to its value.
    With `random` in place of a source, that many seeded formulae of the given `types` are checked.
    `shrink` makes the `witness` of a mismatch small. `tolerance` is relative, and is for floats.
    Past a limit the verdict is `unknown`; `timeout` holds for each instance.
    With `equals`, two circuits `agree` if they are the same unitary up to a phase, and the
    finding's `answer` names that phase.

    >>> check([[1, 2], [-1, 3]], claim=4).verdict
    'agree'
    >>> check([[1, 2], [-1, 3]], solver=lambda formula: 5).verdict
    'disagree'
    """
    budget = Budget.of(threads, memory, timeout, seed, progress)
    checker = make_checker(budget, solver, engine, tolerance, shrink)
    if equals is not None:
        from tnsat._check.equivalence import check_equal

        if source is None or checker.solvers or (claim, random, bra, ket) != (None, None, "+", "+"):
            raise InputError(
                "`equals` compares one circuit with another, on all states, and no solver"
            )
        return check_equal(source, equals, format, engine, tolerance, budget)
    if (source is None) == (random is None):
        raise InputError(f"give either an instance to check or {option('random')}")
    if random is None:
        if types is not None:
            raise InputError(f"{option('types')} is for {option('random')}")
        claimed, budget = None if claim is None else as_claim(claim), checker.budget()
        try:
            case = Case.of(source, format, bra, ket, budget)
        except LimitError as error:
            return unread(error, budget)
        return checker.check(case, claimed, budget)
    if claim is not None:
        raise InputError("a claim is about one instance, not about random ones")
    findings = tuple(
        replace(finding, subject=f"{name}: {finding.subject}")
        for name, _, report in fuzz(checker, random, seed, types)
        for finding in report.findings
    )
    return Report(verdict=verdict_of(findings), findings=findings, seconds=budget.elapsed)


def make_checker(
    limits: Budget,
    solver: SolverLike | Iterable[SolverLike],
    engine: str,
    tolerance: float | None,
    shrink: bool,
) -> Checker:
    check_engine(engine)
    if tolerance is not None and not 0 <= tolerance < 1:
        raise bad_value("tolerance", "from 0 to below 1, since it is relative", tolerance)
    several = isinstance(solver, Iterable) and not isinstance(solver, str)
    solvers: Any = solver if several else [] if solver is None else [solver]
    return Checker(limits, Judge(engine, tolerance), tuple(map(CheckedSolver.of, solvers)), shrink)
