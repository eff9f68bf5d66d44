"""An observable, as a sum of products of Pauli operators: from text, or from Qiskit."""

from __future__ import annotations

import cmath
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from tnsat._formats.numbers import quoted
from tnsat._model.circuit import counted
from tnsat._model.errors import InputError
from tnsat._model.literals import described


class Pauli(NamedTuple):
    """A letter X, Y or Z for each of the qubits, which ascend."""

    qubits: tuple[int, ...]
    letters: str


Term = tuple[dict[int, str], complex]

_TOKEN = re.compile(
    r"(?P<sign>[-+−])|(?P<times>\*)|(?P<pauli>[IXYZixyz][0-9]++)"
    r"|(?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)|(?P<other>\S)"
)
_EXAMPLE = "write terms such as 0.5 X1 Z2 - 2 Z0 Y4 + 0.25"


def _error(cause: str, position: int) -> InputError:
    return InputError(f"the observable, at character {position + 1}: {cause}")


def _factor(token: re.Match[str], factors: dict[int, str], qubits: int) -> None:
    digits = token[0][1:].lstrip("0") or "0"
    if len(digits) > 18 or int(digits) >= qubits:
        size = counted(qubits, "qubit")
        raise _error(
            f"{quoted(token[0])} names no qubit among {size}, numbered from 0", token.start()
        )
    if int(digits) in factors:
        raise _error(f"qubit {digits} stands twice in one term: is a + missing?", token.start())
    factors[int(digits)] = token[0][0].upper()


def _number(token: re.Match[str]) -> float:
    value = float(token[0])
    if not 1e-300 < value < 1e300 and re.match("[^eE]*[1-9]", token[0]):
        raise _error(f"{quoted(token[0])} is beyond the range from 1e-300 to 1e300", token.start())
    return value


def _text_terms(text: str, qubits: int) -> Iterator[Term]:
    factors: dict[int, str] = {}
    weight, last = 1.0, "sign"
    for token in _TOKEN.finditer(text):
        kind, is_whole = token.lastgroup, last in ("number", "pauli")
        if kind == "sign" and last != "times":
            if is_whole:
                yield factors, weight
                factors, weight = {}, 1.0
            weight *= 1 if token[0] == "+" else -1
        elif kind == "number" and last == "sign":
            weight *= _number(token)
        elif kind == "pauli":
            _factor(token, factors, qubits)
        elif token[0] in "IXYZ":
            raise _error(f"{token[0]} needs its qubit, as in {token[0]}0", token.start())
        elif kind != "times" or not is_whole:
            raise _error(f"{quoted(token[0])} is not expected: {_EXAMPLE}", token.start())
        last = kind or last
    if last not in ("number", "pauli"):
        raise _error(f"a term is missing: {_EXAMPLE}", len(text.rstrip()))
    yield factors, weight


def _qiskit_terms(observable: Any, qubits: int) -> Iterator[Term]:
    from qiskit.quantum_info import SparsePauliOp

    if observable.num_qubits != qubits:
        sizes = f"{counted(observable.num_qubits, 'qubit')}, and the circuit {qubits:,}"
        raise InputError(f"the observable has {sizes}")
    for number, (label, weight) in enumerate(SparsePauliOp(observable).to_list()):
        try:
            if not cmath.isfinite(weight := complex(weight)):
                raise TypeError
        except TypeError:
            raise InputError(
                f"the observable's term {number} has no finite number: {weight}"
            ) from None
        yield {qubits - 1 - x.start(): x[0] for x in re.finditer("[XYZ]", label)}, weight


def pauli_terms(observable: Any, qubits: int) -> list[tuple[Pauli, complex]]:
    """Each product with its weight, in the order given."""
    if isinstance(observable, str):
        terms = _text_terms(observable, qubits)
    else:
        from tnsat._formats.circuits.builder import is_a

        if not is_a(observable, "qiskit", "SparsePauliOp", "Pauli"):
            kinds = "text such as '0.5 X1 Z2 + 0.25', or a SparsePauliOp of Qiskit"
            raise InputError(f"`observable` must be {kinds}, not {described(observable)}")
        terms = _qiskit_terms(observable, qubits)
    found = []
    for factors, weight in terms:
        support = tuple(sorted(qubit for qubit in factors if factors[qubit] != "I"))
        found.append((Pauli(support, "".join(factors[qubit] for qubit in support)), weight))
    return found
