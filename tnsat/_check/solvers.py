"""Asking a command or a Python function for its answer."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tnsat._check.case import Case
from tnsat._check.report import Finding
from tnsat._cluster.process import command_words, run_command
from tnsat._formats.answers import Claim, as_claim, declines, read_answer
from tnsat._formats.lines import first_line
from tnsat._formats.nnf import FIRST_LINE, NnfText
from tnsat._formats.numbers import quoted
from tnsat._formats.source import read_text
from tnsat._model.budget import Budget
from tnsat._model.errors import InputError, LimitError
from tnsat._model.formula import Formula

SolverLike = str | Callable[[Any], object]


@dataclass(frozen=True)
class CheckedSolver:
    name: str
    run: SolverLike

    @staticmethod
    def of(solver: SolverLike) -> CheckedSolver:
        if isinstance(solver, str):
            command_words(solver, "")  # refuses a malformed command before any work is done
            return CheckedSolver(solver, solver)
        if not callable(solver):
            raise InputError(f"a solver is a command or a function, not {type(solver).__name__}")
        return CheckedSolver(getattr(solver, "__name__", type(solver).__name__), solver)

    def ask(self, case: Case, budget: Budget) -> Claim | Finding:
        """Its answer, or the reason that there is none. Only a command can be held to `budget`."""
        if isinstance(self.run, str):
            return self._ask_command(self.run, case, budget)
        try:
            answer = self.run(case.instance)
        except NotImplementedError as error:
            return Finding(self.name, "declined", str(error) or "does not take this instance")
        except (LimitError, TimeoutError) as error:
            return Finding(self.name, "timeout", str(error) or "ran out of time")
        except Exception as error:
            return Finding(self.name, "crash", f"raised {error!r}")
        try:
            return as_claim(answer)
        except InputError as error:
            return Finding(self.name, "unreadable", str(error))

    def _ask_command(self, command: str, case: Case, budget: Budget) -> Claim | Finding:
        def tick() -> None:
            if budget.progress:
                budget.progress("running the solver", None)

        with case.as_file() as path:
            words, seconds = command_words(command, path), max(0, budget.remaining)
            run = run_command(words, timeout=seconds, memory=budget.memory, tick=tick)
        if run.status in ("ok", "crash") and run.code >= 0 and declines(run.output):
            return Finding(self.name, "declined", "says that it has no exact answer")
        if run.status != "ok":
            return Finding(self.name, run.status, run.reason)
        if claim := _answer(run.output, case):
            return claim
        last = run.output.strip().rpartition("\n")[2]
        detail = (
            f"no answer in its output, which ends {quoted(last)}" if last else "printed nothing"
        )
        return Finding(self.name, "unreadable", detail)


def _answer(output: str, case: Case) -> Claim | None:
    weighted = isinstance(case.instance, Formula) and bool(case.instance.weights)
    return read_answer(output, weighted=weighted)


def claim_in_file(path: str, case: Case) -> Claim | NnfText:
    """The answer in a solver's saved output, or a compiler's file."""
    text, name = read_text(path)
    if (first := first_line(text, r"[^c\s]")) and re.match(FIRST_LINE, first.text):
        return NnfText(text, name)
    if claim := _answer(text, case):
        return claim
    raise InputError("holds no exact answer in a known form, such as `c s exact arb int 7`", name)
