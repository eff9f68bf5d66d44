"""A file of bras, one on each line."""

from __future__ import annotations

import re

from tnsat._circuits.bras import bra_bytes
from tnsat._formats.source import read_text
from tnsat._model.budget import Budget
from tnsat._model.errors import InputError
from tnsat._model.pace import Pace
from tnsat._model.states import OPEN, product_state


def read_bras(path: str, qubits: int, budget: Budget | None = None) -> list[str]:
    text, name = read_text(path, budget)
    pace = Pace(budget, "reading", name)
    patterns = []
    for number, line in enumerate(pace.over(re.finditer(r"(?m)^.*", text)), 1):
        if written := "".join(line[0].partition("#")[0].split()).strip('"'):
            pace.hold(bra_bytes(qubits))
            try:
                patterns.append(product_state(written, qubits, "bra", "01+-" + OPEN))
            except InputError as error:
                raise InputError(error.cause, name, number) from None
    if not patterns:
        raise InputError("has no bras: write one on each line", name)
    return patterns
