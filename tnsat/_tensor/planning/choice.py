"""How long to plan, on which encoding, and whether the best plan fits the limits."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

from tnsat._model.budget import Budget, format_duration, format_size
from tnsat._model.errors import LimitError, option
from tnsat._model.log import explain, is_explaining
from tnsat._native.tensor import HOPELESS_RANK
from tnsat._tensor.encoding import footprint
from tnsat._tensor.encoding.encode import Encoding, encode
from tnsat._tensor.execution.passes import ContractionJob, entry_bytes
from tnsat._tensor.plan import Plan
from tnsat._tensor.planning.candidate import Candidate, Request
from tnsat._tensor.planning.effort import LONGEST_RUN, deserved_seconds, is_too_slow, time_limit
from tnsat._zh.diagram import Diagram

_LEAST_LAG, _LAG_PER_SHARE = 1.5, 200.0
"""While planning is cheap against the best plan, a candidate that trails is not starved."""

_TRIVIAL_SECONDS = 0.004


class Choice:
    """The candidates for one diagram. Signed gadgets are tried if the plain encoding is costly."""

    def __init__(
        self, source: Diagram | Encoding, request: Request, budget: Budget, quiet: bool = False
    ) -> None:
        self._quiet = quiet
        self._request = request
        self._budget = budget
        self.is_settled = False
        self._gained_at = 0.0
        diagram = source if isinstance(source, Diagram) else None
        plain = source if isinstance(source, Encoding) else self._encode(source, stars=False)
        self._ceiling = plain.bits
        if diagram and request.mode.exact and _has_unit_terms(diagram):
            counted = diagram.spiders if diagram.shown is None else len(diagram.shown)
            self._ceiling = min(self._ceiling, counted + _scalar_bits(diagram))
        self.candidates = [Candidate(plain, request, budget, self._ceiling)]
        self._explain("first plan", self.best)
        is_expensive = self.best.seconds > _TRIVIAL_SECONDS and self.width > 10
        if diagram and is_expensive and _may_split(diagram) and self._has_room_for(diagram):
            signed = self._encode(diagram, stars=True)
            if signed.cancellation or _size(signed) != _size(plain):
                first, second = self.best, Candidate(signed, request, budget, self._ceiling)
                held = [candidate.encoding.held for candidate in (first, second)]
                first.hold(held[1])
                second.hold(held[0])
                self.candidates.append(second)
                self._explain("first plan", second)

    def _has_room_for(self, diagram: Diagram) -> bool:
        """Whether a second encoding surely fits beside the first."""
        most = footprint.MOST_BYTES_PER_LEG * footprint.legs(diagram)
        return self._budget.room(2 * self.best.encoding.held + most) > 0

    def _explain(self, event: str, candidate: Candidate) -> None:
        if self._quiet or not is_explaining():
            return
        planners = candidate.planners
        kind = "plain" if candidate is self.candidates[0] else "signed"
        size = f"{kind} encoding, {_size(candidate.encoding):,} tensors"
        if (width := max(planner.width for planner in planners)) >= HOPELESS_RANK:
            explain("%s: %s, width over %d", event, size, HOPELESS_RANK)
            return
        operations = math.log2(max(1, sum(planner.operations for planner in planners)))
        sliced = max(len(planner.fitted.sliced) if planner.fitted else 0 for planner in planners)
        cost = f"2^{operations:.1f} operations" + (f" in {1 << sliced:,} slices" if sliced else "")
        outcome = f"about {format_duration(candidate.seconds)}"
        if not all(planner.fitted for planner in planners):
            outcome = "past the memory"
        explain("%s: %s, width %d, %s, %s", event, size, width, cost, outcome)

    def _encode(self, diagram: Diagram, stars: bool) -> Encoding:
        return encode(diagram, self._budget, stars=stars, marginals=self._request.marginals)

    @property
    def best(self) -> Candidate:
        return min(self.candidates, key=lambda candidate: candidate.seconds)

    @property
    def width(self) -> int:
        return max(planner.width for planner in self.best.planners)

    @property
    def spent(self) -> float:
        return sum(candidate.spent for candidate in self.candidates)

    def adopt(self, optimizer: Any) -> None:
        self.candidates = [self.best]
        for planner in self.best.planners:
            planner.adopt(optimizer)
        self.is_settled = True

    def reprice(self, primes: int) -> None:
        """Only so many modular passes are wanted."""
        for candidate in self.candidates:
            candidate.reprice(primes)

    def improve(self, at_most: float = math.inf, at_least: float = 0.0) -> None:
        started = time.monotonic()
        while not self.is_settled and self.best.seconds > _TRIVIAL_SECONDS:
            used = time.monotonic() - started
            deserved = deserved_seconds(self.best.seconds, self._gained_at, self._budget.timeout)
            left = min(at_most - used, max(deserved - self.spent, at_least - used))
            if left < 0.1 * min(self.spent, at_most) or left < 0.0005:
                return
            # A candidate that trails is given the less time the further it trails.
            lead = self.best.seconds
            able = [(c, planner) for c in self.candidates if (planner := c.neediest())]
            if not able:
                return
            most = _LEAST_LAG + _LAG_PER_SHARE * self.spent / lead
            _, planner = min(
                able, key=lambda x: (x[0].spent + 0.002) * min(most, _lag(x[0].seconds, lead))
            )
            planner.work(min(left, planner.next_effort))
            if self.best.seconds < 0.9 * lead:
                self._gained_at = self.spent
                self._explain("better plan", self.best)

    def settle(
        self, assignments: Sequence[Sequence[int]], least_slices: Callable[[float], int]
    ) -> tuple[Plan, list[ContractionJob]]:
        """The best plan, sliced until it really fits the memory, and its compiled networks."""
        best, budget = self.best, self._budget
        jobs = []
        for position, planner in enumerate(best.planners):
            if planner.fitted:
                planner.divide(least_slices(best.seconds_of(position)))
            while True:
                schedule = planner.schedule()
                if schedule is None or planner.core.prefix_width > 50:
                    raise self.refusal()
                job = self._request.job(
                    best.encoding, planner.network, schedule, budget, assignments
                )
                if job.fits:
                    break
                if job.memory < best.encoding.held:  # Slicing cannot shorten a long network.
                    budget.require(best.encoding.held + job.memory, "the tensor network")
                del job
                if planner.max_rank <= 2 or planner.core.prefix_width > planner.max_rank + 4:
                    raise self.refusal()
                planner.shrink(
                    0.0 if self.is_settled else min(0.2 * planner.spent, budget.remaining / 8)
                )
            jobs.append(job)
        self._explain("final plan", best)
        return Plan(best.encoding, tuple(job.schedule for job in jobs), self._ceiling), jobs

    def check_time(self) -> None:
        if is_too_slow(self.best.seconds, self._budget):
            raise self.refusal()

    def refusal(self) -> LimitError:
        best, budget, width = self.best, self._budget, self.width
        if width >= HOPELESS_RANK:
            return LimitError(
                f"the network's width is over {HOPELESS_RANK}: far too wide to contract"
            )
        planner = max(best.planners, key=lambda planner: planner.width)
        each = entry_bytes(planner.network, best.encoding.symbols, self._request.mode)
        text = (
            f"the network has width {width} and needs {format_size(3 * each * 2.0**width)} unsliced"
        )
        memory = option("memory", format_size(budget.memory))
        is_late = best.seconds > min(budget.remaining, LONGEST_RUN)
        if planner.fitted is None or planner.core.prefix_width > planner.max_rank or not is_late:
            operations = f"2^{math.log2(max(planner.operations, 1)):.0f} operations"
            return LimitError(f"{text}, for {operations}; no slicing brings it within {memory}")
        slices = 1 << len(planner.fitted.sliced)
        text += f"; within {memory} it takes {f'{slices:,} slices, ' if slices > 1 else ''}"
        limit = time_limit(budget)
        return LimitError(f"{text}about {format_duration(best.seconds)}, past {limit}")


def _lag(seconds: float, lead: float) -> float:
    return 1.0 if seconds == lead else min(float(2 * (seconds / lead) ** 0.7), 1e6)


def _may_split(diagram: Diagram) -> bool:
    """Binary constraints alone leave nothing for a signed gadget to narrow."""
    return any(width > 2 for rows in (diagram.boxes, diagram.parities) for width in rows.widths())


def _size(encoding: Encoding) -> int:
    return sum(map(len, encoding.networks))


def _has_unit_terms(diagram: Diagram) -> bool:
    """Whether no assignment weighs more than 1."""
    weights = diagram.weights
    return not (diagram.labels or diagram.dense or weights.large) and set(weights.numerators) <= {
        -1,
        0,
        1,
    }


def _scalar_bits(diagram: Diagram) -> float:
    scalar = diagram.scalar
    return scalar.bit_length() - (abs(scalar) == 1) if isinstance(scalar, int) else math.inf
