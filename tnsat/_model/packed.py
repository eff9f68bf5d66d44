"""A circuit's gates in two flat arrays, as the native code reads and takes them."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from tnsat._model.gates import GATES

if TYPE_CHECKING:
    from tnsat._model.circuit import Gate

TYPES = {name: place for place, name in enumerate(GATES)}


class PackedGates(NamedTuple):
    """`gates.hpp` has the layout. `types` is a mask of those that occur.

    An angle is a multiple of π and some radians, and none is off by more than `slack`.
    """

    size: int
    words: array[int]
    numbers: array[float]
    types: int
    slack: float


def pack(gates: Iterable[Gate]) -> PackedGates:
    words, numbers = array("i"), array("d")
    size = types = 0
    slack = 0.0
    for name, qubits, parameters, controls, inverse, matrix in gates:
        size += 1
        if matrix:
            kind = -len(qubits)
            numbers.extend(part for row in matrix for z in row for part in (z.real, z.imag))
        else:
            kind = TYPES[name]
            types |= 1 << kind
        words.extend((kind, 2 * len(controls) + inverse, *controls, *qubits))
        for angle in parameters:
            pi, radians, off = angle.in_doubles()
            numbers.extend((pi, radians))
            slack = max(slack, off)
    return PackedGates(size, words, numbers, types, slack)
