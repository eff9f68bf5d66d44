"""A unitary circuit: a number of qubits and a list of gates."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, SupportsComplex, SupportsFloat, TypeVar

from tnsat._model.budget import Budget
from tnsat._model.errors import InputError
from tnsat._model.gates import ALIASES, GATES, gate_steps
from tnsat._model.pace import Pace
from tnsat._model.packed import PackedGates, pack
from tnsat._numbers.angle import ZERO, Angle

MAX_QUBITS = 1_000_000
MAX_GATES = 5_000_000
MAX_MATRIX_QUBITS = 6

_T = TypeVar("_T")
Matrix = tuple[tuple[complex, ...], ...]


class Gate(NamedTuple):
    """A gate of the table, or `unitary` with its `matrix`, whose first qubit is the highest bit.

    It acts where each control q is 1 and each control written ~q is 0.
    """

    name: str
    qubits: tuple[int, ...]
    parameters: tuple[Angle, ...] = ()
    controls: tuple[int, ...] = ()
    inverse: bool = False
    matrix: Matrix = ()

    def touched(self) -> tuple[int, ...]:
        return (*(max(control, ~control) for control in self.controls), *self.qubits)

    def primitives(self) -> Iterator[tuple[str, tuple[int, ...], tuple[int, ...], Angle]]:
        """Each step's kind, controls, targets and angle. A `phase` has only controls."""
        if self.matrix:
            yield "unitary", self.controls, self.qubits, ZERO
            return
        own = GATES[self.name].controls
        outer, qubits = self.controls + self.qubits[:own], self.qubits[own:]
        for kind, places, angle, frame in gate_steps(self.name, self.parameters, self.inverse):
            wires = tuple([qubits[place] for place in places])
            controls = () if frame else outer
            if kind == "phase":
                yield kind, controls + wires, (), angle
            elif kind == "flip":
                yield kind, controls + wires[:-1], wires[-1:], angle
            else:
                yield kind, controls, wires, angle

    def entry(self, row: int, column: int) -> complex:
        """An entry of the matrix that a `unitary` gate applies."""
        return self.matrix[column][row].conjugate() if self.inverse else self.matrix[row][column]


def gate_bytes(gate: Gate) -> int:
    """About what a gate takes in memory, if it shares nothing with another."""
    return 200 + 340 * len(gate.parameters) + 16 * len(gate.controls) + 48 * len(gate.matrix) ** 2


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _listed(name: str, items: Iterable[_T]) -> Iterable[_T]:
    if not hasattr(items, "__iter__"):
        raise InputError(f"`{name}` must be a list, not {type(items).__name__}")
    return items


def as_angle(value: SupportsFloat) -> Angle:
    try:
        if getattr(value, "imag", 0):  # NumPy would drop it.
            raise ValueError("it is not real")
        return value if isinstance(value, Angle) else Angle.of(float(value))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{value!r} is no angle: {error}") from None


def checked_unitary(rows: Iterable[Iterable[SupportsComplex | float]], qubits: int) -> Matrix:
    if not 1 <= qubits <= MAX_MATRIX_QUBITS:
        raise InputError(f"a matrix may act on 1 to {MAX_MATRIX_QUBITS} qubits, not {qubits}")
    try:
        matrix = tuple(tuple(map(complex, row)) for row in rows)
    except (TypeError, ValueError):
        raise InputError("a matrix is a list of rows of numbers") from None
    size = 2**qubits
    if {len(matrix), *map(len, matrix)} != {size}:
        raise InputError(f"a matrix on {counted(qubits, 'qubit')} must be {size} by {size}")
    for i, row in enumerate(matrix):
        conjugated = [entry.conjugate() for entry in row]
        for j in range(i + 1):
            # Loose enough for a matrix that was kept in single precision.
            if not abs(sum(map(operator.mul, conjugated, matrix[j])) - (i == j)) < 1e-5:
                raise InputError("the matrix is not unitary")
    return matrix


