"""The native executor against the reference, at sizes where the vector kernels run."""

import random
from array import array

import numpy as np
import pytest

from tnsat import Cyclotomic
from tnsat._model.budget import Budget
from tnsat._native import tensor as native
from tnsat._tensor.encoding.encode import Role
from tnsat._tensor.encoding.symbols import Symbols
from tnsat._tensor.execution import reference
from tnsat._tensor.execution.exact import exact_totals
from tnsat._tensor.execution.passes import NO_FUSION, ContractionJob, Mode, Pass, sweep_here
from tnsat._tensor.execution.primes import PRIME_LOW, is_prime
from tnsat._tensor.plan import Schedule
from tnsat._tensor.planning.planner import Planner

WIDTHS = pytest.mark.parametrize("vector_bytes", native.vector_widths())
THREADS = pytest.mark.parametrize("threads", [1, 3])

# How many indices are in a alone, in b alone, in all three, and summed.
STEPS = [
    (8, 0, 0, 1),
    (9, 1, 0, 1),
    (0, 0, 9, 2),
    (7, 2, 2, 3),
    (5, 5, 0, 0),
    (6, 5, 0, 5),
    (8, 4, 1, 4),
    (4, 4, 2, 9),
    (9, 6, 0, 4),
    (0, 0, 0, 14),
    (1, 2, 0, 12),
    (5, 0, 1, 8),
    (5, 3, 4, 8),  # Past the second cache, so in several blocks
]
PAST_ALL_CACHES = (10, 9, 2, 1)


def random_step(rng, counts, values):
    """A network of two tensors whose open indices are shuffled, and their symbols."""
    kinds = [kind for kind, count in enumerate(counts[:3]) for _ in range(count)]
    rng.shuffle(kinds)
    roles = [Role.OPEN] * len(kinds) + [Role.SUMMED] * counts[3]
    kinds += [3] * counts[3]
    network = native.Network(roles, range(1, len(roles) + 1))
    for lacks in (1, 0):
        legs = [index for index, kind in enumerate(kinds) if kind != lacks]
        rng.shuffle(legs)
        network.append(legs, rng.choices(range(1, len(values) + 1), k=2 ** len(legs)), True)
    return network, Symbols([0, *values]), list(range(sum(counts[:3])))


def random_network(rng, entry, n=64):
    """A ring with chords, wide enough for vectors, and a schedule with up to three slices."""
    network = native.Network([Role.SUMMED] * n, range(1, n + 1))
    for index in range(n):
        legs = {index, (index + 1) % n, rng.randrange(n)}
        network.append(list(legs), [1 + 8 * index + at for at in range(2 ** len(legs))], True)
    pairs = Planner(network, Budget.of(1), 60).schedule().pairs
    sliced = tuple(rng.sample(range(n), rng.randint(0, 3)))
    return network, Symbols([0] + [entry() for _ in range(8 * n)]), Schedule(pairs, sliced)


@WIDTHS
@THREADS
@pytest.mark.parametrize("arithmetic", ["real", "complex", "single"])
def test_one_step_in_floats(arithmetic, threads, vector_bytes):
    rng = random.Random(f"{arithmetic}{threads}{vector_bytes}")
    values = [rng.gauss(0, 1) + (arithmetic != "real" and 1j * rng.random()) for _ in range(99)]
    schedule, mode = Schedule(array("i", [0, 1])), Mode(single=arithmetic == "single")
    for counts in STEPS + [PAST_ALL_CACHES] * (threads > 1):
        network, symbols, opened = random_step(rng, counts, values)
        job = ContractionJob(
            network,
            symbols,
            schedule,
            mode,
            Budget.of(threads),
            opened=opened,
            vector_bytes=vector_bytes,
        )
        expected = reference.contract(network, symbols, schedule)[0].ravel()
        found = np.zeros_like(expected)
        executor = job.vector_executor(Pass("float"))
        executor.collect_into(found.view(float))
        executor.run(0, 1, (), job.budget.tick)
        error = abs(found * 2.0**executor.target_exponent - expected).max()
        assert error <= 2**12 * mode.unit * abs(expected).max(), counts


