"""Whether two circuits are the same unitary.

Their difference W = B†·A is a multiple of the identity just if its trace has the largest modulus.
The trace is an amplitude on Bell pairs. Where a state vector is cheaper, a random product state is
tested for being an eigenvector of W, which also shows much smaller differences.
"""

from __future__ import annotations

import math
import random
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from tnsat._circuits.bras import Bras
from tnsat._circuits.methods.gates import append, fused, fusing_hope, listed_gates, native_gates
from tnsat._circuits.methods.race import Later, Mapped, Method, Race
from tnsat._circuits.methods.states import Evolved, Question, state_vector
from tnsat._circuits.task import AmplitudeTask, results_of
from tnsat._circuits.values import Answer
from tnsat._model.budget import Budget
from tnsat._model.circuit import Circuit, Gate, gates_of, scanned_circuit, starting_state
from tnsat._model.errors import InputError, LimitError
from tnsat._model.log import explain
from tnsat._model.packed import pack
from tnsat._model.result import Result
from tnsat._native import tensor as native
from tnsat._numbers.angle import Angle
from tnsat._numbers.cyclotomic import Cyclotomic
from tnsat._numbers.widefloat import WideFloat

_MOST_TURNS = 4000  # In which the two circuits' gates alternate.
_EXACT_SECONDS, _WIDE_EXACT_SECONDS = 0.3, 30.0
SEEN_QUBITS = 36
"""With more, a difference on a single basis state may be lost in the rounding of a trace."""


class Difference(NamedTuple):
    """`overlap` is W's phase if it is a multiple of the identity, and is smaller if not.

    `distance` is from the nearest such multiple, as a root mean square over states. It is known
    to within `resolution`. The circuits differ on `qubits` qubits at most.
    """

    overlap: Result
    distance: float
    resolution: float
    qubits: int


def _of_trace(trace: Result, qubits: int) -> Difference:
    if isinstance(trace.value, Cyclotomic):
        square = trace.value * trace.value.conjugate()
        lack, is_unit = float(WideFloat.of((1 - square).real)), square == 1
        distance = (
            0.0 if is_unit else max(math.sqrt(2 * lack / (1 + math.sqrt(max(1 - lack, 0)))), 1e-300)
        )
        return Difference(trace, distance, 0.0, qubits)
    lack, error = (
        1 - float(abs(WideFloat.of(trace.value))),
        float(WideFloat.of(trace.error)) + 2.0**-51,
    )
    least, most = (math.sqrt(2 * max(lack + sign * error, 0)) for sign in (-1, 1))
    return Difference(trace, (least + most) / 2, (most - least) / 2, qubits)


