"""The tensor engine's one entry point."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, Protocol

from tnsat._model.budget import Budget, format_size
from tnsat._model.errors import InputError, LimitError, option
from tnsat._model.result import Result
from tnsat._numbers.widefloat import relative_error
from tnsat._tensor.execution import evaluate
from tnsat._tensor.execution.passes import ContractionJob, Mode, Sweep, sweep_here
from tnsat._tensor.plan import Plan
from tnsat._tensor.planning.candidate import Request
from tnsat._tensor.planning.choice import Choice
from tnsat._zh.diagram import Diagram

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from numpy.typing import NDArray


class Distributor(Protocol):
    """Runs the passes elsewhere, or remembers them, or both."""

    def least_slices(self, expected_seconds: float) -> int: ...
    def resumed(self, identity: str) -> tuple[Plan, bool] | None:
        """The plan that an earlier run began, and whether it did so exactly."""

    def sweeping(
        self, identity: str, plan: Plan, jobs: Sequence[ContractionJob]
    ) -> AbstractContextManager[Sweep]: ...


def _mode(diagram: Diagram, exact: bool, single: bool, rounding: str) -> Mode:
    labels = [diagram.scalar, *diagram.labels.values()]
    labels += [entry for dense in diagram.dense for entry in dense.entries]
    if exact and any(isinstance(label, (float, complex)) for label in labels):
        raise InputError("a network with rounded entries has no exact value")
    if rounding == "bound" and not diagram.outputs and all(isinstance(x, int) for x in labels):
        exact = exact or diagram.weights.are_integers
    return Mode(exact, single and not exact, rounding == "bound")


class Contraction:
    """A diagram, simplified and given a first plan, which can be costed, improved and run.

    `exact` asks for the exact value; a closed diagram of integers always gets it. `single` is
    complex64. `rounding` says whether a float's error is bounded, with exact arithmetic where the
    bound is poor, or estimated, as circuits need. `marginals` has `run()` give them, and
    `fixed` prepares for `at()` with about `runs` assignments, or for `entries()` if the last
    outputs are `opened`. `optimizer` replaces the planner by
    one of opt_einsum or cotengra, and `plan` by a stored one. Stored files are tied to a hash of
    the diagram, or to what `identity` returns. `quiet` logs no plans, for one of many small ones.
    """

    def __init__(
        self,
        diagram: Diagram,
        budget: Budget,
        *,
        exact: bool = False,
        single: bool = False,
        rounding: Literal["bound", "estimate"] = "bound",
        marginals: bool = False,
        fixed: bool = False,
        runs: int = 64,
        opened: int = 0,
        optimizer: Any = None,
        plan: str | os.PathLike[str] | None = None,
        identity: Callable[[], str] | None = None,
        quiet: bool = False,
    ) -> None:
        self.diagram = diagram
        self._budget = budget
        self._identity = identity
        mode = _mode(diagram, exact, single, rounding)
        self._request = Request(mode, diagram.outputs, runs if fixed else 0, marginals, opened)
        self._given: Plan | None = None
        if plan is not None:
            from tnsat._tensor.storage.plans import load_plan

            self._given = load_plan(plan, self.identity)
        source = self._given.encoding if self._given else diagram
        self._choice = Choice(source, self._request, budget, quiet)
        if optimizer is not None:
            self._choice.adopt(optimizer)

    @property
    def identity(self) -> str:
        """A hash of the diagram and of what shapes its network."""
        from tnsat._tensor.storage.plans import diagram_hash

        if self._identity:
            return self._identity()
        return diagram_hash(self.diagram, self._request.marginals, self._request.runs > 0)

    @property
    def seconds(self) -> float:
        """The expected time of the best plan so far; infinite if there is none."""
        return self._choice.best.seconds

    @property
    def width(self) -> int:
        """The most indices on one tensor, were nothing sliced."""
        return self._choice.width

    @property
    def log2_operations(self) -> float:
        """Of the multiply-adds in one pass over all slices."""
        return math.log2(max(1, sum(planner.operations for planner in self._choice.best.planners)))

    @property
    def denominator(self) -> int:
        """An integer whose product with the value is whole."""
        return self._choice.best.encoding.scale.denominator

    @property
    def bits(self) -> float:
        """The value times `denominator` is at most 2^bits in size."""
        return max(0.0, self._choice.best.encoding.bits + math.log2(self.denominator))

    @property
    def plan(self) -> Plan:
        """The best plan so far, sliced to fit the memory."""
        return self.settle()[0]

    def improve(self, at_most: float = math.inf, at_least: float = 0.0) -> None:
        """Plan for as long as the best cost justifies, within these seconds."""
        if self._given is None:
            self._choice.improve(at_most, at_least)

    def propose(self, order: Sequence[int]) -> None:
        """Offer an order in which to eliminate spiders."""
        if not self._choice.is_settled:
            for planner in self._choice.candidates[0].planners:
                planner.propose(order)

    def widest(self, count: int) -> list[int]:
        """The spiders whose fixing lowers the planned cost most, the best first."""
        planner = max(self._choice.best.planners, key=lambda planner: planner.seconds)
        return planner.widest(count, self.diagram.spiders)

    def settle(
        self,
        assignments: Sequence[Sequence[int]] = ((),),
        least_slices: Callable[[float], int] = lambda seconds: 1,
    ) -> tuple[Plan, list[ContractionJob]]:
        """The plan and its compiled networks, each in as many slices as its seconds call for."""
        if self._given is None:
            return self._choice.settle(assignments, least_slices)
        plan, budget = self._given, self._budget
        jobs = [
            self._request.job(plan.encoding, network, schedule, budget, assignments)
            for network, schedule in zip(plan.encoding.networks, plan.schedules, strict=True)
        ]
        needed = max(job.memory for job in jobs)
        if needed > budget.memory:
            raise LimitError(
                f"the saved plan needs {format_size(needed)}, past "
                f"{option('memory', format_size(budget.memory))}: allow more, or plan again"
            )
        return plan, jobs

    def check(self) -> None:
        """Finish planning, and refuse a plan that is too slow."""
        self.improve()
        if self._given is None:
            self._choice.check_time()

    def _ready(
        self, assignments: Sequence[Sequence[int]] = ((),)
    ) -> tuple[Plan, list[ContractionJob]]:
        self.check()
        return self.settle(assignments)

    def _values(
        self, distributor: Distributor | None, assignments: Sequence[Sequence[int]] = ((),)
    ) -> tuple[Plan, list[evaluate.Value], Result]:
        """The values, and a result that lacks only its own."""
        if distributor is None:
            plan, jobs = self._ready(assignments)
            values = evaluate.values(plan, jobs, sweep_here)
        else:
            # Other machines, or other days, may give what this budget does not.
            identity = self.identity
            if resumed := distributor.resumed(identity):
                self._given, is_exact = resumed
                mode = self._request.mode
                # Preprocessing may have left only integers of a formula that has fractions.
                if is_exact and mode.strict:
                    self._request = self._request._replace(mode=mode._replace(exact=True))
            self.improve()
            plan, jobs = self.settle(assignments, distributor.least_slices)
            with distributor.sweeping(identity, plan, jobs) as sweep:
                values = evaluate.values(plan, jobs, sweep)
        cost: dict[str, float] = {
            "slices": sum(job.slices - 1 for job in jobs) + 1,
            "memory": max(job.memory for job in jobs),
        }
        if self._given is None:
            cost |= {
                "width": self.width,
                "log2_operations": round(self.log2_operations, 2),
                "planning_seconds": round(self._choice.spent, 3),
            }
        exact, seconds = self._request.mode.exact, self._budget.elapsed
        return (
            plan,
            values,
            Result(value=0, exact=exact, engine="tensor", seconds=seconds, cost=cost),
        )

    def _satisfiable(self, value: evaluate.Value) -> bool | None:
        diagram = self.diagram
        if diagram.labels or diagram.dense or not self._request.mode.strict:
            return None
        if value.value:
            return True
        return False if diagram.scalar and diagram.weights.are_positive else None

    def run(self, distributor: Distributor | None = None) -> Result:
        """Improve the plan and contract. With `marginals=True` the result has them."""
        plan, values, result = self._values(distributor)
        marginals, marginal_error = None, 0.0
        if self._request.marginals:
            totals = [total.value for total in values]
            marginals = evaluate.marginals(plan.encoding, totals, self.diagram.spiders)
            checked = self._budget.ticking("contracting", values)
            marginal_error = max(relative_error(*total) for total in checked)
        return replace(
            result,
            value=values[0].value,
            error=values[0].error,
            satisfiable=self._satisfiable(values[0]),
            marginals=marginals,
            marginal_error=marginal_error,
        )

    def at(
        self, assignments: Sequence[Sequence[int]], distributor: Distributor | None = None
    ) -> list[Result]:
        """The value at each assignment of bits to the outputs."""
        if not assignments:
            return []
        _, values, result = self._values(distributor, assignments)
        return [replace(result, value=value, error=error) for value, error in values]

    def entries(self, assignments: Sequence[Sequence[int]]) -> Iterator[tuple[int, list[complex]]]:
        """In some order, each assignment's number and its entries, up to a positive factor."""
        return evaluate.entries(*self._ready(assignments), sweep_here)

    def open(self) -> NDArray[Any]:
        """The array of values, with an axis for each output."""
        return evaluate.open_tensor(*self._ready(), sweep_here)

    def residues(self, primes: Sequence[int]) -> list[int]:
        """The rational value modulo each prime, from `PRIME_LOW` to `PRIME_HIGH`."""
        self._choice.reprice(len(primes))
        return evaluate.residues(*self._ready(), sweep_here, primes)
