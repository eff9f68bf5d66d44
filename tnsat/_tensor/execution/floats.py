"""Float totals with their errors."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tnsat._numbers.widefloat import Number, WideFloat
from tnsat._tensor.execution.exact import exact_seconds, exact_totals, float_error
from tnsat._tensor.execution.passes import JITTER, ContractionJob, Pass, Sweep

WORST_ERROR = 1e-10
"""A total that cancellation leaves with a larger relative error is computed exactly."""

_UNIT = 2.0**-53
_COMPLEX_ROUNDINGS = 3
_HARMLESS_CANCELLATION = 64
_SAFETY = 4
_SLOW_EXACT_SECONDS = 0.05  # Where an estimate will do, it is tried before so slow an exact total.


class Approximate(NamedTuple):
    value: WideFloat
    error: WideFloat

    @staticmethod
    def of(value: Number, roundings: int = 2) -> Approximate:
        near = WideFloat.of(value)
        return Approximate(near, abs(near) * (roundings * _UNIT))

    def times(self, other: Approximate) -> Approximate:
        return next(self.times_each([other]))

    def times_each(self, others: Iterable[Approximate]) -> Iterator[Approximate]:
        per_size = self.error + abs(self.value) * (_COMPLEX_ROUNDINGS * _UNIT)
        per_error = abs(self.value) + self.error
        for value, error in others:
            yield Approximate(value * self.value, abs(value) * per_size + error * per_error)


def _bounded(job: ContractionJob, sweep: Sweep, values: Sequence[WideFloat]) -> list[Approximate]:
    """Each term of the sum goes through so many roundings, whatever the others do."""
    share = float_error(job) * job.mode.unit / _UNIT
    if job.symbols.are_complex:
        share *= _COMPLEX_ROUNDINGS
    sizes = values if job.is_non_negative else sweep(job, [Pass("moduli")])[0]
    pairs = list(zip(values, sizes, strict=True))
    allowed = max(WORST_ERROR / share, 4.0)
    if not job.symbols.are_rounded and any(
        size > abs(value) * allowed for value, size in job.ticking(pairs)
    ):
        if not job.mode.strict and exact_seconds(job, math.inf) > _SLOW_EXACT_SECONDS:
            measured = list(map(Approximate, values, _measured_errors(job, sweep, values)))
            if all(value and error <= abs(value) * WORST_ERROR for value, error in measured):
                return measured
        return list(map(Approximate.of, job.ticking(exact_totals(job, sweep))))
    return [
        Approximate(value, size * (share * (1 + 2 * share))) for value, size in job.ticking(pairs)
    ]


def _walk_share(job: ContractionJob) -> float:
    """Roundings add up like a random walk."""
    return _SAFETY * job.mode.unit * math.sqrt(job.estimate.roundings + job.slices)


def _measured_errors(
    job: ContractionJob, sweep: Sweep, values: Sequence[WideFloat]
) -> list[WideFloat]:
    share, moved = _walk_share(job), sweep(job, [Pass("jitter")])[0]
    return [
        abs(value) * share + abs(other - value) * (_SAFETY**3 / JITTER)
        for value, other in zip(values, moved, strict=True)
    ]


def _estimated(
    job: ContractionJob, sweep: Sweep, values: Sequence[WideFloat], scales: Sequence[WideFloat]
) -> list[Approximate]:
    """Where a step cancelled, the effect is measured.

    The rigorous bound is of no use for a circuit: its sum over absolute values is exponentially
    larger than its value, though no step loses accuracy.
    """
    share, harmless = _walk_share(job), _HARMLESS_CANCELLATION * math.sqrt(job.slices)
    pairs = list(zip(values, scales, strict=True))
    # A value of 0 has a scale of 0 too, however much has cancelled.
    if all(value and scale <= abs(value) * harmless for value, scale in pairs):
        return [Approximate(value, (abs(value) + scale) * share) for value, scale in pairs]
    errors = _measured_errors(job, sweep, values)
    if not all(errors):
        # An error of 0 claims an exact zero. That is proved only if every term is 0.
        sizes = sweep(job, [Pass("moduli")])[0]
        errors = [error or size * 2 for error, size in zip(errors, sizes, strict=True)]
    return list(map(Approximate, values, errors))


def float_totals(job: ContractionJob, sweep: Sweep) -> list[Approximate]:
    [totals] = sweep(job, [Pass("float")])
    values, scales = totals[: job.total_count], totals[job.total_count :]
    if job.estimate.is_exact:
        zero = WideFloat(0.0)
        return [Approximate(value, zero) for value in values]
    if job.is_estimated:
        return _estimated(job, sweep, values, scales)
    return _bounded(job, sweep, values)
