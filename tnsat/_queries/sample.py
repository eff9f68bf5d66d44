"""The entry point for samples, of formulae and of circuits."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tnsat._formats.formulae import countable
from tnsat._formats.nnf import NnfText
from tnsat._formats.read import read_any
from tnsat._formats.source import is_file
from tnsat._model.arguments import checked_count, entry_point
from tnsat._model.budget import Budget, Progress
from tnsat._model.circuit import Circuit
from tnsat._model.errors import InputError, option
from tnsat._model.formula import Formula

if TYPE_CHECKING:
    from tnsat._counting.compiled import Compiled


@entry_point
def sample(
    source: Any,
    shots: int,
    *,
    seed: int = 0,
    ket: str = "0",
    tolerance: float | None = None,
    assume: Iterable[int] = (),
    formula: Any = None,
    format: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    timeout: float | None = None,
    progress: Progress | bool | None = None,
) -> list[Any]:
    """So many independent samples. Another `seed` gives others.

    For a circuit, each is the outcome of measuring all qubits, as a string with qubit 0 first. The
    `ket` is 0 unless given. With a `tolerance`, compression may move the distribution by so much in
    total variation.

    For what `compile` takes, each is a model in which the literals of `assume` hold, as a list of
    literals. They are exactly uniform, or in proportion to the formula's weights.

    >>> sorted(set(sample(Circuit(3).h(0).cx(0, 1), 100, seed=1)))
    ['000', '110']
    >>> sample([[1, 2], [-1, 3]], 2, assume=[-3])
    [[-1, 2, -3], [-1, 2, -3]]
    """
    budget = Budget.of(threads, memory, timeout, seed, progress)
    shots, found = checked_count("shots", shots), sampled(source, format, budget)
    if not isinstance(found, Circuit):
        compiled, assumed = compiled_for(
            found, assume, formula, None if ket == "0" else ket, budget
        )
        return compiled._sample(shots, assumed, None, budget)
    from tnsat._circuits.sampling import circuit_samples

    refuse_for_circuit(assume, formula)
    return circuit_samples(found, shots, ket, budget, tolerance)


def sampled(source: Any, format: str | None, budget: Budget) -> Formula | NnfText | Circuit:
    if is_file(source):
        return read_any(source, format, budget)[0]
    if not any(hasattr(source, name) for name in ("qubits", "all_qubits", "gates")):
        return countable(source, format, budget)[0]
    from tnsat._circuits.amplitude import as_circuit

    return as_circuit(source, format=format, budget=budget)


def refuse_for_circuit(assume: Iterable[int], origin: Any) -> None:
    if origin is not None or not isinstance(assume, Iterable) or list(assume):
        name = "assume" if origin is None else "formula"
        raise InputError(f"{option(name)} is for formulae, and this is a circuit")


def compiled_for(
    found: Formula | NnfText, assume: Iterable[int], origin: Any, ket: str | None, budget: Budget
) -> tuple[Compiled, Iterable[int]]:
    """The compiled formula, and what is left to assume of it."""
    from tnsat._counting.assumptions import assuming, checked_literals
    from tnsat._counting.compile import compiled_of

    if ket is not None:
        raise InputError(f"{option('ket')} is for circuits, and this is a formula")
    if isinstance(found, Formula):
        found, assume = assuming(found, checked_literals(assume, found)), ()
    return compiled_of(found, origin, "auto", budget), assume
