"""Contraction in a planned order, as a method in a race."""

from __future__ import annotations

import math
import sys
import time
from array import array
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from tnsat._circuits.methods.race import Later, Method, T
from tnsat._model.budget import Budget
from tnsat._model.rows import Rows
from tnsat._native import tensor as native

if TYPE_CHECKING:
    from tnsat._tensor.contraction import Contraction

_IMPORT_SECONDS = 0.02
_FUSED_SECONDS = 25e-6  # For each block, to build a network and give it a first plan.
_HOPE = 3  # A network is built once its rivals take so many times as long as that.
# Planning takes this share of a rival's time: less, if the plan is so many times behind.
_SHARE, _HOPELESS_SHARE, _HOPELESS = 1 / 6, 1 / 30, 1e4
_NEVER = 1e300  # Finite, so that a network that is left alone can say why it refuses.


class Planned(Protocol):
    @property
    def seconds(self) -> float: ...
    def improve(self, at_most: float) -> None: ...


P = TypeVar("P", bound=Planned)


class _Planning(Generic[P, T]):
    def __init__(self, plan: P, finish: Callable[[P], T]) -> None:
        self._plan, self._finish = plan, finish
        self._worth = 0.0  # The price of a rival for which enough planning has been done.

    @property
    def seconds(self) -> float:
        return min(self._plan.seconds, self._worth, _NEVER)

    def advance(self, rival: float) -> T | None:
        price = min(self._plan.seconds, _NEVER)
        if price <= rival:
            return self._finish(self._plan)
        share = _SHARE if price < _HOPELESS * rival else _HOPELESS_SHARE
        allowed, started = share * (1.5 * rival - self._worth), time.monotonic()
        self._plan.improve(allowed)
        is_spent = allowed > 0.01 and time.monotonic() - started < allowed / 4
        self._worth = math.inf if is_spent else 1.5 * rival + 1e-4
        return None


def network_method(setup: float, build: Callable[[], P], finish: Callable[[P], T]) -> Method[T]:
    """`setup` is the time that `build` is expected to take."""
    return Later(_HOPE * setup, lambda: _Planning(build(), finish))


def loading_seconds() -> float:
    return 0.0 if "tnsat._tensor.contraction" in sys.modules else _IMPORT_SECONDS


def fused_seconds(blocks: int) -> float:
    return 1e-3 + _FUSED_SECONDS * blocks


def fused_contraction(
    blocks: native.Blocks,
    ket: str,
    ends: str,
    budget: Budget,
    *,
    doubled: bool,
    jitter: float = 0.0,
    last: Sequence[int] = (),
    **options: Any,
) -> Contraction:
    """`gate_network.hpp` says what the network is. `options` go to `Contraction`.

    The outputs at the places in `last` stay open while the others are fixed.
    """
    from tnsat._tensor.contraction import Contraction
    from tnsat._zh.diagram import Diagram, Packed

    tick = partial(budget.tick, "encoding")
    spiders, legs, offsets, places, values, outputs = blocks.network(
        ket, ends, doubled, jitter, tick
    )
    packed = Packed(Rows(array("i", legs), array("q", offsets)), array("q", places), values)
    opened = [outputs[place] for place in last]
    ordered = (*(output for output in outputs if output not in opened), *opened)
    diagram = Diagram(spiders, packed=packed, outputs=ordered)
    return Contraction(diagram, budget, rounding="estimate", opened=len(opened), **options)
