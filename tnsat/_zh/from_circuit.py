"""The diagram of an amplitude: a Z-spider for each stretch of a wire between Hadamards."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from tnsat._model.budget import Budget
from tnsat._model.circuit import Circuit, Gate, gate_bytes, gates_of, starting_state
from tnsat._model.log import explain
from tnsat._model.pace import Pace
from tnsat._model.states import OPEN, OPEN_ANY, OPEN_SIGN, product_state
from tnsat._numbers.angle import HALF_PI, PI, QUARTER_PI, Angle
from tnsat._numbers.cyclotomic import ROOT_TWO
from tnsat._zh.diagram import Dense, Diagram, Label
from tnsat._zh.path_sum import PathSum, Term, merged, renumbered, to_diagram, zero_sum

# While the sum is built, variable 1 is the constant 1, so that negation treats constants alike.
_ONE, _NOUGHT = 1, -1

_GATES_PER_CHECK = 64
# At the peak, while the sum is merged and renumbered beside the terms as they came.
_TERM_BYTES = 600
_ENTRY_BYTES = 50

_HALF_ROOT = ROOT_TWO / 2
_ANY_BRA: tuple[Label, ...] = (1, 0, 0, 1, _HALF_ROOT, _HALF_ROOT, _HALF_ROOT, -_HALF_ROOT)


class _Wires:
    """The state so far. Wire q holds the bit `value[q]`, then a Hadamard if `turned[q]`.

    A Hadamard gets its variable only when a gate needs the wire's bit, so pairs of them cancel, and
    gates on known bits add nothing.
    """

    def __init__(self, ket: str, rounded: bool) -> None:
        self.value = [_ONE if letter in "1-" else _NOUGHT for letter in ket]
        self.turned = [letter in "+-" for letter in ket]
        self.rounded = rounded
        self.variables = 1
        self.root = 0
        self.terms: list[Term] = []
        self.dense: list[Dense] = []
        self.entries = 0

    def size(self) -> int:
        return _TERM_BYTES * (len(self.terms) + len(self.dense)) + _ENTRY_BYTES * self.entries

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def through_hadamard(self, leg: int) -> int:
        self.root -= 1
        self.terms.append(((leg, self.fresh()), PI))
        return self.variables

    def bit(self, control: int) -> int:
        """The leg that is 1 where wire q is 1, or, for ~q, where it is 0."""
        if control < 0:
            return -self.bit(~control)
        if self.turned[control]:
            self.value[control] = self.through_hadamard(self.value[control])
            self.turned[control] = False
        return self.value[control]

    def undecided(self, controls: Sequence[int]) -> list[int] | None:
        """The controls whose bits are not known, or None if one is known to fail."""
        left = []
        for control in controls:
            wire = control if control >= 0 else ~control
            if self.turned[wire] or abs(self.value[wire]) != _ONE:
                left.append(control)
            elif (self.value[wire] == _ONE) != (control >= 0):
                return None
        return left

    def hadamard(self, wire: int) -> None:
        self.turned[wire] = not self.turned[wire]

    def phase(self, angle: Angle, *controls: int) -> None:
        left, eighths = self.undecided(controls), angle.eighths
        if left is None or eighths == 0:
            return
        if eighths == 4 and 1 <= len(left) <= 2 and (wire := left[-1]) >= 0 and self.turned[wire]:
            # Z after a Hadamard is X before it; controlled, on a known bit, it copies the control.
            if len(left) == 1:
                self.value[wire] *= -1
                return
            if abs(self.value[wire]) == _ONE:
                self.value[wire] *= -self.bit(left[0])
                return
        self.terms.append((tuple(map(self.bit, left)), angle))

    def flip(self, angle: Angle, *wires: int) -> None:
        target, eighths = wires[-1], angle.eighths
        if len(wires) == 1 and eighths in (2, 6) and not self.turned[target]:
            # A root of X is one Hadamard between two S gates, which saves a variable.
            quarter, eighth = (-HALF_PI, QUARTER_PI) if eighths == 2 else (HALF_PI, -QUARTER_PI)
            self.phase(quarter, target)
            self.hadamard(target)
            self.phase(quarter, target)
            self.phase(eighth)
            return
        self.hadamard(target)
        self.phase(angle, *wires)
        self.hadamard(target)

    def controlled_hadamard(self, controls: Sequence[int], target: int) -> None:
        self.phase(HALF_PI, target)
        self.hadamard(target)
        self.phase(QUARTER_PI, target)
        self.flip(PI, *controls, target)
        self.phase(-QUARTER_PI, target)
        self.hadamard(target)
        self.phase(-HALF_PI, target)

    def swap(self, controls: Sequence[int], a: int, b: int) -> None:
        if controls:
            self.flip(PI, b, a)
            self.flip(PI, *controls, a, b)
            self.flip(PI, b, a)
            return
        self.value[a], self.value[b] = self.value[b], self.value[a]
        self.turned[a], self.turned[b] = self.turned[b], self.turned[a]

    def exchange(self, angle: Angle, controls: Sequence[int], a: int, b: int) -> None:
        eighths = angle.eighths
        if eighths is not None and eighths % 2 == 0:
            # Where the bits differ this is the phase −angle, with a swap at odd quarter turns.
            if eighths % 4:
                self.swap(controls, a, b)
            self.phase(-angle, *controls, a)
            self.phase(-angle, *controls, b)
            self.phase(angle * 2, *controls, a, b)
        elif self.rounded and not controls:
            turn = angle.phase()
            c, s = turn.real, -1j * turn.imag
            self.apply((1, 0, 0, 0, 0, c, s, 0, 0, s, c, 0, 0, 0, 0, 1), (a, b))
        else:
            self.flip(PI, a, b)
            self.flip(angle * 2, *controls, b, a)
            self.phase(-angle, *controls, b)
            self.flip(PI, a, b)

    def unitary(self, gate: Gate, controls: Sequence[int]) -> None:
        places = list(product(range(len(gate.matrix)), repeat=2))
        entries: list[Label] = [gate.entry(row, column) for row, column in places]
        if not controls:
            self.apply(entries, gate.qubits[::-1])
            return
        legs = tuple(map(self.bit, controls))
        if len(legs) > 1:
            # One leg stands for all the controls: the sum over `check` makes it their product.
            check = self.fresh()
            self.terms.append(((*legs, check), PI))
            legs = (self.through_hadamard(check),)
            self.root -= 1
        self.apply(
            [*(int(row == column) for row, column in places), *entries], gate.qubits[::-1], legs
        )

    def apply(
        self, entries: Sequence[Label], wires: Sequence[int], more: Sequence[int] = ()
    ) -> None:
        """A dense tensor whose legs are the wires before it, the wires after it, and `more`."""
        self.entries += len(entries)
        before = [self.bit(wire) for wire in wires]
        for wire in wires:
            self.value[wire] = self.fresh()
        self.dense.append(Dense((*before, *(self.value[w] for w in wires), *more), tuple(entries)))

    def gate(self, gate: Gate) -> None:
        for kind, controls, targets, angle in gate.primitives():
            if kind == "phase":
                self.phase(angle, *controls)
            elif (left := self.undecided(controls)) is None:
                continue
            elif kind == "flip":
                self.flip(angle, *left, *targets)
            elif kind == "h" and not left:
                self.hadamard(*targets)
            elif kind == "h":
                self.controlled_hadamard(left, *targets)
            elif kind == "swap":
                self.swap(left, *targets)
            elif kind == "exchange":
                self.exchange(angle, left, *targets)
            else:
                self.unitary(gate, left)


def _restricted(tensor: Dense, known: dict[int, int]) -> Dense:
    legs, entries = list(tensor.legs), tensor.entries
    for j in reversed(range(len(legs))):
        if legs[j] in known:
            bit = known[legs.pop(j)] == _ONE
            entries = tuple(entry for k, entry in enumerate(entries) if k >> j & 1 == bit)
    return Dense(tuple(legs), entries)


def _closed(wires: _Wires, bra: str, pace: Pace) -> PathSum:
    known, vanishes = {_ONE: _ONE, _NOUGHT: _NOUGHT}, False
    outputs: list[int] = []
    for wire, letter in enumerate(pace.over_many(bra)):
        if letter in ("+", "-", OPEN_SIGN):
            wires.hadamard(wire)
        leg = wires.value[wire]
        if letter == OPEN_ANY:
            legs = wires.bit(wire), wires.fresh(), wires.fresh()
            wires.dense.append(Dense(legs, _ANY_BRA))
            outputs += legs[1:]
        elif letter in (OPEN, OPEN_SIGN):
            # An output must be a spider of its own, which two Hadamards give to any leg.
            middle = leg if wires.turned[wire] else wires.through_hadamard(leg)
            outputs.append(wires.through_hadamard(middle))
        elif wires.turned[wire]:
            wires.root -= 1
            if letter in "1-":
                wires.terms.append(((leg,), PI))
        else:
            bit = _ONE if letter in "1-" else _NOUGHT
            vanishes |= known.setdefault(leg, bit) != bit
            known.setdefault(-leg, -bit)
    if vanishes:
        return zero_sum(len(outputs))
    fixed = set(known)
    false = {leg for leg, bit in known.items() if bit == _NOUGHT}
    terms, phase = merged(
        (legs if fixed.isdisjoint(legs) else tuple(x for x in legs if x not in fixed), angle)
        for legs, angle in pace.over_many(wires.terms)
        if false.isdisjoint(legs)
    )
    dense = tuple(_restricted(tensor, known) for tensor in pace.over(wires.dense))
    whole = PathSum(wires.variables, terms, phase, wires.root, (), dense, tuple(outputs))
    return renumbered(whole, (v for v in range(1, wires.variables + 1) if v not in known), pace)


def circuit_pace(budget: Budget | None) -> Pace:
    return Pace(budget, "encoding", "the circuit")


def circuit_sum(
    circuit: Circuit, bra: str, ket: str, *, rounded: bool = False, pace: Pace | None = None
) -> PathSum:
    """⟨bra|circuit|ket⟩, for states with a character for each qubit.

    With `rounded`, an exchange such as fSim stays one dense tensor of floats. The memory of the
    gates and of the sum is added to what `pace` holds.
    """
    pace = pace or circuit_pace(None)
    wires, gates = _Wires(starting_state(circuit, ket), rounded), gates_of(circuit, pace.budget)
    for done, gate in enumerate(gates):
        wires.gate(gate)
        pace.held += gate_bytes(gate)
        if gate.matrix or done % _GATES_PER_CHECK == 0:
            pace.done = done / len(gates)
            pace.require(wires.size())
    pace.done = None
    pace.hold(wires.size())
    path_sum = _closed(wires, bra, pace)
    sizes = circuit.qubits, len(gates), path_sum.variables, len(path_sum.terms)
    explain("path sum: %d qubits and %d gates give %d variables and %d terms", *sizes)
    return path_sum


def circuit_diagram(
    circuit: Circuit, bra: str = "+", ket: str = "+", budget: Budget | None = None
) -> Diagram:
    """⟨bra|circuit|ket⟩ as spiders and H-boxes, with exact labels wherever they lie in Z[ω]."""
    bra, ket = product_state(bra, circuit.qubits, "bra"), product_state(ket, circuit.qubits, "ket")
    pace = circuit_pace(budget)
    return to_diagram(circuit_sum(circuit, bra, ket, pace=pace), pace=pace)
