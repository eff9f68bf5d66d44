"""From a ZH diagram to simplified tensor networks.

A Z-spider is an index that any number of tensors share. An H-box with few legs is a small table;
a wider one is factorised, so that no tensor grows with the width of a clause.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from enum import IntEnum
from functools import partial

from tnsat._model.budget import Budget
from tnsat._model.rows import Rows
from tnsat._model.weights import WORD_LIMIT
from tnsat._native.tensor import Encoder, Network
from tnsat._numbers.cyclotomic import Cyclotomic, simplest
from tnsat._tensor.encoding import footprint
from tnsat._tensor.encoding.scale import Scale
from tnsat._tensor.encoding.symbols import Symbol, Symbols
from tnsat._zh.diagram import Diagram, Label

WHOLE_LEGS = 8
_WHOLE_LABELLED_LEGS = 5
_LARGE_PARTS = 8
_MANY_BOXES, _FEW_WHOLE_LEGS = 100_000, 4


class Role(IntEnum):
    """What happens to an index; `network.hpp` has the details."""

    EXISTENTIAL = 0
    SUMMED = 1
    KEPT = 2
    OPEN = 3


@dataclass(frozen=True)
class Rules:
    """The simplifier's rules, each of which can be switched off."""

    fix: bool = True
    merge: bool = True
    peel: bool = True
    absorb: bool = True
    sum: bool = True


@dataclass(frozen=True)
class Encoding:
    """Independent networks whose values, times the scale, give a diagram's.

    The first network has all open and kept indices. An alias `(s, t, flip)` says that the kept
    spider s equals t, or 0 if t is 0, negated if `flip`. `cancellation` estimates the bits that
    the signed gadgets cost a float. `held` is the memory that the job takes beside its arena.
    """

    networks: tuple[Network, ...]
    symbols: Symbols
    scale: Scale
    aliases: Sequence[Sequence[int]] = ()
    cancellation: float = 0.0
    held: int = 0

    @property
    def bits(self) -> float:
        """The absolute values of all terms add up to at most 2^bits."""
        scale = self.scale.approximately.log2()
        return scale + sum(network.bits(self.symbols.bits) for network in self.networks) + 1e-6


class _Tables:
    """Adds tensors given by their entries: as integers where they fit words, else as symbols."""

    def __init__(self, encoder: Encoder) -> None:
        self.encoder = encoder
        self.places: dict[Symbol, int] = {0: 0}
        self.rounded_places: dict[complex, int] = {0: 0}  # Apart, since 1.0 == 1.
        self.values: list[Symbol] = [0]
        self.divisors: list[int] = []

    def _place(self, value: Symbol) -> int:
        places = self.rounded_places if isinstance(value, (float, complex)) else self.places
        if value not in places:
            places[value] = len(self.values)  # type: ignore[index]
            self.values.append(value)
        return places[value]  # type: ignore[index]

    def add(self, legs: Sequence[int], entries: Sequence[Label]) -> None:
        exact = [x for x in entries if not isinstance(x, (float, complex))]
        values: list[Symbol]
        if len(exact) < len(entries):
            is_complex = any(isinstance(x, (complex, Cyclotomic)) for x in entries)
            values = [complex(x) if is_complex else complex(x).real for x in entries]
        else:
            divisor = math.lcm(*(x.denominator for x in exact))
            if divisor != 1:
                self.divisors.append(divisor)
                exact = [x * divisor for x in exact]
            values = [x if isinstance(x, Cyclotomic) else int(x) for x in map(simplest, exact)]
            words = [x for x in values if isinstance(x, int) and abs(x) < WORD_LIMIT]
            if len(words) == len(values):
                self.encoder.add_dense(legs, array("q", words), False)
                return
        self.encoder.add_dense(legs, array("q", map(self._place, values)), True)


def _roles(diagram: Diagram, marginals: bool) -> bytearray:
    counted = Role.KEPT if marginals else Role.SUMMED
    roles = bytearray([counted if diagram.shown is None else Role.EXISTENTIAL]) * diagram.spiders
    for spider in diagram.shown or ():
        roles[spider - 1] = counted
    for spider in diagram.outputs:
        roles[spider - 1] = Role.OPEN
    return roles


