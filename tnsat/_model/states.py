"""Product states, as a letter for each qubit."""

from __future__ import annotations

from tnsat._model.circuit import counted
from tnsat._model.errors import InputError

OPEN, OPEN_SIGN, OPEN_ANY = "*", "±", "?"
"""In a bra: an output for 0 or 1; one for + or −; and two: the bit, then whether it is a sign."""


def product_state(text: str, qubits: int, role: str, letters: str = "01+-") -> str:
    """A user's bra or ket with one character for each qubit."""
    if not isinstance(text, str):
        raise InputError(f"the {role} is a string of {' '.join(letters)}, not {text!r}")
    text = text.strip().replace("−", "-")
    if wrong := next((letter for letter in text if letter not in letters), None):
        raise InputError(f"the {role} has {wrong!r}: write one of {' '.join(letters)} per qubit")
    if len(text) not in (1, qubits):
        raise InputError(
            f"the {role} has {counted(len(text), 'character')} for {counted(qubits, 'qubit')}:"
            " give one per qubit, or a single one for all"
        )
    return text * qubits if len(text) == 1 else text
