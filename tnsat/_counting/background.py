"""A search that runs beside other work: on the other threads, or in turns on the same one."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tnsat._counting.task import Resumable
from tnsat._model.budget import Budget
from tnsat._model.errors import LimitError
from tnsat._model.result import Result

_TURN = 0.05
_SHORTEST_TURN = 0.005


class Overtaken(BaseException):
    """Unwinds the other work once a search has its result. No handler of errors may catch it."""

    def __init__(self, result: Result) -> None:
        self.result = result


class BackgroundSearch:
    """Every method that gives the search time raises `Overtaken` when it is done.

    `spent` and `forecast` are in seconds of one thread.
    """

    def __init__(self, budget: Budget) -> None:
        self.spent = 0.0
        self.failure: Exception | None = None
        self._budget = budget
        self._start: Callable[[], Resumable] | None = None
        self._restore: Callable[[Result], Result] | None = None
        self._search: Resumable | None = None
        self._history = [(0.0, 0.0)]
        self._owed = self._borrowed = 0.0
        self._settled = time.monotonic()
        self._result: Result | None = None
        self._threaded = False

    def enter(
        self, start: Callable[[], Resumable], restore: Callable[[Result], Result] | None = None
    ) -> None:
        """Drop the present search for another, which is set up at its first turn."""
        self._start, self._restore = start, restore
        self._search, self.failure, self.spent = None, None, 0.0
        self._history = [(0.0, 0.0)]

    @property
    def is_running(self) -> bool:
        return bool(self._start and not self._result and not self.failure)

    @property
    def forecast(self) -> float:
        """The seconds that the search still needs: its own word, or going by its progress.

        Progress comes in bursts, so the rate is a mean of the recent and the overall one.
        """
        if (own := getattr(self._search, "forecast", None)) is not None:
            return float(own)
        spent, done = self._history[-1]
        spent_then, done_then = max(past for past in self._history if past[0] <= spent / 2)
        if done <= done_then:
            return math.inf
        recent_rate = (done - done_then) / (spent - spent_then)
        return (1 - done) / math.sqrt(recent_rate) / math.sqrt(done / spent)

    @property
    def operations(self) -> float:
        return getattr(self._search, "operations", math.inf)

    def clock(self) -> float:
        """The processor time of the caller's thread, less the search's turns on it."""
        return time.thread_time() - self._borrowed

    def run_for(self, seconds: float) -> None:
        while seconds > 0 and self.is_running:
            self._budget.tick("searching", self._search.done if self._search else None)
            seconds -= self._take_turn(min(seconds, _TURN), self._budget.threads)
        self._settled = time.monotonic()
        self._raise_outcome()

    def take(self) -> Resumable:
        """The search, for the caller to finish."""
        assert self._start
        search, self._search, self._start = self._search or self._start(), None, None
        return search

    def keep_up(self, ratio: float) -> None:
        """Other work calls this now and then, to give the search `ratio` of its time."""
        if not self._threaded:
            before = time.thread_time()
            self._owed += (time.monotonic() - self._settled) * ratio
            while self._owed > _SHORTEST_TURN and self.is_running:
                self._owed -= self._take_turn(min(self._owed, _TURN), self._budget.threads)
            self._settled = time.monotonic()
            self._borrowed += time.thread_time() - before
        self._raise_outcome()

    @contextmanager
    def racing(self) -> Iterator[None]:
        """Around work that needs one thread: the search gets the others, if the budget has any."""
        if self._budget.threads > 1 and self.is_running:
            from threading import Thread

            self._threaded = True
            thread = Thread(target=self._race, daemon=True)
            thread.start()
            try:
                yield
            finally:
                self._threaded = False
                thread.join()
        else:
            yield
        self._settled = time.monotonic()
        self._raise_outcome()

    def _raise_outcome(self) -> None:
        if self._result:
            raise Overtaken(self._result)
        # A search that is out of memory leaves the field to the other work.
        if self.failure and not isinstance(self.failure, LimitError):
            raise self.failure

    def _race(self) -> None:
        while self._threaded and self.is_running:
            self._take_turn(_SHORTEST_TURN, self._budget.threads - 1)

    def _take_turn(self, seconds: float, threads: int) -> float:
        assert self._start
        began = time.monotonic()
        try:
            self._search = self._search or self._start()
            if result := self._search.advance(seconds, threads):
                self._result = self._restore(result) if self._restore else result
        except Exception as failure:  # raised again on the caller's thread
            self._search, self.failure = None, failure
        took = time.monotonic() - began
        self.spent += took * threads
        if self._search and self.spent > 1.05 * self._history[-1][0]:
            self._history.append((self.spent, self._search.done))
        return took
