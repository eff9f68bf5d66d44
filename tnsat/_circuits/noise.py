"""The doubt that matrices bring: an entry such as cos(π/2) = 6e-17 may be meant, or may be noise.

The engines take each entry to be right to its last digit. So the value keeps such entries, and its
error is widened by what they contribute to it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from tnsat._model.circuit import Circuit, Matrix, gates_of, with_gates
from tnsat._model.log import explain
from tnsat._model.pace import Pace
from tnsat._model.result import Result
from tnsat._numbers.widefloat import WideFloat

_NOISE = 2.0**-47


def _cleaned(matrix: Matrix) -> Matrix:
    return tuple(tuple(x if abs(x) > _NOISE else 0j for x in row) for row in matrix)


def with_matrix_noise(
    circuit: Circuit, compute: Callable[[Circuit], list[Result]], pace: Pace
) -> list[Result]:
    results, gates = compute(circuit), gates_of(circuit, pace.budget)
    matrices = pace.over(gate.matrix for gate in gates if gate.matrix)
    entries = (abs(x) for matrix in matrices for row in matrix for x in row)
    # Gates have norm 1, so no amplitude moves by more than the sum of what is taken out.
    most = sum(size for size in entries if size <= _NOISE)
    if not most:
        return results
    doubts = [WideFloat(most)] * len(results)
    if any(abs(WideFloat.of(result.value)) * 1e-11 < most for result in results):
        explain("computing again without the matrices' entries of at most %.1g", _NOISE)
        cleaned = (gate._replace(matrix=_cleaned(gate.matrix)) for gate in pace.over(gates))
        others = compute(with_gates(circuit, cleaned))
        doubts = [
            abs(WideFloat.of(result.value) - other.value) * 2 + other.error
            for result, other in pace.over_many(zip(results, others, strict=True))
        ]
    return [
        replace(result, error=doubt + result.error)
        for result, doubt in pace.over_many(zip(results, doubts, strict=True))
    ]
