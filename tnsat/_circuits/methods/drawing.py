"""Bit strings from networks, a few qubits at a time: by marginals, or gate by gate."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate, pairwise
from random import Random
from typing import TYPE_CHECKING

from tnsat._circuits.methods.gates import letters_of
from tnsat._circuits.methods.network import (
    fused_contraction,
    fused_seconds,
    loading_seconds,
    network_method,
)
from tnsat._circuits.methods.race import Mapped, Method, Race
from tnsat._model.budget import Budget, format_duration
from tnsat._model.errors import LimitError
from tnsat._model.log import explain
from tnsat._native import tensor as native
from tnsat._tensor.planning.effort import LONGEST_RUN, is_too_slow, time_limit

if TYPE_CHECKING:
    from tnsat._tensor.contraction import Contraction

# Qubits that are drawn together, by marginals and in a stage. More make fewer and wider networks.
_GROUP, _OPEN = 6, 4
_RUN_SECONDS, _RUN_SECONDS_PER_BLOCK = 30e-6, 0.1e-6
_PROBES = (0.5, 0.75, 1.0)  # The stages that are planned to price all, as shares of the way.
_PLANNING_PRICE = 1.3  # Of a stage with its planning, over its contraction.


def _running_seconds(runs: int, blocks: float) -> float:
    return runs * (_RUN_SECONDS + _RUN_SECONDS_PER_BLOCK * blocks)


def _drawn(
    network: Contraction,
    given: Sequence[str],
    weights: Callable[[list[complex]], Iterable[float]],
    random: Random,
) -> list[str]:
    """For each shot, the network's open bits, given its fixed ones."""
    shots_of = defaultdict(list)
    for shot, bits in enumerate(given):
        shots_of[bits].append(shot)
    groups, drawn = list(shots_of.values()), [""] * len(given)
    # They are drawn beforehand, since the order of the runs depends on the plan.
    uniforms = [random.random() for _ in given]
    for row, entries in network.entries([list(map(int, bits)) for bits in shots_of]):
        sums = list(accumulate(weights(entries)))
        for shot in groups[row]:
            entry = min(bisect_right(sums, uniforms[shot] * sums[-1]), len(sums) - 1)
            drawn[shot] = bin(entry + len(sums))[3:]
    return drawn


def _real_parts(entries: list[complex]) -> Iterable[float]:
    return [max(entry.real, 0.0) for entry in entries]


def _squares(entries: list[complex]) -> Iterable[float]:
    return [size * size for size in map(abs, entries)]


class _Marginals:
    """A group of qubits at a time, from its distribution given the bits so far.

    That is a network of the circuit and its inverse, within the light cone of those qubits.
    """

    def __init__(self, blocks: native.Blocks, ket: str, shots: int, budget: Budget) -> None:
        self._shots, self._budget = shots, budget
        self._networks: list[Contraction] = []
        self._overhead = 0.0
        for first in range(0, blocks.qubits, _GROUP):
            last = min(first + _GROUP, blocks.qubits)
            cone = blocks.light_cone(range(last), "Z" * last, partial(budget.tick, "encoding"))
            runs = min(shots, 1 << min(first, 62))
            ends = "*" * last + "I" * (cone.qubits - last)
            options = {"fixed": True, "runs": runs, "quiet": True}
            start, opened = letters_of(ket, cone), range(first, last)
            self._networks.append(
                fused_contraction(cone, start, ends, budget, doubled=True, last=opened, **options)
            )
            self._overhead += _running_seconds(runs, len(cone))
        width = max(network.width for network in self._networks)
        price = format_duration(self.seconds)
        explain("marginals of %d groups: width %d, about %s", len(self._networks), width, price)

    @property
    def seconds(self) -> float:
        return self._overhead + sum(network.seconds for network in self._networks)

    def improve(self, at_most: float) -> None:
        for _ in range(4):
            max(self._networks, key=lambda network: network.seconds).improve(at_most / 4)

    def draw(self) -> list[str]:
        explain("taking the marginals")
        # A refusal comes before any work is done.
        max(self._networks, key=lambda network: network.seconds).check()
        random, drawn = Random(self._budget.seed), [""] * self._shots
        for network in self._networks:
            drawn = list(map(str.__add__, drawn, _drawn(network, drawn, _real_parts, random)))
        return drawn


