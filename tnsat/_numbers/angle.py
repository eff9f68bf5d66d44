"""Angles that add without rounding, and that know when they are multiples of π."""

from __future__ import annotations

import cmath
import math
from fractions import Fraction

from tnsat._numbers.cyclotomic import OMEGA, Exact, Rational, simplest

# Both parts of an angle are fixed-point integers, since fractions are several times slower.
_PER_PI = 2**96 * 3**3 * 5**20 * 7
_PER_RADIAN = 2**1140  # finer than the least double, with bits to spare for halving
_PI_IN_RADIANS = (
    3141592653589793238462643383279502884197169399375105820974944 * _PER_RADIAN // 10**60
)
_EIGHTH = _PER_PI // 4
_EIGHTH_IN_RADIANS = _PI_IN_RADIANS // 4
_POWERS_OF_OMEGA = tuple(simplest(OMEGA**k) for k in range(8))

MAX_RADIANS = 1e18


def _towards_zero(top: int, bottom: int) -> int:
    """Division that commutes with negation, so that an angle and its negative still cancel."""
    return top // bottom if top >= 0 else -(-top // bottom)


class Angle:
    """A rational multiple of π plus some radians. It is not reduced: rz(2π) is not rz(0).

    `eighths` is the k from 0 to 7 for which e^{iθ} is exactly ω^k, or None.
    """

    __slots__ = ("_pi", "_radians", "eighths")

    def __init__(self, pi: int = 0, radians: int = 0) -> None:
        self._pi = pi
        self._radians = radians
        self.eighths = None if radians or pi % _EIGHTH else pi // _EIGHTH & 7

    @staticmethod
    def of(radians: float, multiple: Rational = 0) -> Angle:
        """`radians + multiple·π`. The double that kπ/2^j rounds to, for k up to 64, is kπ/2^j."""
        if not abs(radians) <= MAX_RADIANS or not -MAX_RADIANS <= multiple <= MAX_RADIANS:
            raise ValueError(f"an angle must be a finite number of at most {MAX_RADIANS:g}")
        angle = PI * multiple if multiple else ZERO
        if not radians:
            return angle
        mantissa, exponent = math.frexp(radians / math.pi)
        near = round(mantissa * 64)
        if exponent > -64 and math.ldexp(near * math.pi, exponent - 6) == radians:
            return angle + PI * Fraction(math.ldexp(near, exponent - 6))
        top, bottom = radians.as_integer_ratio()
        return Angle(angle._pi, angle._radians + top * (_PER_RADIAN >> bottom.bit_length() - 1))

    def __add__(self, other: Angle) -> Angle:
        return Angle(self._pi + other._pi, self._radians + other._radians)

    def __sub__(self, other: Angle) -> Angle:
        return Angle(self._pi - other._pi, self._radians - other._radians)

    def __neg__(self) -> Angle:
        return Angle(-self._pi, -self._radians)

    def __mul__(self, factor: Rational) -> Angle:
        return self._scaled(factor.numerator, factor.denominator)

    def _scaled(self, top: int, bottom: int) -> Angle:
        pi = _towards_zero(self._pi * top, bottom)
        radians = _towards_zero(self._radians * top, bottom)
        if left := self._pi * top - pi * bottom:
            radians += _towards_zero(left * _PI_IN_RADIANS, bottom * _PER_PI)
        return Angle(pi, radians)

    def __truediv__(self, divisor: int) -> Angle:
        return self._scaled(1, divisor)

    def principal(self) -> Angle:
        """The same direction, in (−π, π]."""
        pi = _PER_PI - (_PER_PI - self._pi) % (2 * _PER_PI)
        total = self._radians + pi * _PI_IN_RADIANS // _PER_PI
        turns = (_PI_IN_RADIANS - total) // (2 * _PI_IN_RADIANS)
        return Angle(pi + 2 * _PER_PI * turns, self._radians)

    def phase(self) -> complex:
        """e^{iθ}, with each part right to its last digits even where it is nearly zero."""
        quarters, pi = divmod(self._pi + _EIGHTH, 2 * _EIGHTH)
        total = self._radians + (pi - _EIGHTH) * _PI_IN_RADIANS // _PER_PI
        more, left = divmod(total + _EIGHTH_IN_RADIANS, 2 * _EIGHTH_IN_RADIANS)
        small = (left - _EIGHTH_IN_RADIANS) / _PER_RADIAN
        return cmath.rect(1, small) * (1, 1j, -1, -1j)[(quarters + more) & 3]

    def exact_phase(self) -> Exact | None:
        """e^{iθ} in Z[ω], if it lies there."""
        eighths = self.eighths
        return None if eighths is None else _POWERS_OF_OMEGA[eighths]

    def in_doubles(self) -> tuple[float, float, float]:
        """A short multiple of π, some radians, and the error of those, modulo 8π."""
        steps, left = divmod(self._pi, _PER_PI >> 30)
        if not left:
            radians = self._radians / _PER_RADIAN
            top, bottom = radians.as_integer_ratio()
            if top * _PER_RADIAN == self._radians * bottom:
                return steps % (8 << 30) / 2**30, radians, 0.0
        total = self._radians + self._pi * _PI_IN_RADIANS // _PER_PI + _EIGHTH_IN_RADIANS
        quarters, left = divmod(total, 2 * _EIGHTH_IN_RADIANS)
        # An angle that is not exactly a multiple of π/2 must not pass for one.
        radians = (left - _EIGHTH_IN_RADIANS) / _PER_RADIAN or 5e-324
        return quarters % 16 / 2, radians, abs(radians) * 2.0**-53

    def __float__(self) -> float:
        return (self._radians + self._pi * _PI_IN_RADIANS // _PER_PI) / _PER_RADIAN

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Angle):
            return NotImplemented
        return self._pi == other._pi and self._radians == other._radians

    def __hash__(self) -> int:
        return hash((self._pi, self._radians))

    def __repr__(self) -> str:
        multiple = Fraction(self._pi, _PER_PI)
        return f"{multiple}*pi" if multiple and not self._radians else repr(float(self))


ZERO = Angle()
PI = Angle(_PER_PI)
HALF_PI = PI / 2
QUARTER_PI = PI / 4
