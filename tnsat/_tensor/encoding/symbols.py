"""The entries that are too long, complex or rounded for the native simplifier's arithmetic."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable
from functools import cached_property

from tnsat._model.budget import Budget
from tnsat._numbers.cyclotomic import Cyclotomic
from tnsat._numbers.widefloat import WideFloat

Symbol = int | Cyclotomic | complex
"""An integer, an element of Z[ω], or a rounded number."""

FloatTable = tuple["array[float]", "array[int]"]
"""Real and imaginary parts in turn, and exponents."""


def _float_table(values: Iterable[Symbol]) -> FloatTable:
    parts, exponents = array("d"), array("q")
    for value in values:
        if isinstance(value, int) and value.bit_length() < 1000:  # The usual kind, made quick.
            parts.extend((value, 0.0))
            exponents.append(0)
        elif isinstance(value, complex) and 1e-200 < abs(value) < 1e200:
            parts.extend((value.real, value.imag))
            exponents.append(0)
        else:
            wide = WideFloat.of(value)
            parts.extend((wide.mantissa.real, wide.mantissa.imag))
            exponents.append(wide.exponent)
    return parts, exponents


def _norm(value: Symbol) -> float:
    """A norm that is at least the modulus and each coefficient, and bounds those of products."""
    if isinstance(value, Cyclotomic):
        return sum(abs(int(part)) for part in value.coefficients)
    return abs(value)


class Symbols:
    """The table in which symbolic tensors name places. Place 0 is zero."""

    def __init__(self, values: Iterable[Symbol] = (0,)) -> None:
        self.values = list(values)

    @cached_property
    def are_rounded(self) -> bool:
        return any(isinstance(value, (float, complex)) for value in self.values)

    @cached_property
    def are_complex(self) -> bool:
        return any(isinstance(value, (Cyclotomic, complex)) for value in self.values)

    @cached_property
    def are_non_negative(self) -> bool:
        return all(isinstance(value, (int, float)) and value >= 0 for value in self.values)

    @cached_property
    def embeddings(self) -> tuple[int, ...]:
        """The powers of an eighth root at which residues must be taken to tell all coefficients."""
        exact = [value for value in self.values if isinstance(value, Cyclotomic)]
        return (1,) if not exact else (1, 3) if all(x.is_gaussian for x in exact) else (1, 3, 5, 7)

    @cached_property
    def bits(self) -> array[float]:
        return array("d", (math.log2(max(_norm(x), 1)) * (1 + 1e-14) for x in self.values))

    @cached_property
    def floats(self) -> FloatTable:
        return _float_table(self.values)

    def convert(self, budget: Budget) -> None:
        """Make `floats` within the time limit. A long circuit has millions of symbols."""
        if "floats" not in self.__dict__:
            self.__dict__["floats"] = _float_table(budget.ticking("contracting", self.values))

    @cached_property
    def norms(self) -> FloatTable:
        return _float_table(map(_norm, self.values))

    @cached_property
    def moduli(self) -> FloatTable:
        pairs, exponents = self.floats
        parts = array("d", pairs)
        parts[0::2] = array("d", map(math.hypot, pairs[0::2], pairs[1::2]))
        parts[1::2] = array("d", bytes(8 * len(exponents)))
        return parts, exponents

    def residues(self, prime: int, root: int) -> list[int]:
        """The exact values modulo `prime`, with `root` in the place of ω."""
        powers = [pow(root, power, prime) for power in range(4)]

        def residue(value: Symbol) -> int:
            if isinstance(value, Cyclotomic):
                return sum(int(c) * p for c, p in zip(value.coefficients, powers, strict=True))
            assert isinstance(value, int)
            return value

        return [residue(value) % prime for value in self.values]
