"""Reads plain OpenQASM and qsim's format in native code, with no Python work for each gate.

A native reader gives no errors. It takes a file whole or leaves it to the reader in Python, which
is also run later if the gates are wanted as objects, with their exact angles.
"""

from __future__ import annotations

import warnings
from array import array
from collections.abc import Callable, Mapping
from functools import partial

from tnsat._model.budget import Budget
from tnsat._model.circuit import MAX_GATES, MAX_QUBITS, Circuit, Gate, counted, scanned_circuit
from tnsat._model.errors import InputWarning, locate
from tnsat._model.gates import ALIASES, GATES
from tnsat._model.pace import Pace
from tnsat._model.packed import TYPES, PackedGates
from tnsat._native import formats as native

QSIM_NAMES = {
    name: name for name in ("h", "t", "s", "x", "y", "z", "rx", "ry", "rz", "cz", "cx", "cp")
}
QSIM_NAMES |= {
    "rxy": "r",
    "x_1_2": "sx",
    "y_1_2": "sqrt_y",
    "hz_1_2": "sqrt_w",
    "cnot": "cx",
    "sw": "swap",
    "is": "iswap",
    "fs": "fsim",
    "id1": "id",
    "id2": "id",
}
_RESERVED = """
    OPENQASM include qreg creg qubit bit gate opaque def defcal cal defcalgrammar extern pragma let
    if else for in while switch case default box break continue return end measure reset barrier
    nop delay gphase global_phase ctrl negctrl inv pow const input output readonly mutable array
    int uint float angle bool complex duration durationof stretch void im true false pi tau euler
"""
_BYTES_PER_PACKED_BYTE = 4  # A growing vector, and its copy in Python.


_Reader = Callable[[str, native.PlainRules, Callable[[], object]], native.PlainCircuit | None]


def _qasm_gates(text: str, name: str, budget: Budget | None) -> list[Gate]:
    from tnsat._formats.circuits.qasm import parse_qasm

    return list(parse_qasm(text, name, budget, quiet=True).gates)


def _qsim_gates(text: str, name: str, budget: Budget | None) -> list[Gate]:
    from tnsat._formats.circuits.qsim import parse_qsim

    return list(parse_qsim(text, name, budget, quiet=True).gates)


def plain_qasm(text: str, name: str, budget: Budget | None) -> Circuit | None:
    names = {name: name for name in GATES} | ALIASES
    del names["global_phase"]
    read = partial(native.read_qasm, _RESERVED.split())
    return _scanned(read, names, _qasm_gates, text, name, budget)


def plain_qsim(text: str, name: str, budget: Budget | None) -> Circuit | None:
    return _scanned(native.read_qsim, QSIM_NAMES, _qsim_gates, text, name, budget)


def _scanned(
    read: _Reader,
    names: Mapping[str, str],
    listed: Callable[[str, str, Budget | None], list[Gate]],
    text: str,
    name: str,
    budget: Budget | None,
) -> Circuit | None:
    pace = Pace(budget, "reading", "the circuit")
    table = [(x, TYPES[y], GATES[y].qubits, GATES[y].parameters) for x, y in names.items()]
    room = (pace.room - 2 * len(text)) // _BYTES_PER_PACKED_BYTE
    try:
        found = read(text, native.PlainRules(table, MAX_QUBITS, MAX_GATES, room), pace.step)
    except TypeError:  # The text has a lone surrogate, and so no UTF-8.
        return None
    if found is None:
        return None
    packed = PackedGates(found.gates, array("i"), array("d"), found.types, found.slack)
    found.move_onto(packed.words, packed.numbers)
    if found.measured:
        cause = f"dropped the final measurement of {counted(found.measured, 'qubit')}"
        warnings.warn(InputWarning(locate(cause, name, found.first_measurement_line)), stacklevel=4)
    return scanned_circuit(found.qubits, packed, partial(listed, text, name))