def _stages_overhead(stages: int, blocks: int, shots: int) -> float:
    """On average a stage has half of the blocks."""
    return stages * (fused_seconds(blocks // 2) + _running_seconds(shots, blocks / 2))


def _mean(low: float, high: float) -> float:
    """Of a price that grows exponentially from the one to the other."""
    return (high - low) / math.log(high / low) if 0 < 2 * low < high < math.inf else high


class _GateByGate:
    """A sample follows the circuit. The bits that a stage may change are drawn again, from the
    amplitudes of the circuit so far. So a network is about as wide as an amplitude's."""

    def __init__(
        self, stages: native.Stages, ket: str, shots: int, overhead: float, budget: Budget
    ) -> None:
        self._stages, self._ket, self._shots = stages, ket, shots
        self._overhead, self._budget = overhead, budget
        count = len(stages) - (not stages.open(len(stages) - 1))
        places = {math.ceil(share * count) - 1 for share in _PROBES} - {-1}
        self._probes = {stage: self._network(stage) for stage in sorted(places, reverse=True)}
        width = max((network.width for network in self._probes.values()), default=0)
        price = format_duration(self.seconds)
        explain("gate by gate, in %d stages: width %d, about %s", count, width, price)

    def _network(self, stage: int) -> Contraction:
        blocks, ends = self._stages.prefix(stage), "*" * len(self._ket)
        options = {"fixed": True, "runs": self._shots, "quiet": True}
        opened = self._stages.open(stage)
        return fused_contraction(
            blocks, self._ket, ends, self._budget, doubled=False, last=opened, **options
        )

    @property
    def seconds(self) -> float:
        """An earlier stage has a part of a later one's network, so its plan will be no worse."""
        prices = accumulate((network.seconds for network in self._probes.values()), min)
        points = [*zip(self._probes, prices, strict=True), (-1, _RUN_SECONDS)]
        total = sum((b - a) * _mean(low, high) for (b, high), (a, low) in pairwise(points))
        return self._overhead + _PLANNING_PRICE * total

    def improve(self, at_most: float) -> None:
        total = sum(min(network.seconds, LONGEST_RUN) for network in self._probes.values())
        for network in self._probes.values():
            network.improve(at_most * min(network.seconds, LONGEST_RUN) / total)

    def _check(self) -> None:
        for network in self._probes.values():
            network.check()
        if is_too_slow(self.seconds, self._budget):
            price, limit = format_duration(self.seconds), time_limit(self._budget)
            raise LimitError(f"sampling gate by gate takes about {price}, past {limit}")

    def draw(self) -> list[str]:
        explain("sampling gate by gate")
        self._check()
        stages, random = self._stages, Random(self._budget.seed)
        tick = partial(self._budget.tick, "sampling")
        drawn = [
            "".join([random.choice("01") if x in "+-" else x for x in self._ket])
            for _ in self._budget.ticking("sampling", range(self._shots))
        ]
        for stage in range(len(stages)):
            drawn = stages.permuted(stage, drawn, tick)
            if not (opened := stages.open(stage)):
                break
            network = self._probes.pop(stage, None) or self._network(stage)
            gaps = [slice(a + 1, b) for a, b in pairwise([-1, *opened, len(self._ket)])]
            pieces = [[bits[gap] for gap in gaps] for bits in drawn]
            more = _drawn(network, list(map("".join, pieces)), _squares, random)
            drawn = ["{}".join(x).format(*bits) for x, bits in zip(pieces, more, strict=True)]
        return drawn


def _by_marginals(blocks: native.Blocks, ket: str, shots: int, budget: Budget) -> Method[list[str]]:
    groups = 1 + blocks.qubits // _GROUP
    setup = loading_seconds() + groups * (fused_seconds(len(blocks)) + shots * _RUN_SECONDS / 3)
    return network_method(setup, partial(_Marginals, blocks, ket, shots, budget), _Marginals.draw)


def _gate_by_gate(blocks: native.Blocks, ket: str, shots: int, budget: Budget) -> Method[list[str]]:
    ket = letters_of(ket, blocks)
    stages = native.Stages.of(blocks, _OPEN, partial(budget.tick, "encoding"))
    overhead = _stages_overhead(len(stages), len(blocks), shots)
    setup = loading_seconds() + max(len(_PROBES) * fused_seconds(len(blocks)), overhead / 3)
    build = partial(_GateByGate, stages, ket, shots, overhead, budget)
    return network_method(setup, build, _GateByGate.draw)


def drawing(blocks: native.Blocks, ket: str, shots: int, budget: Budget) -> Method[list[str]]:
    """`ket` has a letter for each qubit of the circuit, and so has each sample."""
    busy = set(blocks.names)
    ways = [way(blocks, ket, shots, budget) for way in (_by_marginals, _gate_by_gate)]
    race = Race(ways, budget, tells_first=True)
    if len(busy) == len(ket):
        return race
    template = "".join("{}" if qubit in busy else letter for qubit, letter in enumerate(ket))
    return Mapped(race, lambda samples: [template.format(*bits) for bits in samples])
