"""Chooses among methods whose prices become known only as they work.

The method that now looks cheapest works until it has the answer or no longer looks cheapest. One
whose price is only a hope adds a margin for that, so that it wastes a share of the winner's time.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Generic, NamedTuple, Protocol, TypeVar

from tnsat._model.budget import Budget
from tnsat._model.errors import LimitError

T = TypeVar("T")
U = TypeVar("U")
T_co = TypeVar("T_co", covariant=True)


class Method(Protocol[T_co]):
    @property
    def seconds(self) -> float:
        """The time that it still expects to take. Infinite if it has given up."""

    def advance(self, rival: float) -> T_co | None:
        """Do a piece of the work, given the next cheapest method's `seconds`.

        Gives the answer once it is there, and raises `LimitError` if it never will be.
        """


class Race(Generic[T]):
    """A method that has answered leaves, so the race can go on to a second answer.

    If all refuse, it tells the last one's reason, or else the first's, which was the cheapest.
    """

    def __init__(
        self, methods: Iterable[Method[T]], budget: Budget, *, tells_first: bool = False
    ) -> None:
        self._methods = list(methods)
        self._budget, self._tells_first = budget, tells_first
        self._refusal: LimitError | None = None

    @property
    def seconds(self) -> float:
        return min((method.seconds for method in self._methods), default=math.inf)

    def advance(self, rival: float) -> T | None:
        if self.seconds == math.inf:
            raise self._refusal or LimitError("no method fits the limits")
        best, *others = sorted(self._methods, key=lambda method: method.seconds)
        try:
            answer = best.advance(min(rival, others[0].seconds) if others else rival)
        except LimitError as refusal:
            self._methods.remove(best)
            if not (self._tells_first and self._refusal):
                self._refusal = refusal
            if self._budget.remaining < 0 or self.seconds == math.inf:
                raise self._refusal from None
            return None
        if answer is not None:
            self._methods.remove(best)
        return answer

    def run(self) -> T:
        while (answer := self.advance(math.inf)) is None:
            pass
        return answer

    def within(self, seconds: float) -> T | None:
        """An answer from a method that expects to take less than this, if there is one."""
        while self.seconds < seconds:
            if (answer := self.advance(seconds)) is not None:
                return answer
        return None


class Later(Generic[T]):
    """A method that takes some work to set up, and is not worth that while others are cheaper."""

    def __init__(self, hope: float, make: Callable[[], Method[T]]) -> None:
        self._hope, self._make = hope, make
        self._method: Method[T] | None = None

    @property
    def seconds(self) -> float:
        return self._method.seconds if self._method else self._hope

    def advance(self, rival: float) -> T | None:
        if self._method:
            return self._method.advance(rival)
        self._method = self._make()
        return None


class Priced(NamedTuple, Generic[T]):
    """Work whose time is known."""

    seconds: float
    work: Callable[[], T]

    def advance(self, rival: float) -> T | None:
        return self.work()


class Mapped(NamedTuple, Generic[T, U]):
    method: Method[T]
    convert: Callable[[T], U]

    @property
    def seconds(self) -> float:
        return self.method.seconds

    def advance(self, rival: float) -> U | None:
        answer = self.method.advance(rival)
        return None if answer is None else self.convert(answer)


class Series(Generic[T]):
    """So many like questions, one after the other. Those to come are priced as the ones so far."""

    def __init__(self, count: int, methods: Iterator[Method[T]], overhead: float) -> None:
        self._count, self._methods, self._overhead = count, methods, overhead
        self._answers: list[T] = []
        self._current = next(methods)
        self._past = 0.0

    @property
    def seconds(self) -> float:
        done, now = len(self._answers), self._current.seconds
        return (
            now + (self._count - done - 1) * ((self._past + now) / (done + 1) + self._overhead)
            if now < math.inf
            else now
        )

    def advance(self, rival: float) -> list[T] | None:
        now, done = self._current.seconds, len(self._answers)
        answer = self._current.advance(rival * (done + 1) / self._count)
        if answer is None:
            return None
        self._answers.append(answer)
        self._past += now
        if len(self._answers) == self._count:
            return self._answers
        self._current = next(self._methods)
        return None


def speculative(forecast: float, spent: float, done: float) -> float:
    """The `seconds` of a method that may yet slow down."""
    return 1.5 * forecast + 3 * spent * (1 - done)


def turn_seconds(rival: float) -> float:
    """How long such a method works before the prices are compared again."""
    return max(1e-4, min(rival / 16, 0.2))
