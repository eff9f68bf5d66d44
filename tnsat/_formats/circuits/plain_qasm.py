"""Reads plain OpenQASM in native code, with no Python work for each gate.

The native reader gives no errors. It takes a file whole or leaves it to the interpreter, which is
also run later if the gates are wanted as objects, with their exact angles.
"""

from __future__ import annotations

import warnings
from array import array
from functools import partial

from tnsat._model.budget import Budget
from tnsat._model.circuit import MAX_GATES, MAX_QUBITS, Circuit, Gate, counted, scanned_circuit
from tnsat._model.errors import InputWarning, locate
from tnsat._model.gates import ALIASES, GATES
from tnsat._model.pace import Pace
from tnsat._model.packed import TYPES, PackedGates
from tnsat._native import formats as native

_RESERVED = """
    OPENQASM include qreg creg qubit bit gate opaque def defcal cal defcalgrammar extern pragma let
    if else for in while switch case default box break continue return end measure reset barrier
    nop delay gphase global_phase ctrl negctrl inv pow const input output readonly mutable array
    int uint float angle bool complex duration durationof stretch void im true false pi tau euler
"""
_BYTES_PER_PACKED_BYTE = 4  # A growing vector, and its copy in Python.


def _interpreted(text: str, name: str, budget: Budget | None) -> list[Gate]:
    from tnsat._formats.circuits.qasm import parse_qasm

    return list(parse_qasm(text, name, budget, quiet=True).gates)


def plain_circuit(text: str, name: str, budget: Budget | None) -> Circuit | None:
    pace = Pace(budget, "reading", "the circuit")
    names = {name: name for name in GATES} | ALIASES
    del names["global_phase"]
    table = [(x, TYPES[y], GATES[y].qubits, GATES[y].parameters) for x, y in names.items()]
    room = (pace.room - 2 * len(text)) // _BYTES_PER_PACKED_BYTE
    try:
        found = native.read_qasm(
            text, table, _RESERVED.split(), MAX_QUBITS, MAX_GATES, room, pace.step
        )
    except TypeError:  # The text has a lone surrogate, and so no UTF-8.
        return None
    if found is None:
        return None
    packed = PackedGates(found.gates, array("i"), array("d"), found.types, found.slack)
    found.move_onto(packed.words, packed.numbers)
    if found.measured:
        cause = f"dropped the final measurement of {counted(found.measured, 'qubit')}"
        warnings.warn(InputWarning(locate(cause, name, found.first_measurement_line)), stacklevel=3)
    return scanned_circuit(found.qubits, packed, partial(_interpreted, text, name))
