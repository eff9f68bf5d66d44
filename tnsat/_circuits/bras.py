"""Many bras as one diagram with outputs, and the bits of those outputs for each bra."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product

from tnsat._model.budget import Budget
from tnsat._model.errors import InputError
from tnsat._model.pace import UNPACED, Pace
from tnsat._model.states import OPEN, OPEN_ANY, OPEN_SIGN, product_state

MAX_AMPLITUDES = 2**20
_MOST_LETTERS = 2**28
_RESULT_BYTES = 250
_BRA_SECONDS = 15e-6


def bra_bytes(qubits: int) -> int:
    """About what a bra takes as text and as a result."""
    return 1200 + qubits


class Bras:
    """Patterns, in which a `*` stands for 0 and then for 1. The first one changes slowest."""

    def __init__(self, patterns: Iterable[str], qubits: int, budget: Budget | None = None) -> None:
        self.patterns: list[str] = []
        self.count = 0
        self._pace = pace = Pace(budget, "listing", "the bras")
        self._qubits = qubits
        self._listed: list[str] = []
        most = min(MAX_AMPLITUDES, _MOST_LETTERS // max(qubits, 1))
        for given in pace.over(patterns):
            self.patterns.append(product_state(given, qubits, "bra", "01+-" + OPEN))
            self.count += 2 ** min(self.patterns[-1].count(OPEN), 64)
            if self.count > most:
                raise InputError(f"the bras are past the limit of {most:,} amplitudes at a time")
            pace.require(self.count * _RESULT_BYTES + len(self.patterns) * qubits)

    def listed(self) -> list[str]:
        """Each bra in full."""
        if len(self._listed) < self.count:
            self._pace.require(self.count * bra_bytes(self._qubits))
            self._listed = [
                template.format(*bits)
                for template in (pattern.replace(OPEN, "{}") for pattern in self.patterns)
                for bits in self._pace.over_many(product("01", repeat=template.count("{")))
            ]
        return self._listed

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.listed()))

    @cached_property
    def common(self) -> str:
        return common_bra([x.replace(OPEN, bit) for x in self.patterns for bit in "01"], self._pace)

    @property
    def seconds(self) -> float:
        """What a network's executor and Python spend on the bras, beside the arithmetic."""
        return self.count * _BRA_SECONDS

    def terms(self, qubits: Sequence[int]) -> float:
        """How many entries of a state vector on these qubits the amplitudes add up."""
        patterns = (
            self.patterns
            if len(qubits) == self._qubits
            else ("".join([x[q] for q in qubits]) for x in self.patterns)
        )
        return sum(2.0 ** min(len(x) - x.count("0") - x.count("1"), 99) for x in patterns)


def common_bra(bras: Sequence[str], pace: Pace = UNPACED) -> str:
    """The letter of each qubit on which the bras agree, and the narrowest output for the others."""

    if len(set(bras)) == 1:
        return bras[0]

    def covering(letters: set[str]) -> str:
        if len(letters) == 1:
            return letters.pop()
        return OPEN if letters == {"0", "1"} else OPEN_SIGN if letters == {"+", "-"} else OPEN_ANY

    return "".join(covering(set(column)) for column in pace.over(zip(*bras, strict=True)))


def output_bits(bra: str, common: str) -> list[int]:
    bits = []
    for letter, shared in zip(bra, common, strict=True):
        if letter != shared:
            bits.append(int(letter in "1-"))
        if shared == OPEN_ANY:
            bits.append(int(letter in "+-"))
    return bits
