"""The searches of `auto`: one with components, which follows preprocessing, and one by DPLL."""

from __future__ import annotations

import math
import time
from functools import partial
from typing import TYPE_CHECKING

from tnsat._counting.background import BackgroundSearch
from tnsat._counting.size import literals, shrinkage
from tnsat._counting.task import Task
from tnsat._model.formula import Formula
from tnsat._model.log import explain

if TYPE_CHECKING:
    from tnsat._counting.situation import Searching
    from tnsat._counting.task import Resumable
    from tnsat._preprocess.reduced import Reduced

# Setting a search up cannot be paused, so a formula with more literals is planned first.
_LONG_FORMULA = 300_000
# The search leaves what its own rewrites cannot do in this time to the preprocessor.
_REWRITING_SECONDS = 0.12
_HEAD_START = 0.015
_SETUP_PER_LITERAL = 3e-6
_HEAD_START_OF_REDUCTION = 0.3
# A formula that is this much smaller is worth starting the search again for.
_WORTH_A_RESTART = 0.2
# Preprocessing can also spoil a formula for the search, so the old one first gets so many seconds,
# unless the new one is smaller by nearly all.
_FAIR_TRIAL, _NEARLY_ALL = 0.45, 0.85
# And it is kept while it needs at most so many times its time so far, unless the new one is half.
_PROMISING, _HALF = 12.0, 0.5


class Searches:
    def __init__(self, formula: Formula, task: Task) -> None:
        self._began = time.monotonic()
        self._formula = self._searched = formula
        self._task = task.with_half_the_memory(progress=None)
        self.main = BackgroundSearch(task.budget)
        self.dpll = BackgroundSearch(task.budget)
        self._reducing = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def enter(self) -> float:
        """Choose the searches. Returns the seconds of the head start that the main one deserves.

        Most real formulae take a search less time than a first plan would.
        """
        formula, task, size = self._formula, self._task, literals(self._formula)
        # With no more literals than a forest has, setting up is mostly absorption, which is linear.
        is_long = size > max(_LONG_FORMULA, 2 * formula.variables)
        if not is_long:
            from tnsat._cdp.engine import suits_reduction

            self._reducing = not task.compiles and suits_reduction(formula)
        if self._reducing:
            self.main.enter(lambda: task.search(formula, "cdp-2sat"))
        else:
            self.main.enter(partial(self._search, formula))
        if is_long:
            return 0.0
        if size <= _LONG_FORMULA and "dpll" not in task.without:
            self.dpll.enter(lambda: task.dpll(formula))
        least = _HEAD_START_OF_REDUCTION if self._reducing else _HEAD_START
        return least + _SETUP_PER_LITERAL * size

    @property
    def main_state(self) -> Searching | None:
        size = literals(self._searched)
        return self._state(self.main, _SETUP_PER_LITERAL * size if size > _LONG_FORMULA else 0.0)

    @property
    def dpll_state(self) -> Searching | None:
        return self._state(self.dpll, _SETUP_PER_LITERAL * literals(self._formula))

    def _state(self, search: BackgroundSearch, setup: float) -> Searching | None:
        from tnsat._counting.situation import Searching

        if not search.is_running:
            return None
        threads = self._task.budget.threads
        return Searching(
            search.spent / threads,
            search.forecast / threads,
            0.0 if search.spent else setup,
            search.operations,
            can_be_distributed=search is self.main or self._formula.shown is None,
        )

    def _search(self, formula: Formula) -> Resumable:
        seconds = _REWRITING_SECONDS + _SETUP_PER_LITERAL * literals(formula) / 2
        return self._task.hybrid_search(formula, seconds)

    def follow(self, reduced: Reduced | None) -> None:
        """Start again on a preprocessed formula, if it is much easier and the end is far off."""
        if not reduced or self._reducing or self.main.forecast < self.main.spent:
            return
        gain = shrinkage(self._searched, reduced.formula)
        is_on_trial = self.main.is_running and 0 < self.main.spent < _FAIR_TRIAL
        is_promising = self.main.forecast < _PROMISING * self.main.spent
        if gain > (_NEARLY_ALL if is_on_trial else _HALF if is_promising else _WORTH_A_RESTART):
            explain("the search starts again on the preprocessed formula")
            self._searched = reduced.formula
            restore = partial(self._task.restored, self._formula, reduced)
            self.main.enter(partial(self._search, reduced.formula), restore)

    def finish(self) -> Exception | None:
        """Give the search all the time there is. Returns only with the reason why it failed."""
        self.main.run_for(math.inf)
        return self.main.failure
