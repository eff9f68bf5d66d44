"""From the totals of a plan's networks to the results that were asked for."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

from tnsat._numbers.bignum import Divisor, Whole, fastest, length, whole_product
from tnsat._numbers.cyclotomic import Cyclotomic
from tnsat._numbers.widefloat import Number, WideFloat, narrowed_error
from tnsat._tensor.encoding.encode import Encoding, Role
from tnsat._tensor.encoding.scale import Scale
from tnsat._tensor.execution.exact import exact_totals, stored_bytes
from tnsat._tensor.execution.floats import Approximate, float_totals
from tnsat._tensor.execution.passes import ContractionJob, Pass, Sweep
from tnsat._tensor.plan import Plan

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Value(NamedTuple):
    value: Number
    error: float | WideFloat = 0.0


def _log2(value: Number) -> float:
    return WideFloat.of(value).log2()


def _exact_values(plan: Plan, jobs: Sequence[ContractionJob], sweep: Sweep) -> list[Value]:
    """The first network may have many totals, and each of the others is one factor."""
    scale = plan.encoding.scale
    if not scale.approximately:
        return [Value(0)] * jobs[0].total_count
    # The ceiling bounds a factor once the others are known not to be 0, so the slowest goes last.
    is_real = not plan.encoding.symbols.are_complex
    ceiling = plan.ceiling - _log2(scale.approximately) + 1e-6 if is_real else math.inf
    totals: list[Any] = []
    others: list[Whole] = []
    ordered = sorted(jobs, key=lambda job: (job.total_count > 1, job.real_pass_seconds))
    for job in ordered:
        found = exact_totals(job, sweep, ceiling if job is ordered[-1] else math.inf)
        job.release()
        if not any(found):
            return [Value(0)] * jobs[0].total_count
        if job is jobs[0]:
            totals = found
        else:
            others.append(found[0])
        if len(found) == 1:
            ceiling -= _log2(found[0])
    return _scaled(jobs[0], totals, others, scale)


def _scaled(
    job: ContractionJob, totals: list[Any], others: list[Whole], scale: Scale
) -> list[Value]:
    """Each total times the others and the scale. The list is reused: it may fill the memory."""
    tick = partial(job.budget.tick, "multiplying")
    top, bottom = scale.ratio(tick)
    top = whole_product((top, *others), tick)
    bits = sum(map(length, totals)) + len(totals) * (length(top) + length(bottom))
    needed = job.held + stored_bytes(bits) * len(job.symbols.embeddings)
    job.budget.require(needed, f"holding {len(totals):,} exact values")
    divisor = Divisor(bottom, tick)
    for at in job.budget.ticking("multiplying", range(len(totals))):
        totals[at] = Value(divisor.quotient(fastest(totals[at]) * top))
    return totals


def _common_factor(plan: Plan, jobs: Sequence[ContractionJob], sweep: Sweep) -> Approximate:
    scale = plan.encoding.scale
    factors = [Approximate.of(scale.approximately, scale.roundings)]
    for job in jobs[1:]:
        factors += float_totals(job, sweep)
        job.release()
    return reduce(Approximate.times, factors)


def _float_values(plan: Plan, jobs: Sequence[ContractionJob], sweep: Sweep) -> list[Value]:
    factor = _common_factor(plan, jobs, sweep)
    encoding = plan.encoding
    is_complex = encoding.symbols.are_complex or isinstance(encoding.scale.scalar, Cyclotomic)
    values = []
    for value, error in factor.times_each(jobs[0].ticking(float_totals(jobs[0], sweep))):
        if is_complex:
            value = WideFloat(complex(value.mantissa), value.exponent)
        values.append(Value(value.narrowed(), narrowed_error(error)))
    return values


def values(plan: Plan, jobs: Sequence[ContractionJob], sweep: Sweep) -> list[Value]:
    """One value for each total of the first network."""
    return (_exact_values if jobs[0].mode.exact else _float_values)(plan, jobs, sweep)


def residues(
    plan: Plan, jobs: Sequence[ContractionJob], sweep: Sweep, primes: Sequence[int]
) -> list[int]:
    scale = plan.encoding.scale
    assert isinstance(scale.numerator, int)
    found = [scale.numerator * pow(scale.denominator, -1, prime) % prime for prime in primes]
    for job in jobs:
        totals = sweep(job, [Pass("residue", prime) for prime in primes])
        found = [x * total % p for x, [total], p in zip(found, totals, primes, strict=True)]
        job.release()
    return found


def marginals(encoding: Encoding, totals: Sequence[Number], spiders: int) -> dict[int, Number]:
    """The value under each literal, from the value and the pairs of the kept indices."""
    network = encoding.networks[0]
    kept = (s for s, role in zip(network.names, network.roles, strict=True) if role == Role.KEPT)
    pairs = dict(zip(kept, zip(totals[1::2], totals[2::2], strict=True), strict=True))
    pairs[0] = totals[0], totals[0] * 0
    for spider, other, flip in reversed(encoding.aliases):
        pairs[spider] = pairs[other][flip], pairs[other][1 - flip]
    return {
        literal: pairs[spider][literal > 0]
        for spider in sorted(pairs)
        if 0 < spider <= spiders
        for literal in (spider, -spider)
    }


def entries(
    plan: Plan, jobs: Sequence[ContractionJob], sweep: Sweep
) -> Iterator[tuple[int, list[complex]]]:
    """Of a network with fixed and open indices."""
    job, turn = jobs[0], complex(_common_factor(plan, jobs, sweep).value.mantissa)
    executor = job.vector_executor(Pass("float"))
    executor.use_floats(*job.symbols.floats, False, 0.0, False)
    planes, tick = 1 + job.symbols.are_complex, partial(job.budget.tick, "contracting")
    zeros = array("d", bytes(8 * planes * job.program.total_count))
    parts = zeros[:]
    for values, row in job.ticking(job.runs):
        memoryview(parts)[:] = zeros
        executor.collect_into(parts)
        executor.run(0, job.slices, values, tick)
        found = map(complex, parts[::2], parts[1::2]) if planes == 2 else parts
        yield row, [turn * entry for entry in found]
    job.release()


def open_tensor(plan: Plan, jobs: Sequence[ContractionJob], sweep: Sweep) -> NDArray[Any]:
    """The entries in plain floats, which have no exponent of their own and no error bound."""
    import numpy as np

    factor = _common_factor(plan, jobs, sweep).value
    job = jobs[0]
    tensor = np.zeros(job.total_count, complex if job.symbols.are_complex else float)
    executor = job.vector_executor(Pass("float"))
    executor.use_floats(*job.symbols.floats, False, 0.0, False)
    executor.collect_into(tensor.view(float))
    executor.run(0, job.slices, (), lambda done: job.budget.tick("contracting", done))
    exponent = factor.exponent + executor.target_exponent
    job.release()
    if isinstance(factor.mantissa, complex):
        tensor = tensor.astype(complex, copy=False)
    tensor *= factor.mantissa
    with np.errstate(over="ignore", under="ignore"):
        np.ldexp(tensor.view(float), max(-4000, min(exponent, 4000)), out=tensor.view(float))
    return tensor.reshape((2,) * (job.total_count.bit_length() - 1))