@WIDTHS
@THREADS
@pytest.mark.parametrize("prime", [2**45 - 55, next(filter(is_prime, range(PRIME_LOW, 2**45)))])
def test_one_step_in_residues_of_the_greatest_size(prime, threads, vector_bytes):
    rng = random.Random(f"{prime}{threads}{vector_bytes}")
    schedule = Schedule(array("i", [0, 1]))
    for counts in STEPS:
        # An entry s stands for s − 1/2, whose residue is as far from 0 as can be.
        small = rng.choice([[0, -1, -2], range(-50, 50)])
        values = [prime // 2 + s for s in small]
        network, symbols, opened = random_step(rng, counts, values)
        job = ContractionJob(
            network,
            symbols,
            schedule,
            Mode(exact=True),
            Budget.of(threads),
            opened=opened,
            vector_bytes=vector_bytes,
        )
        doubled = Symbols([0, *(2 * s - 1 for s in small)])
        expected = reference.contract(network, doubled, schedule)[0].ravel()
        [found] = sweep_here(job, [Pass("residue", prime)])
        assert not ((4 * np.array(found) - expected.astype(int)) % prime).any(), counts


@pytest.mark.parametrize("exact", [False, True])
def test_a_backward_pass_that_sums_the_lowest_indices(exact):
    rng, n, lanes = random.Random(5), 15, set()
    for _ in range(4):
        values = [0, *(rng.randrange(1, 2**20) for _ in range(50))]
        tensors = [
            (legs, rng.choices(range(1, len(values)), k=2 ** len(legs)))
            for legs in (rng.sample(range(n), rng.randint(2, 5)) for _ in range(26))
        ]
        network = native.Network([Role.KEPT] * n, range(1, n + 1))
        for legs, entries in tensors:
            network.append(legs, entries, True)
        for index in range(n):
            network.append([index], [1, 1], False)
        schedule = Planner(network, Budget.of(1), 60).schedule()
        job = ContractionJob(network, Symbols(values), schedule, Mode(exact=exact), Budget.of(1))
        prime = 2**45 - 55
        [found] = sweep_here(job, [Pass("residue", prime) if exact else Pass("float")])
        shapes = map(job.program.shape, range(len(job.vector_executor(Pass("float")).seconds)))
        lanes |= {a ^ c for a, b, c in shapes if a >= 255 and not b and 0 < a ^ c < 16}
        terms = np.ones((2,) * n, dtype=object if exact else float)
        for legs, entries in tensors:
            table = np.array([values[x] for x in entries], terms.dtype).reshape((2,) * len(legs))
            shape = [2 if index in legs else 1 for index in range(n)]
            terms = terms * table.T.transpose(np.argsort(legs)).reshape(shape)
        for index, bit in np.ndindex(n, 2):
            expected, value = terms.take(bit, index).sum(), found[1 + 2 * index + bit]
            if exact:
                assert (value - expected) % prime == 0
            else:
                assert float(value) == pytest.approx(expected, rel=1e-11)
    assert len(lanes) > 3


@WIDTHS
@THREADS
def test_sliced_networks_match_the_reference(threads, vector_bytes):
    rng = random.Random(threads * vector_bytes)
    for entry in (rng.random, lambda: complex(rng.gauss(0, 1), rng.gauss(0, 1)) * 30):
        network, symbols, schedule = random_network(rng, entry)
        job = ContractionJob(
            network, symbols, schedule, Mode(), Budget.of(threads), vector_bytes=vector_bytes
        )
        [[found, _]] = sweep_here(job, [Pass("float")])
        expected = reference.contract(network, symbols, schedule)[0]
        assert complex(found) == pytest.approx(complex(expected), rel=1e-10)


@pytest.mark.parametrize("parts", [1, 2, 4])
@pytest.mark.parametrize("least", [0, -9])
def test_exact_totals_match_the_reference_and_do_not_depend_on_slices(least, parts):
    rng = random.Random(parts - least)

    def entry():
        a, b, c, d = (rng.randint(least, 9) for _ in range(4))
        return {1: a, 2: Cyclotomic(a, 0, c), 4: Cyclotomic(a, b, c, d)}[parts]

    network, symbols, schedule = random_network(rng, entry)
    totals = [
        exact_totals(
            ContractionJob(network, symbols, one, Mode(exact=True), Budget.of(1)), sweep_here
        )
        for one in (Schedule(schedule.pairs), Schedule(schedule.pairs, (3, 40)))
    ]
    assert totals[0] == totals[1]
    expected = reference.contract(network, symbols, schedule)[0]
    assert complex(totals[0][0]) == pytest.approx(complex(expected), rel=1e-9)


@THREADS
@pytest.mark.parametrize("arithmetic", ["real", "complex", "single", "huge"])
def test_fused_steps_match_the_reference(arithmetic, threads):
    rng = random.Random(f"{arithmetic}{threads}")
    entry = {"real": rng.random, "huge": lambda: rng.random() * 2.0 ** rng.randint(0, 9)}.get(
        arithmetic, lambda: complex(rng.random(), rng.random() / 9)
    )
    mode, fusions = Mode(single=arithmetic == "single"), 0
    for cached_rank in (7, 8, 9, 10):
        network, symbols, schedule = random_network(rng, entry)
        budget = Budget.of(threads)
        job = ContractionJob(network, symbols, schedule, mode, budget, cached_rank=cached_rank)
        fusions += job.program.fusion_count
        [[found, _]] = sweep_here(job, [Pass("float")])
        expected = reference.contract(network, symbols, schedule)[0]
        assert complex(found) == pytest.approx(complex(expected), rel=2**12 * mode.unit)
    assert fusions


@THREADS
def test_fused_steps_give_the_same_integers_and_residues(threads):
    rng, prime, fusions = random.Random(threads), 2**45 - 55, 0
    for _ in range(3):
        job = *random_network(rng, lambda: rng.randint(-9, 9)), Mode(exact=True), Budget.of(threads)
        fused, plain = (ContractionJob(*job, cached_rank=rank) for rank in (7, NO_FUSION))
        fusions += fused.program.fusion_count
        [expected] = exact_totals(plain, sweep_here)
        assert expected == pytest.approx(reference.contract(*job[:3])[0], rel=1e-6)
        [[residue]] = sweep_here(fused, [Pass("residue", prime)])
        assert (residue - expected) % prime == 0
        if fused.estimate.big_integer_seconds < 0.25:
            assert sweep_here(fused, [Pass("integer")]) == [[expected]]
    assert fusions


def test_threads_keep_their_inner_results_apart():
    """The network is wide, since an overlap shows only if the threads have time to meet."""
    network, symbols, schedule = random_network(random.Random(0), random.Random(1).random, 84)
    job = network, symbols, Schedule(schedule.pairs), Mode()
    [[expected, _]] = sweep_here(
        ContractionJob(*job, Budget.of(1), cached_rank=NO_FUSION), [Pass("float")]
    )
    for cached_rank in (9, 11):
        fused = ContractionJob(*job, Budget.of(2), cached_rank=cached_rank)
        [[found, _]] = sweep_here(fused, [Pass("float")])
        assert fused.program.fusion_count
        assert float(found) == pytest.approx(float(expected), rel=1e-10)


def test_what_no_slice_changes_is_computed_once():
    rng = random.Random(0)
    network, symbols, schedule = random_network(rng, rng.random)
    job = ContractionJob(
        network, symbols, Schedule(schedule.pairs, (5, 6, 7, 8)), Mode(), Budget.of(1)
    )
    sweep_here(job, [Pass("float")])
    assert len(job.program) < job.vector_executor(Pass("float")).ops_run < 8 * len(job.program)
