"""One encoding of a diagram, with a planner for each network and the price of its passes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tnsat._model.budget import Budget
from tnsat._native.tensor import Network, Tree
from tnsat._tensor.encoding.encode import Encoding, Role
from tnsat._tensor.encoding.footprint import CORE_TENSOR_BYTES
from tnsat._tensor.execution.exact import RESIDUE_PASS_PRICE, exact_seconds
from tnsat._tensor.execution.passes import ContractionJob, Mode, entry_bytes
from tnsat._tensor.execution.primes import PRIME_BITS
from tnsat._tensor.plan import Schedule
from tnsat._tensor.planning.planner import Planner

_BEARABLE_CANCELLATION = 10
_BACKWARD_PRICE = 4
_THREAD_GAIN = 0.75
_THIN_WIDTH = 16
# A thin network with a count of so many bits, and a rough price of so many seconds, is compiled to
# be priced: its time depends on how evenly the tree joins long integers.
_LONG_BITS, _WORTH_COMPILING = 2000, 0.05
_COMPILING_SECONDS = 0.8e-6  # For each tensor.
# For Python to finish the two marginals of one index.
_EXACT_MARGINAL_SECONDS, _ROUNDED_MARGINAL_SECONDS = 50e-6, 100e-6


class Request(NamedTuple):
    """What is wanted of a diagram. `outputs` are left open, or given `runs` sets of values.

    With `runs`, the last `opened` of them are left open all the same.
    """

    mode: Mode
    outputs: Sequence[int] = ()
    runs: int = 0
    marginals: bool = False
    opened: int = 0

    def indices(self, network: Network) -> tuple[list[int], list[int]]:
        """The fixed and the open outputs as indices of a network, which has all of them or none."""
        if not self.outputs:
            return [], []
        index_of = {name: index for index, name in enumerate(network.names)}
        found = [index_of[spider] for spider in self.outputs if spider in index_of]
        split = len(self.outputs) - self.opened if self.runs else 0
        return found[:split], found[split:]

    def job(
        self,
        encoding: Encoding,
        network: Network,
        schedule: Schedule,
        budget: Budget,
        assignments: Sequence[Sequence[int]],
    ) -> ContractionJob:
        fixed, opened = self.indices(network)
        return ContractionJob(
            network,
            encoding.symbols,
            schedule,
            self.mode,
            budget,
            opened=opened,
            fixed=fixed,
            assignments=assignments if network is encoding.networks[0] else ((),),
            held=encoding.held,
        )


def price(encoding: Encoding, network: Network, request: Request, ceiling: float) -> float:
    """The expected time of all passes over a network, in real float passes."""
    symbols, mode = encoding.symbols, request.mode
    is_complex = network.has_symbols and symbols.are_complex
    signed = network.has_negatives or (network.has_symbols and not symbols.are_non_negative)
    floats = (1.6 if mode.single else 3.2) + mode.strict if is_complex else 1.0 + signed
    bits = network.bits(symbols.bits)
    if mode.exact and not is_complex:
        bits = min(bits, max(ceiling, 0))
    primes = math.ceil((bits + 9 if signed else 0.85 * bits - 30) / PRIME_BITS)
    exact = (not signed) + RESIDUE_PASS_PRICE * max(primes, 1) * len(symbols.embeddings)
    if mode.exact:
        passes = exact if bits > 43 else 1.0
    else:
        cancels = mode.strict and encoding.cancellation > _BEARABLE_CANCELLATION
        passes = floats + (exact if cancels else 0)
    return passes * (_BACKWARD_PRICE if request.marginals else 1)


class Candidate:
    def __init__(
        self, encoding: Encoding, request: Request, budget: Budget, ceiling: float
    ) -> None:
        self.encoding = encoding
        self.planners: list[Planner] = []
        self._prices: list[tuple[float, float]] = []
        self._request, self._budget = request, budget
        self._compiled: dict[int, tuple[Tree, float]] = {}
        self._is_long: list[bool] = []
        self._ceiling = ceiling = ceiling - encoding.scale.approximately.log2()
        for network in encoding.networks:
            # A step holds two operands and a result; the backward pass holds all results.
            room = max(1, budget.room(encoding.held)) / entry_bytes(
                network, encoding.symbols, request.mode
            )
            max_rank = max(2, int(math.log2(room / (16 if request.marginals else 2.6))))
            fixed = request.indices(network)[0]
            self.planners.append(Planner(network, budget, max_rank, fixed, max(request.runs, 1)))
            bits = network.bits(encoding.symbols.bits)
            self._is_long.append(request.mode.exact and not request.outputs and bits > _LONG_BITS)
            big_integer_term = 1e-7 * (1 + bits**0.5 / 20)
            self._prices.append((price(encoding, network, request, ceiling), big_integer_term))
        self.hold(CORE_TENSOR_BYTES * sum(len(planner.core) for planner in self.planners))
        self._overhead = _COMPILING_SECONDS * sum(map(len, encoding.networks))
        each = _EXACT_MARGINAL_SECONDS if request.mode.exact else _ROUNDED_MARGINAL_SECONDS
        self._overhead += each * encoding.networks[0].roles.count(Role.KEPT)

    def hold(self, more: int) -> None:
        """So many more bytes are taken beside the arena."""
        self.encoding = replace(self.encoding, held=self.encoding.held + more)
        self._budget.require(self.encoding.held, "planning the tensor network")

    def reprice(self, primes: int) -> None:
        self._is_long = [False] * len(self.planners)
        self._prices = [(primes * RESIDUE_PASS_PRICE, math.inf)] * len(self.planners)

    def seconds_of(self, position: int) -> float:
        planner, (passes, big_integer_term) = self.planners[position], self._prices[position]
        seconds = planner.seconds * passes
        if planner.width > _THIN_WIDTH:
            return float(seconds / self._budget.threads**_THREAD_GAIN)
        rough = min(seconds, planner.seconds + planner.operations * big_integer_term)
        if not (self._is_long[position] and rough > _WORTH_COMPILING and planner.fitted):
            return rough
        if self._compiled.get(position, (None,))[0] is not planner.fitted:
            schedule = Schedule.of(planner.core, planner.fitted)
            job = self._request.job(self.encoding, planner.network, schedule, self._budget, ((),))
            self._compiled[position] = planner.fitted, exact_seconds(job, max(self._ceiling, 0))
        return self._compiled[position][1]

    @property
    def seconds(self) -> float:
        return self._overhead + sum(map(self.seconds_of, range(len(self.planners))))

    @property
    def spent(self) -> float:
        return sum(planner.spent for planner in self.planners)

    def neediest(self) -> Planner | None:
        """The planner with the most to gain for the time that it has had."""
        able = [at for at, planner in enumerate(self.planners) if planner.can_improve]
        if not able:
            return None
        best = max(able, key=lambda at: self.seconds_of(at) / (self.planners[at].spent + 1e-3))
        return self.planners[best]