@dataclass(frozen=True)
class _Pair:
    """Two circuits without the gates that they begin and end with alike, on the qubits left."""

    circuits: tuple[Circuit, Circuit]
    gates: tuple[native.Gates, native.Gates]
    ranges: tuple[range, range]
    names: list[int]
    budget: Budget

    def _places(self, step: int, offset: int = 0) -> list[int]:
        places = [-1] * self.gates[0].qubits
        for at, name in enumerate(self.names):
            places[name] = step * at + offset
        return places

    def _within(self, frame: list[Gate], step: int) -> Circuit:
        """W between a frame and its inverse, with exact angles. Its gates are made when needed."""
        places = self._places(step)

        def moved(gate: Gate, inverse: bool) -> Gate:
            controls = tuple(~places[~x] if x < 0 else places[x] for x in gate.controls)
            qubits = tuple(places[qubit] for qubit in gate.qubits)
            return gate._replace(qubits=qubits, controls=controls, inverse=gate.inverse != inverse)

        def listed(budget: Budget | None) -> list[Gate]:
            first, second = (
                gates_of(x, budget)[r.start : r.stop]
                for x, r in zip(self.circuits, self.ranges, strict=True)
            )
            middle = [moved(gate, False) for gate in first] + [moved(x, True) for x in second[::-1]]
            return [*frame, *middle, *frame[::-1]]

        size = 2 * len(frame) + sum(map(len, self.ranges))
        return scanned_circuit(step * len(self.names), pack([])._replace(size=size), listed)

    def _difference(self, frame: list[Gate]) -> native.Gates:
        count, budget = len(self.names), self.budget
        whole = listed_gates(count, frame, budget)
        for gates, part, inverse in zip(self.gates, self.ranges, (False, True), strict=True):
            whole.append(gates, part.start, part.stop, self._places(1), inverse, False)
        append(whole, listed_gates(count, frame, budget), inverse=True)
        return whole

    def trace(self, budget: Budget, *, exact: bool) -> Method[Difference]:
        """In native form, B's conjugate acts on the other half of the pairs, in step with A.

        The state then stays close to Bell pairs, which suits compression.
        """
        count = len(self.names)
        frame = [
            Gate(*x) for q in range(0, 2 * count, 2) for x in (("h", (q,)), ("cx", (q, q + 1)))
        ]
        whole = listed_gates(2 * count, frame, budget)
        turns = min(max(map(len, self.ranges)), _MOST_TURNS, 1 + 10**7 // self.gates[0].qubits)
        places = self._places(2), self._places(2, 1)
        for turn in range(turns):
            for half, (gates, part) in enumerate(zip(self.gates, self.ranges, strict=True)):
                first, last = (part.start + len(part) * at // turns for at in (turn, turn + 1))
                whole.append(gates, first, last, places[half], False, bool(half))
        append(whole, listed_gates(2 * count, frame, budget), inverse=True)
        task = AmplitudeTask("0" * 2 * count, budget, exact=exact)
        race = task.race(self._within(frame, 2), whole, Bras(["0"], 2 * count, budget))

        def finish(answer: Answer) -> Difference:
            return _of_trace(results_of(answer, exact, budget)[0], count)

        return Mapped(race, finish)

    def eigenvector(self) -> Method[Difference]:
        count, budget = len(self.names), self.budget
        uniform = random.Random(budget.seed).uniform
        # Near the equator, every basis state has about the same weight.
        frame = [
            Gate("r", (q,), (Angle.of(uniform(1.2, 1.9)), Angle.of(uniform(-3.1, 3.1))))
            for q in range(count)
        ]
        blocks = fused(self._difference(frame), [], budget, absorbs=True)
        tick = partial(budget.tick, "contracting")

        def answer(evolved: Evolved) -> Difference:
            assert isinstance(evolved.state, native.StateVector)
            [value], error = (
                evolved.state.amplitudes(["0" * count], tick),
                evolved.error + blocks.defect,
            )
            overlap = Result(
                value=value, exact=False, engine="tensor", error=error, cost=evolved.cost
            )
            rest = evolved.state.rest(tick)
            return Difference(overlap, math.hypot(rest, 1 - abs(value)), 2 * error, count)

        return state_vector(blocks, "0" * count, Question(answer, 2.0 ** min(count, 99), 0), budget)

    def at_corners(self, found: Difference, budget: Budget) -> Difference:
        """A gate with many controls most often acts on all zeros or on all ones."""
        count = len(self.names)
        for letter in "01":
            task = AmplitudeTask(letter * count, budget)
            race = task.race(
                self._within([], 1), self._difference([]), Bras([letter], count, budget)
            )
            [corner] = results_of(race.run(), False, budget)
            gap = float(abs(WideFloat.of(corner.value) - found.overlap.value))
            if gap > 1e-6 + corner.error + found.overlap.error:
                return found._replace(distance=max(gap * 2 ** (-count / 2), 1e-300), resolution=0.0)
        return found


def difference(first: Circuit, second: Circuit, budget: Budget) -> Difference:
    """For circuits on the same number of qubits."""
    for circuit in (first, second):
        if "0" in starting_state(circuit, "+" * circuit.qubits):
            raise InputError("a circuit that prepares a state is no unitary, and equals none")
    gates = native_gates(first, budget), native_gates(second, budget)
    start, end = gates[0].common_ends(gates[1])
    ranges = range(start, len(gates[0]) - end), range(start, len(gates[1]) - end)
    explain("the circuits begin with %d gates alike, and end with %d", start, end)
    if not any(ranges):
        return Difference(Result(value=Cyclotomic(1), exact=True, engine="tensor"), 0.0, 0.0, 0)
    touched = {q for x, r in zip(gates, ranges, strict=True) for q in x.touched(r.start, r.stop)}
    if not first.qubits:
        raise InputError("the circuits have no qubits")
    pair = _Pair((first, second), gates, ranges, sorted(touched) or [0], budget)
    setup = fusing_hope(sum(map(len, ranges)))
    methods = [
        Later(setup, pair.eigenvector),
        Later(setup + 0.01, partial(pair.trace, budget, exact=False)),
    ]
    found = Race(methods, budget).run()
    if found.distance > found.resolution:
        return found
    is_wide = found.qubits > SEEN_QUBITS
    seconds = min(_WIDE_EXACT_SECONDS if is_wide else _EXACT_SECONDS, budget.remaining / 3)
    with suppress(InputError, LimitError):  # Other angles than eighths have no exact value.
        within = budget.within(seconds)
        if proved := Race([pair.trace(within, exact=True)], within).within(seconds):
            return proved
    with suppress(LimitError):
        return pair.at_corners(found, budget.within(seconds)) if is_wide else found
    return found