class Circuit:
    """A unitary on the qubits 0 to `qubits` − 1. Each gate method appends, and returns the circuit.

    Names, matrices and the order of arguments are Qiskit's.

    >>> Circuit(3).h(0).cx(0, 1).add("rz", 2, parameters=[0.5], controls=[0, 1])
    <Circuit of 3 qubits and 3 gates>
    """

    __slots__ = ("_gates", "_prepared", "_qubits", "_scanned")

    def __init__(self, qubits: int) -> None:
        if not hasattr(qubits, "__index__") or not 0 <= qubits <= MAX_QUBITS:
            raise InputError(f"a circuit has from 0 to {MAX_QUBITS:,} qubits, not {qubits!r}")
        self._qubits = int(qubits)
        self._gates: list[Gate] = []
        self._prepared: frozenset[int] = frozenset()
        # Gates that were read in native code, and the way to make objects of them.
        self._scanned: tuple[PackedGates, Callable[[Budget | None], list[Gate]]] | None = None

    @property
    def qubits(self) -> int:
        return self._qubits

    @property
    def gates(self) -> tuple[Gate, ...]:
        return tuple(gates_of(self))

    def add(
        self,
        name: str,
        *qubits: int,
        parameters: Iterable[SupportsFloat] = (),
        controls: Iterable[int] = (),
        negated_controls: Iterable[int] = (),
        inverse: bool = False,
    ) -> Circuit:
        """Append any named gate. It acts where `controls` are 1 and `negated_controls` are 0."""
        if not isinstance(name, str) or inverse not in (False, True):
            raise InputError("`name` must be a string, and `inverse` True or False")
        name, parameters = ALIASES.get(name, name), _listed("parameters", parameters)
        if name not in GATES:
            raise InputError(f"there is no gate {name!r}; the gates are {' '.join(sorted(GATES))}")
        angles, kind = tuple(map(as_angle, parameters)), GATES[name]
        if len(qubits) != kind.qubits:
            raise InputError(f"{name} takes {counted(kind.qubits, 'qubit')}, not {len(qubits)}")
        if len(angles) != kind.parameters:
            wanted = counted(kind.parameters, "parameter")
            raise InputError(f"{name} takes {wanted}, not {len(angles)}")
        marks = self._controls(controls, negated_controls)
        return self._append(Gate(name, self._checked(qubits), angles, marks, inverse))

    def unitary(
        self,
        matrix: Iterable[Iterable[SupportsComplex | float]],
        *qubits: int,
        controls: Iterable[int] = (),
        negated_controls: Iterable[int] = (),
    ) -> Circuit:
        """Append a matrix. The first of `qubits` is the highest bit of a row's number."""
        entries = checked_unitary(matrix, len(qubits))
        marks = self._controls(controls, negated_controls)
        return self._append(Gate("unitary", self._checked(qubits), (), marks, False, entries))

    def _checked(self, qubits: Iterable[int]) -> tuple[int, ...]:
        qubits = tuple(qubits)
        for qubit in qubits:
            if not hasattr(qubit, "__index__") or not 0 <= qubit < self._qubits:
                size = counted(self._qubits, "qubit")
                raise InputError(f"there is no qubit {qubit!r} among {size}, numbered from 0")
        return tuple(map(int, qubits))

    def _controls(self, plain: Iterable[int], negated: Iterable[int]) -> tuple[int, ...]:
        plain, negated = _listed("controls", plain), _listed("negated_controls", negated)
        return self._checked(plain) + tuple(~qubit for qubit in self._checked(negated))

    def _append(self, gate: Gate) -> Circuit:
        touched = gate.touched()
        if len(set(touched)) < len(touched):
            raise InputError(f"{gate.name} is given the same qubit twice")
        if len(gates_of(self)) >= MAX_GATES:
            raise InputError(f"the circuit is past the limit of {MAX_GATES:,} gates")
        self._gates.append(gate)
        self._scanned = None
        return self

    def h(self, qubit: int) -> Circuit:
        return self.add("h", qubit)

    def x(self, qubit: int) -> Circuit:
        return self.add("x", qubit)

    def y(self, qubit: int) -> Circuit:
        return self.add("y", qubit)

    def z(self, qubit: int) -> Circuit:
        return self.add("z", qubit)

    def s(self, qubit: int) -> Circuit:
        return self.add("s", qubit)

    def t(self, qubit: int) -> Circuit:
        return self.add("t", qubit)

    def p(self, angle: float, qubit: int) -> Circuit:
        return self.add("p", qubit, parameters=[angle])

    def rx(self, angle: float, qubit: int) -> Circuit:
        return self.add("rx", qubit, parameters=[angle])

    def ry(self, angle: float, qubit: int) -> Circuit:
        return self.add("ry", qubit, parameters=[angle])

    def rz(self, angle: float, qubit: int) -> Circuit:
        return self.add("rz", qubit, parameters=[angle])

    def cx(self, control: int, target: int) -> Circuit:
        return self.add("cx", control, target)

    def cz(self, control: int, target: int) -> Circuit:
        return self.add("cz", control, target)

    def cp(self, angle: float, control: int, target: int) -> Circuit:
        return self.add("cp", control, target, parameters=[angle])

    def ccx(self, first: int, second: int, target: int) -> Circuit:
        return self.add("ccx", first, second, target)

    def swap(self, first: int, second: int) -> Circuit:
        return self.add("swap", first, second)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Circuit):
            return NotImplemented
        is_alike = (self._qubits, self._prepared) == (other._qubits, other._prepared)
        return is_alike and gates_of(self) == gates_of(other)

    def __copy__(self) -> Circuit:
        return circuit_of(self._qubits, gates_of(self), self._prepared)

    def __repr__(self) -> str:
        size = counted(self._qubits, "qubit")
        return f"<Circuit of {size} and {counted(gate_count(self), 'gate')}>"


def circuit_of(qubits: int, gates: Iterable[Gate], prepared: Iterable[int] = ()) -> Circuit:
    """A circuit from gates that a reader has already checked.

    The qubits that are `prepared` start in 0, whatever the ket says: the gates make their state.
    """
    circuit = Circuit(qubits)
    circuit._gates.extend(gates)
    circuit._prepared = frozenset(prepared)
    return circuit


def scanned_circuit(
    qubits: int, packed: PackedGates, listed: Callable[[Budget | None], list[Gate]]
) -> Circuit:
    """A circuit whose gates become objects only if they are asked for."""
    circuit = Circuit(qubits)
    circuit._scanned = packed, listed
    return circuit


def gate_count(circuit: Circuit) -> int:
    return circuit._scanned[0].size if circuit._scanned else len(circuit._gates)


def gates_of(circuit: Circuit, budget: Budget | None = None) -> list[Gate]:
    """The circuit's own list, which must not be changed."""
    if circuit._scanned and len(circuit._gates) != gate_count(circuit):
        circuit._gates = circuit._scanned[1](budget)
    return circuit._gates


def packed_gates(circuit: Circuit, pace: Pace) -> PackedGates:
    return circuit._scanned[0] if circuit._scanned else pack(pace.over_many(circuit._gates))


def with_gates(circuit: Circuit, gates: Iterable[Gate]) -> Circuit:
    return circuit_of(circuit.qubits, gates, circuit._prepared)


def starting_state(circuit: Circuit, ket: str) -> str:
    """The ket, with a letter for each qubit, once the circuit has reset those that it prepares."""
    if not circuit._prepared:
        return ket
    return "".join("0" if q in circuit._prepared else letter for q, letter in enumerate(ket))
