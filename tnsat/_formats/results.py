"""A result as text: the Model Counting Competition's lines, an amplitude's, or JSON's fields."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from tnsat._formats.numbers import (
    bound_text,
    fraction_text,
    integer_text,
    is_complex,
    join_complex,
    number_text,
    parts_text,
)
from tnsat._model.result import Result
from tnsat._numbers.cyclotomic import Cyclotomic
from tnsat._numbers.widefloat import Number, WideFloat, relative_error

NO_ANSWER = "s UNKNOWN"
_ROWS = 4096


def value_fields(value: Number, error: Number = 0.0, *, as_complex: bool = False) -> dict[str, str]:
    """`value`, or `real` and `imag`: strings, because JSON readers round long numbers."""
    real, imag = parts_text(value, error)
    return {"real": real, "imag": imag} if as_complex or is_complex(value) else {"value": real}


def result_fields(result: Result, *, as_complex: bool = False) -> dict[str, object]:
    """What `--json` says of any result."""
    fields: dict[str, object] = {**value_fields(result.value, result.error, as_complex=as_complex)}
    if isinstance(result.value, Cyclotomic) and not result.value.is_gaussian:
        fields["cyclotomic"] = list(map(fraction_text, result.value.coefficients))
    fields |= {"exact": result.exact, "engine": result.engine, "seconds": round(result.seconds, 6)}
    if not result.exact:
        fields["error"] = bound_text(result.error)
    if result.satisfiable is not None:
        fields["satisfiable"] = result.satisfiable
    return fields


def _estimate_line(value: Number, error: Number, suffix: str = "") -> str:
    wide = WideFloat.of(value)
    if abs(wide) <= error:
        return f"c s log10-estimate{suffix} -inf"
    if isinstance(value, int | Fraction | float) and 0.5 < abs(wide) < 2:
        excess = value - 1 if value > 0 else -value - 1
        logarithm = math.log1p(excess) / math.log(10)  # keeps its digits close to 1
    else:
        logarithm = wide.log10()
    return f"c s {'neg' * (wide < 0)}log10-estimate{suffix} {logarithm:z.15g}"


def competition_lines(result: Result, problem: str) -> Iterator[str]:
    """The answer to a `problem` of type mc, wmc, pmc, pwmc or amc-complex."""
    yield "s SATISFIABLE" if result.satisfiable else "s UNSATISFIABLE"
    yield f"c s type {problem}"
    wide, text = WideFloat.of(result.value), number_text(result.value, result.error)
    if is_complex(result.value):
        yield _estimate_line(wide.real, result.error, "-real")
        yield _estimate_line(wide.imag, result.error, "-imag")
    else:
        yield _estimate_line(result.value, result.error)
    if not result.exact:
        yield f"c s exact double float {text}"
    else:
        yield f"c s exact arb {'int' if isinstance(result.value, int) else 'frac'} {text}"


def remark_lines(result: Result) -> Iterator[str]:
    """How the result was reached, for people to read."""
    yield f"c o engine {result.engine}, {result.seconds:.3f} s"
    if not result.exact:
        yield f"c o error at most {bound_text(result.error)}"


def marginal_rows(result: Result) -> Iterator[tuple[int, str, str | None]]:
    """Each literal, the value under it, and its share of the whole unless that is 0."""
    if not result.marginals:
        return
    total = WideFloat.of(result.value)
    share_error = result.marginal_error + relative_error(total, result.error) + 2.0**-51

    def describe(literal: int, value: Number) -> tuple[int, str, str | None]:
        near = WideFloat.of(value)
        text = number_text(value, abs(near) * result.marginal_error)
        if not total:
            return literal, text, None
        share = near / total
        return literal, text, number_text(share, abs(share) * share_error)

    # One at a time: as text they take more than twice the memory.
    for literal in sorted(result.marginals, key=lambda x: 2 * abs(x) - (x > 0)):
        yield describe(literal, result.marginals[literal])


def amplitude_text(result: Result) -> str:
    return join_complex(*parts_text(result.value, result.error))


def has_plain_digits(error: float) -> bool:
    """Whether `amplitude_rows` can write values of this error."""
    return 1e-16 < error < 0.5


def amplitude_rows(
    patterns: Sequence[str], values: list[complex], error: float, joints: tuple[str, str, str, str]
) -> Iterator[str]:
    """Each bra and the two parts of its value, with the joints round them, many rows at a time."""
    from tnsat._native.formats import amplitude_lines

    place, start = math.ceil(math.log10(2 * error)), 0
    for pattern in patterns:
        count = 2 ** pattern.count("*")
        for first in range(0, count, _ROWS):
            some = values[start + first : start + min(first + _ROWS, count)]
            yield amplitude_lines(pattern, first, some, place, joints)
        start += count


def _exact_text(value: Cyclotomic) -> str:
    scale = value.denominator
    parts = zip((value * scale).coefficients, ("", "*w", "*w^2", "*w^3"), strict=True)
    top = " + ".join(f"{integer_text(int(part))}{power}" for part, power in parts if part) or "0"
    top = top.replace("+ -", "- ")
    text = top if scale == 1 else f"({top})/2^{scale.bit_length() - 1}"
    return f"{text} with w = exp(i*pi/4)" if "w" in text else text


def amplitude_remarks(result: Result) -> Iterator[str]:
    size = abs(WideFloat.of(result.value))
    kind = "error of rounding and compression" if "bond" in result.cost else "rounding error"
    if isinstance(result.value, Cyclotomic):
        yield f"# exactly {_exact_text(result.value)}"
    elif not result.error:
        yield "# exactly 0"
    elif size <= result.error:
        yield f"# zero to within the {kind}, about {bound_text(result.error)}"
    else:
        yield f"# {kind} about {bound_text(result.error)}"
    yield f"# engine {result.engine}, {result.seconds:.3f} s"


def state_text(state: str) -> str:
    """A bra or a ket, for people to read."""
    return f"{state[0]} on every qubit" if len(set(state)) == 1 else state or "empty"


def start_remark(ket: str, is_default: bool) -> str:
    return f"# ket {state_text(ket)}{' (the default)' * is_default}"
