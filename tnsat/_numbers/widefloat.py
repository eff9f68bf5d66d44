"""Floats with an exponent of their own, for values such as 10^-4000."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from operator import index

from tnsat._numbers.cyclotomic import Cyclotomic, Exact

_SAFE_EXPONENT = 960


def _shifted(mantissa: complex, by: int) -> complex:
    if isinstance(mantissa, complex):
        return complex(math.ldexp(mantissa.real, by), math.ldexp(mantissa.imag, by))
    return math.ldexp(mantissa, by)


@dataclass(frozen=True, init=False, eq=False, slots=True)
class WideFloat:
    """`mantissa · 2**exponent`, real or complex, with the larger part in [0.5, 1) or 0."""

    mantissa: complex
    exponent: int

    def __init__(self, mantissa: complex, exponent: int = 0) -> None:
        try:
            if type(mantissa) is float:  # The usual kind, made quick.
                mantissa, shift = math.frexp(mantissa)
            else:
                shift = math.frexp(max(abs(mantissa.real), abs(mantissa.imag)))[1]
                mantissa = _shifted(mantissa, -shift)
            exponent = index(exponent) + shift
        except (AttributeError, TypeError):
            raise TypeError("`mantissa` must be a number, and `exponent` an integer") from None
        object.__setattr__(self, "mantissa", mantissa)
        object.__setattr__(self, "exponent", exponent if mantissa else 0)

    @staticmethod
    def of(value: Number) -> WideFloat:
        """The nearest wide float to any number."""
        if isinstance(value, WideFloat):
            return value
        if isinstance(value, (float, complex)):
            return WideFloat(value)
        if isinstance(value, Cyclotomic):
            return WideFloat.of(value.real) + WideFloat.of(value.imag) * 1j
        top, bottom = value.numerator, value.denominator
        shift = top.bit_length() - bottom.bit_length()
        return WideFloat(top / (bottom << shift) if shift > 0 else (top << -shift) / bottom, shift)

    def narrowed(self) -> complex | WideFloat:
        """A built-in `float` or `complex` if the value is well within their range, else itself."""
        if abs(self.exponent) > _SAFE_EXPONENT:
            return self
        return _shifted(self.mantissa, self.exponent)

    @property
    def real(self) -> WideFloat:
        return WideFloat(self.mantissa.real, self.exponent)

    @property
    def imag(self) -> WideFloat:
        return WideFloat(self.mantissa.imag, self.exponent)

    def log10(self) -> float:
        """The decimal logarithm of the absolute value; −inf for 0."""
        if not self.mantissa:
            return -math.inf
        return math.log10(abs(self.mantissa)) + self.exponent * math.log10(2)

    def log2(self) -> float:
        """The binary logarithm of the absolute value; −inf for 0."""
        if not self.mantissa:
            return -math.inf
        return math.log2(abs(self.mantissa)) + self.exponent

    def as_integer_ratio(self) -> tuple[int, int]:
        """The real value as a ratio of integers, exactly."""
        return (Fraction(self._real_mantissa()) * Fraction(2) ** self.exponent).as_integer_ratio()

    def _real_mantissa(self) -> float:
        if self.mantissa.imag:
            raise TypeError(f"{self} is not a real number")
        return self.mantissa.real

    def __add__(self, other: Number) -> WideFloat:
        other = WideFloat.of(other)
        is_larger = self.mantissa and (self.exponent >= other.exponent or not other.mantissa)
        large, small = (self, other) if is_larger else (other, self)
        added = _shifted(small.mantissa, small.exponent - large.exponent)
        return WideFloat(large.mantissa + added, large.exponent)

    def __mul__(self, other: Number) -> WideFloat:
        other = WideFloat.of(other)
        return WideFloat(self.mantissa * other.mantissa, self.exponent + other.exponent)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> WideFloat:
        other = WideFloat.of(other)
        return WideFloat(self.mantissa / other.mantissa, self.exponent - other.exponent)

    def __rtruediv__(self, other: Number) -> WideFloat:
        return WideFloat.of(other) / self

    def __neg__(self) -> WideFloat:
        return WideFloat(-self.mantissa, self.exponent)

    def __sub__(self, other: Number) -> WideFloat:
        return self + -WideFloat.of(other)

    def __rsub__(self, other: Number) -> WideFloat:
        return -self + other

    def __abs__(self) -> WideFloat:
        return WideFloat(abs(self.mantissa), self.exponent)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Number):
            return NotImplemented
        return not (self - other)

    def __hash__(self) -> int:
        near = self.narrowed()
        return hash((self.mantissa, self.exponent) if near is self else near)

    def __lt__(self, other: Number) -> bool:
        return (self - other)._real_mantissa() < 0

    def __le__(self, other: Number) -> bool:
        return (self - other)._real_mantissa() <= 0

    def __gt__(self, other: Number) -> bool:
        return (self - other)._real_mantissa() > 0

    def __ge__(self, other: Number) -> bool:
        return (self - other)._real_mantissa() >= 0

    def __bool__(self) -> bool:
        return bool(self.mantissa)

    def __float__(self) -> float:
        return math.ldexp(self._real_mantissa(), self.exponent)

    def __complex__(self) -> complex:
        return complex(_shifted(self.mantissa, self.exponent))

    def __format__(self, spec: str) -> str:
        if isinstance(self.mantissa, complex):
            imag = format(self.imag, spec)
            return f"{self.real:{spec}}{'' if imag.startswith('-') else '+'}{imag}j"
        if abs(self.exponent) <= _SAFE_EXPONENT:
            return format(float(self), spec)
        wide = Context(prec=40, Emax=MAX_EMAX, Emin=MIN_EMIN)
        value = wide.multiply(Decimal(self.mantissa), wide.power(2, self.exponent))
        wide.prec = 17
        return format(wide.normalize(value), spec or "e")

    def __str__(self) -> str:
        return format(self, "")


Number = Exact | float | complex | WideFloat


def narrowed_error(error: WideFloat) -> float | WideFloat:
    """As `narrowed`, for a value that is real."""
    narrow = error.narrowed()
    return narrow if isinstance(narrow, WideFloat) else narrow.real


def relative_error(value: Number, error: Number) -> float:
    """`error` as a share of the size of `value`."""
    if not error:
        return 0.0
    if not value:
        return math.inf
    return float(WideFloat.of(error) / abs(WideFloat.of(value))) * (1 + 2.0**-50)
