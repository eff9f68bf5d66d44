"""The memory that a network takes beside its arena, which is most of it when it is long and thin.

The figures are the peaks measured on chains, rings and random formulae, rounded up.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import islice

from tnsat._model.rows import Rows
from tnsat._native.tensor import Network
from tnsat._numbers.ticking import Tick, ticking
from tnsat._zh.diagram import Diagram

_ROWS_AT_ONCE = 1 << 16

_ENTRY_BYTES = 8
_SIMPLIFIED_TENSOR_BYTES = 240  # In the simplifier.
_COMPILED_TENSOR_BYTES = 560  # In the planner, the compiler and the executor.
_SPIDER_BYTES = 8
_LONG_WEIGHT_BYTES = 900  # A symbol, in each of its tables.
_ROUNDED_BYTES = 150  # Likewise, for a complex number.
_MARGINAL_BYTES = 1700  # The backward pass to one index, and Python's objects for two values.

ALIAS_BYTES = 700
"""For the marginals of a variable that was fixed, or merged into another."""

CORE_TENSOR_BYTES = 700
"""For each tensor that is left to plan: its place in several trees, and in goatd's graph."""

MOST_BYTES_PER_LEG = 2 * (_SIMPLIFIED_TENSOR_BYTES + _COMPILED_TENSOR_BYTES + CORE_TENSOR_BYTES)
"""No encoding takes more, from start to end."""


def legs(diagram: Diagram) -> int:
    packed = len(diagram.packed.legs.values) if diagram.packed else 0
    return len(diagram.boxes.values) + len(diagram.parities.values) + packed


def diagram_bytes(diagram: Diagram) -> int:
    """The diagram, and the formula that it was made from."""
    rows = len(diagram.boxes) + len(diagram.parities)
    weights = 16 * len(diagram.weights.numerators) + _LONG_WEIGHT_BYTES * len(diagram.weights.large)
    if packed := diagram.packed:
        weights += 2 * _ENTRY_BYTES * len(packed.places) + _ROUNDED_BYTES * len(packed.values)
    return 8 * (legs(diagram) + rows) + _SPIDER_BYTES * diagram.spiders + weights


def _width_counts(rows: Rows, tick: Tick) -> Counter[int]:
    counts: Counter[int] = Counter()
    widths = rows.widths()
    for _ in ticking(range(0, len(rows), _ROWS_AT_ONCE), tick):
        counts.update(islice(widths, _ROWS_AT_ONCE))
    return counts


def encoding_bytes(diagram: Diagram, whole_legs: int, marginals: bool, tick: Tick) -> int:
    """For encoding and simplifying, if boxes of up to `whole_legs` legs stay tables."""
    tensors = len(diagram.weights.numerators) // 2 + len(diagram.dense)
    tensors += diagram.spiders if marginals else 0
    tensors += len(diagram.packed.legs) if diagram.packed else 0
    entries = 0
    for rows, whole in ((diagram.boxes, whole_legs), (diagram.parities, 3)):
        for width, count in _width_counts(rows, tick).items():
            tables, rank = (1, width) if width <= whole else (width - 2, 3)
            tensors += count * tables
            entries += count * tables << rank if rank > 2 else 0
    return _SIMPLIFIED_TENSOR_BYTES * tensors + _ENTRY_BYTES * entries


def network_bytes(networks: Iterable[Network], marginals: int) -> int:
    """For planning and contracting, with the marginals of so many indices."""
    own = (_COMPILED_TENSOR_BYTES * len(x) + _ENTRY_BYTES * x.entry_count for x in networks)
    return sum(own) + _MARGINAL_BYTES * marginals
