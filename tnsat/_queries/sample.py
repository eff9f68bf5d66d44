"""The entry point for samples."""

from __future__ import annotations

from typing import Any

from tnsat._circuits.amplitude import as_circuit
from tnsat._circuits.sampling import circuit_samples
from tnsat._model.arguments import bad_value, checked, entry_point
from tnsat._model.budget import Budget, Progress


@entry_point
def sample(
    source: Any,
    shots: int,
    *,
    seed: int = 0,
    ket: str = "0",
    tolerance: float | None = None,
    format: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    timeout: float | None = None,
    progress: Progress | bool | None = None,
) -> list[str]:
    """So many independent measurements of all qubits after a circuit, each with qubit 0 first.

    The ket is 0 unless given. Another `seed` gives other samples. With a `tolerance`, compression
    may move the distribution by so much in total variation.

    >>> from tnsat import Circuit
    >>> sorted(set(sample(Circuit(3).h(0).cx(0, 1), 100, seed=1)))
    ['000', '110']
    """
    budget = Budget.of(threads, memory, timeout, seed, progress)
    if (shots := checked("shots", shots)) < 0:
        raise bad_value("shots", "0 or more", shots)
    circuit = as_circuit(source, format=format, budget=budget)
    return circuit_samples(circuit, shots, ket, budget, tolerance)
