"""The Clifford part of a path sum, on bitsets: S and Z phases, and Hadamard edges.

A *parity* is a bitset that stands for the XOR of its variables. Bit 0 is the constant 1.
"""

from __future__ import annotations


def members(bitset: int) -> list[int]:
    found = []
    while bitset:
        top = bitset.bit_length() - 1
        found.append(top)
        bitset ^= 1 << top
    return found


class QuadraticForm:
    """The function √2^root · ω^eighths · ∏ i^x (x in `ones`) · ∏ (−1)^x (`twos`) · ∏ (−1)^{xy}.

    The last product is over the pairs in `edges`, which is symmetric and has no loops.
    """

    def __init__(self) -> None:
        self.edges = [0]
        self.ones = 0
        self.twos = 0
        self.eighths = 0
        self.root = 0

    def toggle_edge(self, first: int, second: int) -> None:
        self.edges[first] ^= 1 << second
        self.edges[second] ^= 1 << first

    def add_quarters(self, parity: int, quarters: int) -> None:
        """Multiply by i^(quarters·parity), using x ⊕ y ⊕ … = Σx − 2Σxy modulo 4."""
        if parity & 1:
            self.eighths += 2 * quarters
            parity, quarters = parity ^ 1, -quarters
        if quarters & 2:
            self.twos ^= parity
        if quarters & 1:
            self.twos ^= self.ones & parity
            self.ones ^= parity
            edges = self.edges
            for variable in members(parity):
                edges[variable] ^= parity ^ (1 << variable)

    def add_product(self, first: int, second: int) -> None:
        """Multiply by −1 where both parities are 1."""
        if first & 1:
            self.add_quarters(second, 2)
            first ^= 1
        if second & 1:
            self.add_quarters(first, 2)
            second ^= 1
        if first and second:
            edges = self.edges
            for variable in members(first):
                edges[variable] ^= second
            for variable in members(second):
                edges[variable] ^= first
            self.twos ^= first & second

    def detach(self, variable: int) -> tuple[int, int]:
        """Remove a variable's factor i^(quarters·x) · (−1)^(x·parity), and return the two."""
        bit, edges = 1 << variable, self.edges
        neighbours, edges[variable] = edges[variable], 0
        for other in members(neighbours):
            edges[other] ^= bit
        one, two = self.ones & bit, self.twos & bit
        self.ones ^= one
        self.twos ^= two
        return bool(one) + 2 * bool(two), neighbours

    def substitute(self, variable: int, parity: int) -> None:
        """Put a parity, which may hold the variable itself, in the variable's place."""
        quarters, neighbours = self.detach(variable)
        self.add_quarters(parity, quarters)
        self.add_product(parity, neighbours)

    def complement(self, variable: int) -> None:
        """Local complementation: Σ_y (±i)^y (−1)^{yL} = √2 · ω^{±1} · (∓i)^L."""
        quarters, neighbours = self.detach(variable)
        self.root += 1
        self.eighths += 2 - quarters
        self.add_quarters(neighbours, -quarters)

    def constraint(self, variable: int) -> int:
        """Σ_y (−1)^{y(c + L)} is 2 where c + L is 0, and else 0. Returns that parity."""
        quarters, neighbours = self.detach(variable)
        self.root += 2
        return neighbours | quarters >> 1
