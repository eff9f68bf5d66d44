"""A sliced contraction tree for a network of arrays.

Effort is counted in annealing moves and not by the clock, so a seed gives the same tree each time.
"""

from __future__ import annotations

import math
import random
from functools import partial
from typing import Any

from tnsat._model.budget import Budget, format_duration, format_size
from tnsat._model.errors import LimitError, option
from tnsat._native.tensor import HOPELESS_RANK, EinsumTree, Equation
from tnsat._tensor.einsum.network import NO_INDEX, ArrayNetwork
from tnsat._tensor.planning.effort import deserved_seconds, is_too_slow, time_limit

# Inverse temperatures. From HOT a tree forgets its shape; from WARM it keeps its outline.
_HOT, _WARM, _COLD = 1.0, 3.0, 16.0
_MOVE_SECONDS = 40e-9
_ROUND_SECONDS = 20e-6
_ROUND_MOVES = 30
"""Beside its sweeps, a round costs `_ROUND_SECONDS` and about so many moves for each tensor."""

_FIRST_SWEEPS = 40
_ROUND_SHARE = 0.5
"""A round takes this share of the time so far, since one slow annealing beats many quick ones."""

_CACHED_BYTES = 1 << 20
"""A tensor of this size gains nothing from being sliced further."""

_MOST_SLICES = 2.0**60
_LARGEST_ARENA = 2**60


