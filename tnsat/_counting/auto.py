"""The engine `auto`. Most counts end in the search's head start, before the rest is imported."""

from __future__ import annotations

from tnsat._counting.background import Overtaken
from tnsat._counting.searches import Searches
from tnsat._counting.task import Resumable, Task
from tnsat._model.formula import Formula
from tnsat._model.result import Result


def solve(formula: Formula, task: Task) -> Result | Resumable:
    """The result. A task with a distribution may get the search that is to be handed over."""
    searches = Searches(formula, task)
    try:
        searches.main.run_for(searches.enter())
        from tnsat._counting.portfolio import Portfolio

        return Portfolio(formula, task, searches).run()
    except Overtaken as overtaken:
        return overtaken.result
