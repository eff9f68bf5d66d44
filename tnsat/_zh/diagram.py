"""A ZH diagram in the form where every leg of every other generator ends on a Z-spider."""

from __future__ import annotations

from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field

from tnsat._model.rows import Rows
from tnsat._model.weights import Weights
from tnsat._numbers.cyclotomic import Exact

Label = Exact | complex
"""A built-in `complex` or `float` is a rounded number, and rules out an exact value."""


@dataclass(frozen=True)
class Dense:
    """A small tensor given by its entries. Leg j is bit j of an entry's position."""

    legs: tuple[int, ...]
    entries: tuple[Label, ...]


@dataclass(frozen=True)
class Packed:
    """Many dense tensors of rounded numbers, one for each row of `legs`.

    Their entries follow each other in `places`, as places in `values`. The first of those is 0.
    """

    legs: Rows
    places: array[int]
    values: list[complex]


@dataclass(frozen=True)
class Diagram:
    """Z-spiders 1 to `spiders`, joined by H-boxes, X-spiders and dense tensors.

    A leg is written like a literal: `s` is a plain wire to spider s, and `-s` has a NOT on it. A
    generator may have several legs on one spider. The value is `scalar` times the sum, over a bit
    for each spider, of the product of:

    - `weights.weight(s)` for a spider at 1, and `weights.weight(-s)` for one at 0;
    - for row i of `boxes`, an H-box: `labels[i]` (0 if absent) where all its legs are 1, else 1.
      One with no legs is a scalar, and one with a single leg is a phase;
    - for each row of `parities`, an X-spider: 1 where an odd number of legs are 1, else 0. The row
      `(a, -b)` is a plain wire between two spiders;
    - an entry of each tensor in `dense`, and in `packed`, which only the tensor engine takes.

    The distinct spiders in `outputs` are left open, not summed. With `shown`, the other spiders
    are existential: only boxes labelled 0 and parities touch them, and their weights play no part.
    """

    spiders: int
    weights: Weights = field(default_factory=Weights.of)
    boxes: Rows = field(default_factory=Rows.of)
    labels: Mapping[int, Label] = field(default_factory=dict)
    parities: Rows = field(default_factory=Rows.of)
    dense: tuple[Dense, ...] = ()
    scalar: Exact = 1
    outputs: tuple[int, ...] = ()
    shown: frozenset[int] | None = None
    packed: Packed | None = None
