"""Compiled formulae in the text formats of d4 and c2d."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from tnsat._model.budget import Budget, within_memory
from tnsat._model.errors import InputError
from tnsat._model.literals import MAX_VARIABLES

if TYPE_CHECKING:
    from tnsat._model.formula import Formula
    from tnsat._native.cdp import Nnf

FIRST_LINE = r"nnf\s|[oatf]\s+[0-9]+\s+0\s*$"


class NnfText(NamedTuple):
    text: str
    name: str

    def parsed(self, formula: Formula | None, budget: Budget) -> Nnf:
        """`formula` is the one that was compiled, if it is known. It says which variables count."""
        from tnsat._model.formula import shown_of
        from tnsat._native.cdp import Nnf, NnfFault

        variables, shown = (formula.variables, shown_of(formula)) if formula else (None, None)
        room = min(max(budget.room(2 * len(self.text)), 0), 2**62)
        text = self.text if self.text.isascii() else self.text.encode("ascii", "replace").decode()
        tick = partial(budget.tick, "reading")
        try:
            with within_memory(f"reading {self.name}", budget):
                return Nnf.read(text, variables, shown, MAX_VARIABLES, room, tick)
        except NnfFault as fault:
            raise InputError(fault.args[0], self.name, fault.args[1]) from None
