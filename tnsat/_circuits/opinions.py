"""When an amplitude's error is so large beside it that other methods should try, and how long."""

from __future__ import annotations

import math
import time

from tnsat._circuits.methods.race import Race
from tnsat._circuits.values import Amplitudes, Answer, Final
from tnsat._model.budget import Budget, Progress
from tnsat._model.circuit import Circuit, gate_count
from tnsat._model.errors import LimitError
from tnsat._model.log import explain
from tnsat._numbers.widefloat import WideFloat

_FEW_VALUES = 64
# An answer with a larger relative error than the first figure is worth the seconds of the second,
# if another method can better it. One that is noise beside a typical amplitude is worth the last.
_SECOND_OPINIONS = ((1e-6, 1.0), (1e-9, 0.5), (1e-11, 0.15))
_SMALL_OPINION = (1e-13, 0.15)  # For a circuit whose path sum takes no time to speak of.
_SMALL_GATES = 64
_NOISE, _NOISE_SECONDS = 1e-3, 60.0
# Prices are rough, so work that has begun is stopped only after this factor, and these seconds.
_OVERRUN, _LEAST_STOP = 1.5, 0.5


class Patience:
    """The `progress` of the methods, which stops them once a second opinion has had its time.

    That must have passed on the processor too, so that a busy machine gives as many digits.
    """

    def __init__(self, progress: Progress | None) -> None:
        self._progress = progress
        self._end = self._processor_end = math.inf
        self.seconds: float | None = None

    def allow(self, seconds: float) -> None:
        self.seconds, most = seconds, max(_OVERRUN * seconds, _LEAST_STOP)
        self._end, self._processor_end = time.monotonic() + most, time.process_time() + most

    def __call__(self, stage: str, done: float | None) -> None:
        if time.monotonic() > self._end and time.process_time() > self._processor_end:
            raise LimitError("a second opinion takes too long")
        if self._progress:
            self._progress(stage, done)


def _worth(answer: Answer, circuit: Circuit, tolerance: float) -> float:
    """The seconds that a sharper answer would be worth."""
    if isinstance(answer, Final):
        return 0.0
    pairs: list[tuple[WideFloat, WideFloat]]
    if isinstance(answer, Amplitudes):
        sizes = map(abs, answer.values)
        size = min(sizes) if len(answer.values) <= _FEW_VALUES else max(sizes)
        pairs = [(WideFloat(size), WideFloat(answer.error))]
    else:
        pairs = [(abs(WideFloat.of(x.value)), WideFloat.of(x.error)) for x in answer if x.error]
    pairs = [(size, error) for size, error in pairs if error > tolerance]
    typical = WideFloat(1.0, -(circuit.qubits // 2))
    if any(error > max(size, typical) * _NOISE for size, error in pairs):
        return _NOISE_SECONDS
    opinions = [*_SECOND_OPINIONS] + [_SMALL_OPINION] * (gate_count(circuit) <= _SMALL_GATES)
    return next(
        (seconds for share, seconds in opinions if any(e > size * share for size, e in pairs)),
        0.0,
    )


def sharpest(
    race: Race[Answer], circuit: Circuit, tolerance: float, budget: Budget, patience: Patience
) -> Answer:
    """A state's error is absolute, and a network's is relative, which a small value needs."""
    answer = race.run()
    while race.seconds < (worth := min(_worth(answer, circuit, tolerance), budget.remaining / 2)):
        explain("the error is large beside the value: other methods get about %.3g s", worth)
        patience.allow(worth)
        try:
            other = race.within(worth)
        except LimitError:
            break
        if other is None:
            break
        if _worth(other, circuit, tolerance) <= _worth(answer, circuit, tolerance):
            answer = other
    return answer
