"""A worker's part in a contraction: batches of slices."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial

from tnsat._cluster.batches import Batch, Outcome
from tnsat._cluster.held import Held, packed
from tnsat._model.budget import Budget
from tnsat._model.errors import TnsatError
from tnsat._tensor.execution.passes import ContractionJob, Mode
from tnsat._tensor.plan import Plan
from tnsat._tensor.storage.plans import plan_json, trusted_plan


def payload_of(plan: Plan, jobs: Sequence[ContractionJob]) -> bytes:
    """All that a worker needs to compile the same jobs."""
    content = {
        "plan": plan_json(plan),
        "mode": jobs[0].mode._asdict(),
        "memory": jobs[0].budget.memory,
        "jobs": [
            {
                "fixed": list(job.fixed),
                "assignments": [list(map(int, bits)) for bits in job.assignments],
                "order": job.program.levels,
            }
            for job in jobs
        ],
    }
    return packed(content)


def run_batch(job: ContractionJob, batch: Batch, tick: Callable[[float], None]) -> Outcome:
    """`tick` is told how many of the batch's slices are done."""

    def report(before: int, size: int, done: float | None) -> None:
        tick(before + size * (done or 0))

    started, totals, finished = time.monotonic(), [], 0
    for one, first, last in batch.pieces:
        totals.append(job.run(one, first, last, partial(report, finished, last - first)))
        finished += last - first
    return Outcome(totals, time.monotonic() - started)


class WorkerPlan(Held):
    """Holds the job in hand, with all that its slices have in common."""

    _held: tuple[int, ContractionJob] | None = None

    def _compile(self, position: int, threads: int) -> ContractionJob:
        content = self._content()
        plan, own = trusted_plan(content["plan"]), content["jobs"][position]
        job = ContractionJob(
            plan.encoding.networks[position],
            plan.encoding.symbols,
            plan.schedules[position],
            Mode(**content["mode"]),
            Budget(threads, content["memory"]),
            fixed=own["fixed"],
            assignments=own["assignments"],
        )
        if job.program.levels != own["order"]:
            raise TnsatError("a worker numbers the slices otherwise: install the same build on all")
        return job

    def _run(self, batch: Batch, threads: int, tick: Callable[[], None]) -> Outcome:
        if self._held is None or self._held[0] != batch.position:
            self._held = None
            self._held = batch.position, self._compile(batch.position, threads)
        return run_batch(self._held[1], batch, lambda done: tick())

    def _release(self) -> None:
        if self._held:
            self._held[1].release()
