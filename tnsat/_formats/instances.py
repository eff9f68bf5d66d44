"""A source that may be either a formula or a circuit."""

from __future__ import annotations

from typing import Any

from tnsat._formats.circuits.foreign import foreign_circuit
from tnsat._formats.formulae import as_formula
from tnsat._formats.read import read_file
from tnsat._formats.source import is_file
from tnsat._model.budget import Budget
from tnsat._model.circuit import Circuit
from tnsat._model.formula import Formula


def as_instance(
    source: Any, format: str | None = None, budget: Budget | None = None
) -> Formula | Circuit:
    """Whatever `count` or `amplitude` takes."""
    if isinstance(source, Formula | Circuit):
        return source
    if is_file(source):
        return read_file(source, format, budget)[0]
    circuit = foreign_circuit(source, budget)
    return as_formula(source, format=format, budget=budget) if circuit is None else circuit
