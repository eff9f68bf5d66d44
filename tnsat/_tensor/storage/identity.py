"""The hashes that tie a stored file to its instance.

They are part of the stored formats: a change to what is hashed orphans every file that users have.
"""

from __future__ import annotations

import hashlib
import sys
from array import array
from typing import TYPE_CHECKING

from tnsat._model.circuit import gates_of
from tnsat._model.pace import UNPACED, Pace
from tnsat._model.weights import Weights
from tnsat._tensor.storage.envelope import canonical, number_json
from tnsat._zh.diagram import Diagram

if TYPE_CHECKING:
    from tnsat._model.circuit import Circuit
    from tnsat._numbers.angle import Angle


def _words_hash(words: array[int]) -> str:
    if sys.byteorder == "big":
        words = words[:]
        words.byteswap()
    return hashlib.sha256(words).hexdigest()


def _weights(weights: Weights) -> list[object]:
    """The arrays may or may not go on with weights of 1."""
    tops, bottoms = weights.numerators, weights.denominators
    end = len(tops)
    while end and tops[end - 1] == bottoms[end - 1] == 1:
        end -= 1
    large = [[literal, number_json(value)] for literal, value in sorted(weights.large.items())]
    return [_words_hash(tops[:end]), _words_hash(bottoms[:end]), large]


def diagram_hash(diagram: Diagram, marginals: bool = False, fixed: bool = False) -> str:
    """Of the diagram as it was given, before anything is simplified."""
    boxes, parities = diagram.boxes, diagram.parities
    content = {
        "spiders": diagram.spiders,
        "weights": _weights(diagram.weights),
        "boxes": [_words_hash(boxes.values), _words_hash(boxes.offsets)],
        "labels": [[row, number_json(x)] for row, x in sorted(diagram.labels.items()) if x],
        "parities": [_words_hash(parities.values), _words_hash(parities.offsets)],
        "dense": [[dense.legs, list(map(number_json, dense.entries))] for dense in diagram.dense],
        "scalar": number_json(diagram.scalar),
        "outputs": diagram.outputs,
        "shown": None if diagram.shown is None else sorted(diagram.shown),
        "marginals": marginals,
        "fixed": fixed,
    }
    return hashlib.sha256(canonical(content).encode()).hexdigest()


def _angle(angle: Angle) -> list[object]:
    """A float alone would confuse huge angles, and an exact one with its neighbours."""
    return [float(angle).hex(), float((angle / 4).principal()).hex(), angle.eighths]


def circuit_hash(circuit: Circuit, bra: str, ket: str, exact: bool, pace: Pace = UNPACED) -> str:
    """Of the gates, so it holds whichever diagram they become. States have a letter a qubit."""
    digest = hashlib.sha256(canonical([circuit.qubits, bra, ket, bool(exact)]).encode())
    for gate in pace.over(gates_of(circuit, pace.budget)):
        angles = list(map(_angle, gate.parameters))
        matrix = [number_json(complex(entry)) for row in gate.matrix for entry in row]
        fields = [gate.name, gate.qubits, angles, gate.controls, gate.inverse, matrix]
        digest.update(canonical(fields).encode())
    return digest.hexdigest()