def _whole_legs(diagram: Diagram, budget: Budget, marginals: bool) -> int:
    """How many legs a box may have and stay a table. Refuses what cannot be encoded in memory."""
    whole = WHOLE_LEGS if len(diagram.boxes) < _MANY_BOXES else _FEW_WHOLE_LEGS
    held = footprint.diagram_bytes(diagram)
    most = footprint.MOST_BYTES_PER_LEG * (footprint.legs(diagram) + diagram.spiders)
    if budget.room(held + most) < 0:
        needed = held + footprint.encoding_bytes(
            diagram, whole, marginals, partial(budget.tick, "encoding")
        )
        budget.require(needed, "the tensor network alone")
    return whole


def _network(
    diagram: Diagram, budget: Budget, stars: bool, marginals: bool
) -> tuple[Network, _Tables]:
    tick = partial(budget.tick, "encoding")
    whole_legs = _whole_legs(diagram, budget, marginals)
    roles = _roles(diagram, marginals)
    labels = budget.ticking("encoding", diagram.labels.items())
    labelled = [(diagram.boxes[row], label) for row, label in labels if label]
    wide = sum(len(legs) > _WHOLE_LABELLED_LEGS for legs, _ in labelled)
    encoder = Encoder(roles + bytes([Role.SUMMED]) * wide, whole_legs, stars)
    tables = _Tables(encoder)

    if packed := diagram.packed:
        tables.values += packed.values[1:]
        encoder.add_packed(packed.legs.values, packed.legs.offsets, packed.places, tick)
    weights = diagram.weights
    encoder.add_weights(weights.numerators, weights.denominators)
    for spider in sorted({abs(literal) for literal in weights.large}):
        if roles[spider - 1] != Role.EXISTENTIAL:
            tables.add((spider,), (weights.weight(-spider), weights.weight(spider)))
            tick()

    zeros = diagram.boxes
    if labelled:
        rows = budget.ticking("encoding", range(len(zeros)))
        zeros = Rows.of(diagram.boxes[row] for row in rows if not diagram.labels.get(row))
    encoder.add_zero_boxes(zeros.values, zeros.offsets, tick)
    encoder.add_parities(diagram.parities.values, diagram.parities.offsets, tick)

    centre = diagram.spiders
    for legs, label in labelled:
        if len(legs) <= _WHOLE_LABELLED_LEGS:
            tables.add(legs, [1] * (2 ** len(legs) - 1) + [label])
        else:
            centre += 1
            tables.add((centre,), (1, label - 1))
            for leg in legs:
                tables.add((centre, leg), (1, 0, 1, 1))
        tick()
    for dense in diagram.dense:
        tables.add(dense.legs, dense.entries)
        tick()
    return encoder.finish(), tables


def encode(
    diagram: Diagram,
    budget: Budget,
    *,
    stars: bool = False,
    marginals: bool = False,
    rules: Rules | None = None,
) -> Encoding:
    """Encode and simplify.

    Without `stars`, wide boxes become chains and nothing cancels. With it, every box that is left
    after simplification becomes the paper's signed gadget, which often makes the network narrower.
    """
    network, tables = _network(diagram, budget, stars, marginals)
    simplify = partial(network.simplify, astuple(rules or Rules()))
    tick = partial(budget.tick, "simplifying")
    simplify(tick)
    if stars and network.split_boxes():
        simplify(tick)
    scale = Scale(
        diagram.scalar,
        array("q", network.factors),
        network.doublings,
        array("q", network.divisors),
        tuple(tables.divisors),
    )
    networks = tuple(network.take_parts(_LARGE_PARTS))
    kept = networks[0].roles.count(Role.KEPT)
    held = footprint.diagram_bytes(diagram) + footprint.network_bytes(networks, kept)
    held += footprint.ALIAS_BYTES * (diagram.spiders - kept if marginals else 0)
    budget.require(held, "the tensor network alone")
    symbols = Symbols(tables.values)
    return Encoding(networks, symbols, scale, network.aliases, network.cancellation, held)
