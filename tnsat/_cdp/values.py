"""Numbers on their way into the native search and out of it."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import lcm

from tnsat._model.formula import Formula
from tnsat._native.cdp import Arithmetic, Number
from tnsat._numbers.bignum import whole_product
from tnsat._numbers.cyclotomic import Cyclotomic, Exact, simplest
from tnsat._numbers.widefloat import WideFloat

# Covers the few roundings that turn a native value and the formula's factor into the result.
LAST_ROUNDINGS = 2.0**-50
_TOLERANCE = 1e-11
# Rounding errors add up even without cancellation, so a huge formula is allowed more.
_TOLERANCE_PER_VARIABLE = 4e-15
# Peaks measured while setting a search up. A forest is absorbed, and no search is set up for it.
_VARIABLE_BYTES, _LITERAL_BYTES, _FOREST_LITERAL_BYTES, _LONG_WEIGHT_BYTES = 200, 150, 20, 600


def tolerance(formula: Formula) -> float:
    """The relative error past which a value is computed exactly, and then rounded."""
    return max(_TOLERANCE, _TOLERANCE_PER_VARIABLE * formula.variables)


def setup_bytes(formula: Formula) -> int:
    """The memory that a search takes before its first branch."""
    literals = len(formula.clauses.values) + len(formula.xors.values)
    used = min(formula.variables, literals)
    may_be_forest = literals <= 2 * len(formula.clauses) < 2 * used
    each = _FOREST_LITERAL_BYTES if may_be_forest else _LITERAL_BYTES
    weights = 16 * len(formula.weights.numerators) + _LONG_WEIGHT_BYTES * len(formula.weights.large)
    return 4 * formula.variables + _VARIABLE_BYTES * used + each * literals + weights


def exact_number(value: Exact) -> Number:
    parts = value.coefficients if isinstance(value, Cyclotomic) else (value, 0, 0, 0)
    return Number.of_exact([f"{int(part):x}" for part in parts])


def _rounded(value: Exact, arithmetic: Arithmetic) -> Number:
    if isinstance(value, int):
        return exact_number(value)
    parts = Fraction(value.real), Fraction(value.imag)
    exponent = max(WideFloat.of(part).exponent for part in parts if part)
    halves: list[float] = []
    for part in parts:
        scaled = part / Fraction(2) ** exponent
        halves += float(scaled), float(scaled - Fraction(float(scaled)))
    return Number.of_rounded(halves, exponent, arithmetic)


def large_weights(
    formula: Formula, arithmetic: Arithmetic, tick: Callable[[], None]
) -> tuple[dict[int, tuple[Number, Number]], int]:
    """The weights that do not fit in words, by variable, and the product of their scales."""
    variables = set(map(abs, formula.weights.large))
    if formula.shown is not None:
        variables &= formula.shown
    known: dict[tuple[Exact, Exact], tuple[Number, Number]] = {}
    pairs, scales = {}, []
    for step, variable in enumerate(variables, 1):
        if step % 512 == 0:
            tick()
        pair = low, high = formula.weight(-variable), formula.weight(variable)
        if arithmetic is Arithmetic.EXACT:
            scales.append(scale := lcm(low.denominator, high.denominator))
            if pair not in known:
                known[pair] = exact_number(low * scale), exact_number(high * scale)
        elif pair not in known:
            known[pair] = _rounded(low, arithmetic), _rounded(high, arithmetic)
        pairs[variable] = known[pair]
    return pairs, int(whole_product(scales, tick))


def exact_value(number: Number) -> Exact:
    return simplest(Cyclotomic(*(int(part, 16) for part in number.exact())))


def rounded_value(
    number: Number, factor: Exact, denominator: int, is_complex: bool
) -> tuple[WideFloat, WideFloat]:
    """`number · factor / denominator`, and its error."""
    if number.is_exact:
        value, error = WideFloat.of(exact_value(number)), WideFloat(0.0)
    else:
        real, imag, bound, exponent = number.rounded()
        value = WideFloat(complex(real, imag) if is_complex else real, exponent)
        error = WideFloat(bound, exponent)
    if is_complex:
        value = WideFloat(complex(value.mantissa), value.exponent)
    scale = WideFloat.of(factor) / denominator
    value *= scale
    return value, error * abs(scale) * (1 + LAST_ROUNDINGS) + abs(value) * LAST_ROUNDINGS
