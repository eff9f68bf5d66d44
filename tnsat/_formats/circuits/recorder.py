"""Collects a reader's gates, and checks that its measurements and resets leave a unitary."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Sequence

from tnsat._model.budget import Budget
from tnsat._model.circuit import MAX_GATES, Circuit, Gate, circuit_of, counted, gate_bytes
from tnsat._model.errors import InputError, InputWarning, locate
from tnsat._model.pace import Pace

Place = Callable[[], tuple[str | None, int | None]]
"""Gives a file's name and a line. Counting lines is slow, so it waits until one is needed."""

_REFERENCE_BYTES = 24  # in the reader's list, the circuit's, and the tuple that it hands out
_MEASUREMENT_BYTES = 120
_CHANGES_STATE = re.compile(
    r"(?i)^braket\b|nois[ey]|kraus|unitary|depolari[sz]|dephas|damping|(?:bit|phase)_?flip"
    r"|post_?select|init(?:ial)?[_ ]?state"
)


def changes_state(directive: str) -> bool:
    """Whether a pragma or an annotation speaks of something that a gate would have to do."""
    return bool(_CHANGES_STATE.search(directive))


def nowhere() -> tuple[None, None]:
    return None, None


def check_size(gates: int) -> None:
    if gates > MAX_GATES:
        raise InputError(f"the circuit expands past the limit of {MAX_GATES:,} gates")


class Recorder:
    """`label` names a qubit as the source does. Notes are given once, if all goes well."""

    def __init__(
        self, budget: Budget | None, label: Callable[[int], str] = "qubit {}".format
    ) -> None:
        self.pace = Pace(budget, "reading", "the circuit")
        self.label = label
        self.gates: list[Gate] = []
        self.measured: dict[int, Place] = {}
        self.resets = 0
        self._prepared: set[int] = set()
        self._used: set[int] = set()
        self._scanned = 0
        self._idle = 0
        self._notes: dict[str, Place] = {}

    def expect(self, gates: int) -> None:
        """Refuse at once what is known to bring too many gates."""
        check_size(len(self.gates) + self._idle + gates)

    def add(self, gate: Gate) -> None:
        check_size(len(self.gates) + self._idle + 1)
        self.pace.step()
        self.pace.hold(gate_bytes(gate) + _REFERENCE_BYTES)
        self.gates.append(gate)

    def repeat(self, gates: Sequence[Gate], times: int = 1) -> None:
        """Add gates that are already paid for."""
        self.expect(len(gates) * times)
        self.pace.hold(len(gates) * times * _REFERENCE_BYTES)
        self.gates += gates if times == 1 else list(gates) * times

    def taken(self, start: int) -> list[Gate]:
        """Remove the gates from `start` on, so that they can be added again in another form."""
        gates = self.gates[start:]
        del self.gates[start:]
        return gates

    def control(self, start: int, controls: Sequence[int]) -> None:
        """Put the gates from `start` on under more controls."""
        if controls:
            check_size((len(self.gates) - start) * len(controls) // 8)
            for gate in self.taken(start):
                self.add(gate._replace(controls=(*controls, *gate.controls)))

    def idle(self) -> None:
        """Count work that made no gate, such as an empty turn of a loop, as if it had made one."""
        self.expect(1)
        self.pace.step()
        self._idle += 1

    def check_unmeasured(self, name: str, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            if qubit in self.measured:
                line = self.measured[qubit]()[1]
                since = f"which was measured {f'on line {line}' if line else 'before'}"
                raise InputError(f"not a unitary: {name} acts on {self.label(qubit)}, {since}")

    def measure(self, qubits: Sequence[int], place: Place = nowhere) -> None:
        self.expect(len(qubits))
        self._idle += len(qubits)
        for qubit in self.pace.over(qubits):
            if qubit not in self.measured:
                self.pace.hold(_MEASUREMENT_BYTES)
                self.measured[qubit] = place

    def reset(self, qubits: Sequence[int], place: Place = nowhere, *, prepares: bool) -> None:
        """A reset that `prepares` a state overrides the ket. Any other gives way to it."""
        self.check_unmeasured("reset", qubits)
        for gate in self.pace.over(self.gates[self._scanned :]):
            self._used.update(gate.touched())
        self._scanned = len(self.gates)
        self.resets += 1
        for qubit in qubits:
            self.idle()
            if qubit in self._used:
                raise InputError(f"not a unitary: {self.label(qubit)} is reset after a gate")
        if prepares:
            self._prepared.update(qubits)
            self.note("the circuit prepares a state: on those qubits the ket plays no part", place)
        else:
            self.note("dropped a reset before all gates: the ket sets the start", place)

    def note(self, cause: str, place: Place = nowhere) -> None:
        self._notes.setdefault(cause, place)

    def finished(self, qubits: int, *, quiet: bool = False) -> Circuit:
        if self.measured:
            first = next(iter(self.measured.values()))
            size = counted(len(self.measured), "qubit")
            self.note(f"dropped the final measurement of {size}", first)
        for cause, place in () if quiet else self._notes.items():
            warnings.warn(InputWarning(locate(cause, *place())), stacklevel=3)
        return circuit_of(qubits, self.gates, self._prepared)
