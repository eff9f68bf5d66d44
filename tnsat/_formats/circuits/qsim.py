"""Circuits of qsim and GRCS: the number of qubits, then lines of `time gate qubits angles`."""

from __future__ import annotations

import re
from functools import partial

from tnsat._formats.circuits.decimals import decimal_value
from tnsat._formats.circuits.plain import QSIM_NAMES
from tnsat._formats.circuits.recorder import Recorder
from tnsat._formats.numbers import quoted
from tnsat._model.budget import Budget
from tnsat._model.circuit import MAX_QUBITS, Circuit, Gate, counted
from tnsat._model.errors import InputError
from tnsat._model.gates import GATES
from tnsat._numbers.angle import Angle


def _is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 19


def _qubits(words: list[str], count: int) -> list[int]:
    for word in words:
        if not _is_count(word) or int(word) >= count:
            size = counted(count, "qubit")
            raise InputError(f"there is no qubit {quoted(word)} among {size}, numbered from 0")
    qubits = [int(word) for word in words]
    if len(set(qubits)) < len(qubits):
        raise InputError("the same qubit is given twice")
    return qubits


def _angle(word: str) -> Angle:
    try:
        return Angle.of(decimal_value(word))
    except ValueError as error:
        raise InputError(f"{quoted(word)} is no angle: {error}") from None


def _gate(words: list[str], count: int) -> tuple[Gate, list[int]]:
    """The gate that follows a line's time, and the qubits that the line names."""
    controls: list[str] = []
    if words[0] == "c":
        end = next((k for k in range(1, len(words)) if not _is_count(words[k])), 1)
        if end == 1:
            raise InputError("`c` takes its control qubits and then a gate")
        controls, words = words[1:end], words[end:]
    written, *arguments = words
    if written not in QSIM_NAMES:
        known = " ".join(QSIM_NAMES)
        raise InputError(f"there is no gate {quoted(written)}; qsim has {known} c m")
    kind = GATES[QSIM_NAMES[written]]
    width = 2 if written == "id2" else kind.qubits
    if len(arguments) != width + kind.parameters:
        wanted = f"{counted(width, 'qubit')} and {counted(kind.parameters, 'angle')}"
        raise InputError(f"{written} takes {wanted}, not {counted(len(arguments), 'value')}")
    qubits = _qubits(arguments[:width] + controls, count)
    # qsim's rxy names the axis first, and its cp turns the other way.
    angles = [_angle(word) for word in arguments[width:]]
    parameters = tuple(angles[::-1] if written == "rxy" else angles)
    targets, marks = tuple(qubits[: kind.qubits]), tuple(qubits[width:])
    return Gate(QSIM_NAMES[written], targets, parameters, marks, written == "cp"), qubits


def _qubit_count(words: list[str]) -> int:
    if len(words) > 1 or not _is_count(words[0]):
        raise InputError(f"the first line is the number of qubits, not {quoted(' '.join(words))}")
    if int(words[0]) > MAX_QUBITS:
        raise InputError(f"{int(words[0]):,} qubits are past the limit of {MAX_QUBITS:,}")
    return int(words[0])


def _place(name: str, line: int) -> tuple[str, int]:
    return name, line


def parse_qsim(
    text: str, name: str, budget: Budget | None = None, *, quiet: bool = False
) -> Circuit:
    """The circuit in a file's text. Final measurements are dropped with a note."""
    recorder, count = Recorder(budget), None
    recorder.pace.hold(2 * len(text))
    times: dict[int, int] = {}
    for number, line in enumerate(recorder.pace.over(re.finditer(r"(?m)^.*", text)), 1):
        words = line[0].partition("#")[0].lower().split()
        if not words:
            continue
        recorder.pace.done = line.start() / len(text)
        try:
            if count is None:
                count = _qubit_count(words)
                continue
            if len(words) < 2 or not _is_count(words[0]):
                raise InputError(f"expected `time gate qubits`, not {quoted(line[0].strip())}")
            if words[1] == "m":
                recorder.measure(_qubits(words[2:], count), partial(_place, name, number))
                continue
            time, (gate, qubits) = int(words[0]), _gate(words[1:], count)
            recorder.check_unmeasured(words[1], qubits)
            for qubit in qubits:
                if time < times.get(qubit, 0):
                    later = f"qubit {qubit} already has a gate at time {times[qubit]}"
                    raise InputError(f"{later}: sort the lines by time")
                times[qubit] = time
            recorder.add(gate)
        except InputError as error:
            raise InputError(error.cause, name, number) from None
    if count is None:
        raise InputError("is empty: the first line should be the number of qubits", name)
    return recorder.finished(count, quiet=quiet)