class _Search:
    """Keeps the best tree with no regard to memory, and the best whose arena fits in `room`."""

    def __init__(self, network: ArrayNetwork, room: int, budget: Budget) -> None:
        dtype = network.dtype
        is_complex = dtype.kind == "c"
        is_single = dtype.itemsize == (8 if is_complex else 4)
        self.equation = Equation(
            network.terms, network.output, network.dimensions, is_complex, is_single
        )
        self.whole: EinsumTree | None = None
        self.fitted: EinsumTree | None = None
        self._tensors = len(network.terms)
        self._entry_bytes = dtype.itemsize
        self._room = min(room, _LARGEST_ARENA // self._tensors)
        self._budget = budget
        self.tick = partial(budget.tick, "planning")
        self._spent = 0.0

    @property
    def seconds(self) -> float:
        """A tree too large to slice has a cost all the same, which tells how hopeless it is."""
        if self.fitted:
            return self.fitted.seconds
        return max(self.whole.seconds, 2.0**40) if self.whole else math.inf

    def improve(self) -> None:
        budget, dice = self._budget, None
        gained_at, turn = 0.0, 0
        while self.whole and budget.elapsed < budget.timeout / 2:
            lead = self.seconds
            first = _FIRST_SWEEPS * self._tensors * _MOVE_SECONDS
            effort = max(first, _ROUND_SHARE * self._spent)
            left = deserved_seconds(lead, gained_at, budget.timeout) - self._spent
            # The greedy tree of a network whose dimensions differ can be poor, however small.
            if left < effort / 2 and (turn or lead < 2 * (first + _ROUND_SECONDS)):
                return
            dice = dice or random.Random(budget.seed)
            seed = dice.getrandbits(63)
            effort = max(first, min(effort, left))
            self.offer(self._candidate(self.whole, turn % 3, effort, seed), effort, seed)
            turn += 1
            if self.seconds < 0.9 * lead:
                gained_at = self._spent
            self.tick(None)

    def _candidate(self, whole: EinsumTree, kind: int, effort: float, seed: int) -> EinsumTree:
        if kind == 0:
            return self._anneal(whole, effort, _WARM, seed)
        if kind == 1:
            fresh = self.equation.greedy_tree(seed, self.tick)
            return self._anneal(fresh or whole, effort, _WARM, seed)
        if self.fitted and self.fitted.sliced and not self._fits(whole):
            sliced = self.fitted.sliced
            del sliced[seed % len(sliced)]
            freed = self.fitted.resliced(sliced)
            return self._anneal(freed, effort, _WARM, seed, self.fitted.largest)
        return self._anneal(whole, effort, _HOT, seed)

    def _anneal(
        self, tree: EinsumTree, effort: float, hot: float, seed: int, max_size: float = math.inf
    ) -> EinsumTree:
        sweep = self._tensors * _MOVE_SECONDS
        self._spent += effort + _ROUND_SECONDS + _ROUND_MOVES * sweep
        return tree.annealed(int(effort / sweep), hot, _COLD, max_size, seed, self.tick)

    def _fits(self, tree: EinsumTree) -> bool:
        return tree.largest * self._entry_bytes <= self._room and tree.arena_bytes <= self._room

    def _sliced(self, tree: EinsumTree, effort: float, seed: int) -> EinsumTree | None:
        """Slice an index at a time, and let the tree settle round each."""
        excess = max(1.0, tree.largest * self._entry_bytes / max(1, self._room))
        if excess * tree.slices > _MOST_SLICES:
            return None
        share = effort / (2 + math.log2(excess))
        while not self._fits(tree):
            index = tree.best_slice()
            if index == NO_INDEX or tree.slices > _MOST_SLICES:
                return None
            tree = tree.resliced([*tree.sliced, index])
            if effort:
                settled = self._anneal(tree, share, 2 * _WARM, seed, tree.largest)
                if settled.largest <= tree.largest and settled.seconds < tree.seconds:
                    tree = settled
            self.tick(None)
        # Smaller tensors stay in the cache and touch fewer fresh pages, which may be worth more.
        while tree.largest * self._entry_bytes > _CACHED_BYTES:
            finer = tree.resliced([*tree.sliced, tree.best_slice()])
            if finer.seconds > tree.seconds or not self._fits(finer):
                break
            tree = finer
        return tree

    def offer(self, tree: EinsumTree | None, effort: float = 0.0, seed: int = 0) -> None:
        if tree is None:
            return
        seconds = tree.seconds
        if not tree.sliced and (self.whole is None or seconds < self.whole.seconds):
            self.whole = tree
        if self.fitted is None or seconds < 1.5 * self.fitted.seconds:
            fitted = self._sliced(tree, effort, seed)
            if fitted and (self.fitted is None or fitted.seconds < self.fitted.seconds):
                self.fitted = fitted

    def refusal(self) -> LimitError:
        budget = self._budget
        if self.whole is None or math.isinf(self.whole.seconds):
            return LimitError(
                f"the network's width is over {HOPELESS_RANK}: far too wide to contract"
            )
        largest = format_size(self.whole.largest * self._entry_bytes)
        text = f"the network has a tensor of {largest} unsliced"
        memory = option("memory", format_size(budget.memory))
        if self.fitted is None:
            return LimitError(f"{text}; no slicing brings it within {memory}")
        slices = f"{self.fitted.slices:,.0f} slices, " if self.fitted.sliced else ""
        limit = time_limit(budget)
        duration = format_duration(self.fitted.seconds)
        return LimitError(
            f"{text}; within {memory} it takes {slices}about {duration}, past {limit}"
        )


def plan(network: ArrayNetwork, room: int, budget: Budget, optimizer: Any = None) -> EinsumTree:
    """A tree whose intermediate tensors fit in `room` bytes, and that may finish in time.

    The tree of an `optimizer` is taken whatever it costs, and only sliced.
    """
    search = _Search(network, room, budget)
    has_choice = len(network.terms) > 2
    if optimizer is not None and has_choice:
        from tnsat._tensor.planning.orders import optimizer_pairs

        *leaves, opened = (
            [index for index in dict.fromkeys(term) if index != NO_INDEX]
            for term in (*network.terms, network.output)
        )
        pairs = optimizer_pairs(optimizer, leaves, opened, network.dimensions)
        search.offer(EinsumTree(search.equation, pairs))
    else:
        search.offer(search.equation.greedy_tree(0, search.tick))
        if has_choice:
            search.improve()
    if search.fitted is None or is_too_slow(search.fitted.seconds, budget):
        raise search.refusal()
    return search.fitted
