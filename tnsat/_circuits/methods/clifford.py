"""Clifford reduction on bit-packed graph states, and the sum of stabiliser terms that is left."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Generic

from tnsat._circuits.methods.network import loading_seconds, network_method
from tnsat._circuits.methods.race import (
    Later,
    Method,
    Priced,
    Race,
    Series,
    T,
    speculative,
    turn_seconds,
)
from tnsat._model.budget import Budget, format_duration
from tnsat._model.errors import LimitError
from tnsat._model.log import explain
from tnsat._model.result import Result
from tnsat._native import tensor as native
from tnsat._numbers.angle import HALF_PI, PI, Angle
from tnsat._numbers.cyclotomic import ROOT_TWO, Cyclotomic
from tnsat._numbers.widefloat import WideFloat
from tnsat._tensor.planning.effort import is_too_slow

if TYPE_CHECKING:
    from tnsat._tensor.contraction import Contraction
    from tnsat._zh.path_sum import PathSum, Term

_MOST_QUBITS = 40_000  # The graph takes the square of this in bits.
_FEW_ROTATIONS, _GATES_PER_ROTATION = 48, 50
_STEP_SECONDS, _MAGIC_SECONDS, _BRA_SECONDS = 0.1e-6, 2e-6, 40e-6
_EDGE_SECONDS = 15e-6  # To make it a tensor and plan it.
_MOST_PLANNED = 400  # Vertices. A larger graph is too dense to contract.

Reduction = native.CliffordReduction


class _Reducing(Generic[T]):
    """Runs the circuit, and then the method that `then` makes of the state."""

    def __init__(
        self, gates: native.Gates, ket: str, then: Callable[[Reduction], Method[T]], budget: Budget
    ) -> None:
        self._run = Reduction(gates, ket, budget.room(2 * gates.bytes))
        self._then, self._budget = then, budget
        self._next: Method[T] | None = None

    @property
    def seconds(self) -> float:
        run = self._run
        if self._next:
            return self._next.seconds
        forecast = run.spent * (1 - run.done) / run.done if run.done else 0.0
        return speculative(forecast, run.spent, run.done) if run.fits else math.inf

    def advance(self, rival: float) -> T | None:
        if self._next:
            return self._next.advance(rival)
        if self._run.advance(turn_seconds(rival), partial(self._budget.tick, "reducing")):
            self._next = self._then(self._run)
        return None


def _reducing(
    gates: native.Gates,
    ket: str,
    then: Callable[[Reduction], Method[T]],
    budget: Budget,
    *,
    magic: bool,
) -> list[Method[T]]:
    """No method if the circuit is too far from Clifford, or without `magic` is not Clifford."""
    if gates.qubits > _MOST_QUBITS or gates.qubits**2 / 8 > budget.room(2 * gates.bytes) / 2:
        return []
    eighths, others = Reduction.magic_steps(gates, partial(budget.tick, "reducing"))
    if others > max(_FEW_ROTATIONS, len(gates) / _GATES_PER_ROTATION) or (
        not magic and eighths + others > _FEW_ROTATIONS
    ):
        return []
    magic_seconds = (eighths + others) * _MAGIC_SECONDS * (1 + (eighths + others) / 100)
    hope = len(gates) * _STEP_SECONDS * (1 + gates.qubits / 500) + magic_seconds
    return [Later(hope + 1e-11 * gates.qubits**2, partial(_Reducing, gates, ket, then, budget))]


def stabiliser_state(
    gates: native.Gates, ket: str, answer: Callable[[Reduction], T], seconds: float, budget: Budget
) -> list[Method[T]]:
    """For a question about the state, which takes about so long. It must have no other phases."""

    def then(state: Reduction) -> Method[T]:
        def work() -> T:
            explain("taking the Clifford reduction: the state is a stabiliser state")
            return answer(state)

        return Priced(math.inf if state.magic_count else seconds, work)

    return _reducing(gates, ket, then, budget, magic=False)


def _angle(parts: tuple[float, float]) -> Angle:
    return Angle.of(parts[1], Fraction(parts[0]))


def _decomposed(closed: Reduction, exact: bool, budget: Budget) -> Result:
    vanishes, root, parts = closed.scalar
    value = Cyclotomic(0 if vanishes else Fraction(2) ** (root // 2)) * (
        ROOT_TWO if root % 2 else 1
    )
    try:
        factors = (
            []
            if vanishes
            else closed.decomposed(budget.threads, partial(budget.tick, "decomposing"))
        )
    except OverflowError:
        raise LimitError("the stabiliser decomposition's numbers are too long") from None
    for words, exponent in factors:
        value *= Cyclotomic(*((high << 64) + low for high, low in words)) * Fraction(2) ** exponent
    phase, cost = _angle(parts), {"non_clifford_phases": closed.magic_count}
    if exact:
        turn = phase.exact_phase()
        assert turn is not None
        return Result(value=value * turn, exact=True, engine="tensor", cost=cost)
    near = WideFloat.of(value) * phase.phase()
    return Result(
        value=near,
        exact=False,
        engine="tensor",
        error=abs(near) * 2.0**-50 + closed.error,
        cost=cost,
    )


def _path_sum(closed: Reduction) -> PathSum:
    from tnsat._zh.path_sum import PathSum, merged

    vertices = closed.vertices()
    variable = {vertex[0]: at for at, vertex in enumerate(vertices, 1)}
    _, root, phase = closed.scalar
    terms: list[Term] = []
    parities = []
    for own, (_, turned, quarters, angle, near) in enumerate(vertices, 1):
        terms.append(((own,), _angle(angle)))
        others = [variable[vertex] for vertex in near]
        if turned:
            parities.append((*others, own if quarters else -own))
            root += 1
        else:
            terms.append(((own,), HALF_PI * quarters))
            terms += [((x, own), PI) for x in others if x < own and not vertices[x - 1][1]]
    return PathSum(len(vertices), merged(terms)[0], _angle(phase), root, parities)


def _closed_value(closed: Reduction, exact: bool, quiet: bool, budget: Budget) -> Method[Result]:
    if exact and (closed.error or _angle(closed.scalar[2]).eighths is None):
        return Race([], budget)
    seconds = closed.decomposition_seconds(partial(budget.tick, "planning"))
    count = closed.magic_count
    if not quiet:
        price = f"about {format_duration(seconds)}" if seconds < math.inf else "no good"
        explain(
            "Clifford reduction: %d other phases are left; stabiliser decomposition: %s",
            count,
            price,
        )

    def decompose() -> Result:
        if not quiet:
            explain("taking the %s", "stabiliser decomposition" if count else "Clifford reduction")
        return _decomposed(closed, exact, budget)

    def build() -> Contraction:
        from tnsat._tensor.contraction import Contraction
        from tnsat._zh.path_sum import to_diagram

        if not (path_sum := _path_sum(closed)).is_exact and exact:
            raise LimitError("the reduced sum has no exact value")
        return Contraction(
            to_diagram(path_sum, rounded=not exact),
            budget,
            exact=exact,
            rounding="estimate",
            quiet=True,
        )

    def finish(contraction: Contraction) -> Result:
        explain("taking the network that Clifford reduction left, of width %d", contraction.width)
        result = contraction.run()
        return replace(result, error=result.error + closed.error)

    methods: list[Method[Result]] = []
    if not is_too_slow(seconds / budget.threads, budget):
        methods.append(Priced(seconds, decompose))
    if count <= _MOST_PLANNED and not closed.scalar[0]:
        methods.append(
            network_method(loading_seconds() + 1e-3 + _EDGE_SECONDS * count**2 / 4, build, finish)
        )
    return Race(methods, budget)


def stabiliser_amplitudes(
    gates: native.Gates,
    ket: str,
    count: int,
    bras: Callable[[], Sequence[str]],
    budget: Budget,
    *,
    exact: bool,
    quiet: bool = False,
) -> list[Method[list[Result]]]:
    """For `count` bras, which are listed only if they are needed."""

    def values(state: Reduction) -> Iterator[Method[Result]]:
        for at, bra in enumerate(bras()):
            closed = state.closed(bra, partial(budget.tick, "reducing"))
            yield _closed_value(closed, exact, quiet or at > 0, budget)

    def then(state: Reduction) -> Method[list[Result]]:
        each = _BRA_SECONDS + 2e-11 * gates.qubits**3
        return Later((count - 1) * each, lambda: Series(count, values(state), each))

    return _reducing(gates, ket, then, budget, magic=True)
